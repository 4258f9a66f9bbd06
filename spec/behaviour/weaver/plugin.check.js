import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { weaverPlugin } from 'cglib-ts/weaver';
import * as assert from 'uvu/assert';
import { build } from 'vite';
import { throwsCode } from '../../support/errors.js';
import { ROOT, runNode } from '../../support/processes.js';
import { describe } from '../../support/suites.js';
import { inProject } from '../../support/woven-projects.js';

const APP = {
  'package.json': '{ "type": "module" }',
  'tsconfig.json': '{ "compilerOptions": { "target": "es2022", "experimentalDecorators": true } }',
  'index.html': `<div class="a"></div><script type="module" src="/src/main.ts"></script>
    <script type="module">class Inline { static m() {} } Inline.m(); console.log(JSON.stringify(seen))</script>`,
  'src/style.css': '.class { color: red }',
  'src/data.json': '{ "class": 1 }',
  'src/logged.ts': `import { createAnnotation } from 'cglib-ts/aop'; export const Logged = createAnnotation('Logged');`,
  'src/cart.ts': `import { Logged } from './logged';
    interface Item { price: number }
    export class Cart {
      #items: Item[] = [];
      constructor(private readonly rate: number) {}
      static of = (rate: number): Cart => new Cart(rate);
      add = (item: Item): this => (this.#items.push(item), this);
      get #sum(): number { return this.#items.reduce((sum, { price }) => sum + price, 0); }
      static #round(value: number): number { return Math.round(value); }
      @Logged() total(): number { return Cart.#round(this.#sum * this.rate); }
      fail(): never { throw new Error('failed'); }
    }`,
  'src/other.ts':
    'export class Cart { static empty(): void {} } export const make = () => class Made { #p() {} p = this.#p() };',
  'src/main.ts': `import './style.css'; import data from './data.json'; import Library from 'library';
    import { addWovenAdvisors } from 'cglib-ts/weaver';
    import { Cart } from './cart'; import * as other from './other';
    const seen: unknown[] = (globalThis.seen = []);
    addWovenAdvisors([
      { pointcut: () => true, advice: { before: ({ declaringClass, name }) => void seen.push(declaringClass.name + '.' + name) } },
      { pointcut: '@annotation(Logged) && within(Cart)', advice: { afterReturning: (value) => void seen.push(value) } },
    ]);
    Cart.of(1.5).add({ price: data.class }).total(); other.Cart.empty(); new (other.make())(); Library.run();
    try { Cart.of(1).fail() } catch (error) { console.error(error.stack.split('\\n')[1]) }`,
  'node_modules/library/index.js': 'module.exports = class Library { static #p() {} static run() { this.#p() } }',
};
const CALLS = [
  ...['Cart.of', 'Cart.add', 'Cart.total', 'Cart.#sum', 'Cart.#round', 2, 'Cart.empty', 'Made.#p'],
  ...['Library.run', 'Library.#p', 'Cart.of', 'Cart.fail', 'Inline.m'],
];

describe('weaverPlugin in a Vite build', (test) => {
  for (const [title, options] of [
    ['as it is', { minify: false }],
    ['minified', { minify: true }],
    ['minified for browsers without static blocks or private names', { minify: true, target: 'es2020' }],
  ]) {
    test(`gives a bundle that runs, maps back and holds no parser: ${title}`, () =>
      inProject(APP, async (root) => {
        const { output } = await build({
          root,
          configFile: false,
          logLevel: 'error',
          plugins: [weaverPlugin({ include: /./ })],
          build: { sourcemap: true, modulePreload: false, ...options },
        });
        const { fileName, moduleIds } = output.find(({ isEntry }) => isEntry);
        const { stdout, stderr } = runNode(['--enable-source-maps', join(root, 'dist', fileName)]);
        assert.equal(JSON.parse(stdout), CALLS);
        // A minifier drops the `new` of `new Error`.
        assert.match(stderr, /cart\.ts:11:(29|33)/);
        const sheet = output.find((file) => file.fileName.endsWith('.css'));
        assert.match(readFileSync(join(root, 'dist', sheet.fileName), 'utf8'), /\.class\s*{\s*color/);
        assert.ok(moduleIds.some((id) => id.endsWith('weaver/runtime.js')));
        assert.equal(
          moduleIds.filter((id) => /acorn|magic-string|jridgewell/.test(id)),
          [],
        );
      }));
  }
});

describe('weaverPlugin', (test) => {
  const { transform } = weaverPlugin({ include: /\/(src|dist|node_modules)\// });
  const source = 'class A { m() {} }';

  test('weaves scripts, whatever they were made from', () => {
    for (const id of ['/src/a.ts', '/src/a.js?v=1', '/src/a.vue?vue&type=script&lang.ts', 'C:\\src\\a.tsx']) {
      assert.match(transform(source, id).code, 'CGLIB$weave', id);
    }
  });

  test('leaves other files, virtual modules and the library itself', () => {
    const own = [join(ROOT, 'dist/aop/index.js'), '/node_modules/astring/dist/astring.mjs'];
    for (const id of [
      '/other/a.js?/src/',
      '\0/src/a.js',
      '/src/a.css?x',
      '/src/a.vue?vue&type=style&lang.scss',
      ...own,
    ]) {
      assert.is(transform(source, id), null, id);
    }
    assert.is(transform('class A {}', '/src/a.js'), null);
  });

  test('passes its options on', () => {
    const plugin = weaverPlugin({ include: /src/, reach: ['functions'], addMembers: { A: 'added() {}' } });
    assert.match(plugin.transform(source, '/src/a.js').code, 'added');
    assert.match(plugin.transform('export function f() {}', '/src/a.js').code, 'CGLIB$');
    assert.is(transform('export function f() {}', '/src/a.js'), null);
  });

  test('refuses bad options and bad source', () => {
    throwsCode(() => weaverPlugin({}), 'INVALID_ARGUMENT', 'include');
    throwsCode(() => transform('class {', '/src/a.js?v=1'), 'PARSE_ERROR', '/src/a.js:1:7');
  });
});
