// spec/tools runs webpack and Jest themselves, which are too large for these specs.
import { SourceMap } from 'node:module';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { weaverEsbuildPlugin, weaverJestTransformer, weaverPlugin, weaverWebpackPlugin } from 'cglib-ts/weaver';
import { build, transformSync } from 'esbuild';
import * as assert from 'uvu/assert';
import { createServer } from 'vite';
import { throwsCode } from '../../support/errors.js';
import { runNode } from '../../support/processes.js';
import { describe } from '../../support/suites.js';
import { inProject } from '../../support/woven-projects.js';

const MAIN = `import { addWovenAdvisors } from 'cglib-ts/weaver';
  addWovenAdvisors([{ advice: { before: ({ name }) => console.log(name) } }]);`;

function bundle(files, options) {
  return inProject(files, async (cwd) => {
    const common = {
      absWorkingDir: cwd,
      bundle: true,
      format: 'esm',
      outfile: 'out.mjs',
      target: 'es2022',
      logLevel: 'silent',
    };
    const { warnings } = await build({ ...common, entryPoints: ['main.js'], ...options });
    const { stdout } = runNode(['--enable-source-maps', 'out.mjs'], { cwd });
    return { warnings: warnings.map(({ text }) => text), lines: stdout.trim().split('\n') };
  });
}

describe('weaverEsbuildPlugin', (test) => {
  const plugins = [weaverEsbuildPlugin({ include: /\/src\// })];

  test('compiles with the settings of the build and of tsconfig.json, and maps back', async () => {
    const typed = `const legacy = (...args: unknown[]) => console.log(String(args.length));
      export class A { @legacy m(): void { this.#p() }
        #p(): void { console.log(new Error().stack!.split('\\n')[1].replace(/.*src.|\\)/g, '')) } }`;
    const files = {
      'src/tsconfig.json': '{ "compilerOptions": { "experimentalDecorators": true, "target": "es2022" } }',
      'src/a.ts': typed,
      'src/b.view.js': `const h = (tag) => tag; export class B { static #q() { return <i /> } static r = () => this.#q() }`,
      'src/text.js': 'class Text { #p() {} }',
      'src/data.json': '"class"',
      'src/bare.ts': 'export const word: string = "class";',
      'main.js': `${MAIN} import { A } from './src/a'; import { B } from './src/b.view.js'; import data from './src/data.json';
        import text from './src/text.js' with { type: 'text' }; import { word } from './src/bare';
        new A().m(); console.log(B.r(), data, word, text);`,
    };
    const options = { plugins, sourcemap: true, loader: { '.js': 'js', '.view.js': 'jsx' }, jsxFactory: 'h' };
    const column = typed.split('\n')[2].indexOf('new Error') + 1;
    assert.equal(await bundle(files, options), {
      warnings: [],
      lines: ['3', 'm', '#p', `a.ts:3:${column}`, 'r', '#q', `i class class ${files['src/text.js']}`],
    });
  });

  test('compiles standard decorators in JavaScript, and passes its options on', async () => {
    const files = {
      'src/a.js': 'const same = (method) => method; export class A {\n @same m() {} }',
      'src/f.js': 'export function f() {}',
      'main.js': `${MAIN} import { A } from './src/a'; import { f } from './src/f'; new A().m(); f();`,
    };
    const { lines } = await bundle(files, { plugins: [weaverEsbuildPlugin({ include: /src/, reach: ['functions'] })] });
    assert.equal(lines, ['m', 'f']);
  });

  test("keeps the name of a class with a decorator, as the build's keepNames asks", async () => {
    const files = {
      'src/a.ts': 'const mark = () => {}; export class Cart { @mark total() { return Cart } }',
      'main.js': `import { addWovenAdvisors } from 'cglib-ts/weaver'; import { Cart } from './src/a';
        addWovenAdvisors([{ pointcut: 'within(Cart)', advice: { before: (method) => console.log(String(method)) } }]);
        new Cart().total();`,
    };
    for (const settings of [{ keepNames: true }, { keepNames: true, minify: true }, {}, { minify: true }]) {
      assert.equal((await bundle(files, { plugins, ...settings })).lines, ['Cart.total']);
    }
  });

  test('refuses a file that an earlier plugin loaded', async () => {
    const earlier = { name: 'earlier', setup: (build) => build.onLoad({ filter: /a\.js$/ }, () => ({ contents: '' })) };
    const files = {
      'src/a.js': 'class A {}',
      'src/b.js': 'class B {}',
      'main.js': `import './src/a'; import './src/b';`,
    };
    const { errors } = await bundle(files, { plugins: [earlier, ...plugins], logLevel: 'silent' }).catch(
      (error) => error,
    );
    assert.is(errors.length, 1);
    assert.match(errors[0].text, /a\.js is not woven: an earlier plugin loaded it/);
  });
});

describe("weaverPlugin in Vite's dev server", (test) => {
  test('weaves a dependency by its own path, and afresh when the options change', () => {
    const files = {
      'index.html': '<script type="module" src="/main.js"></script>',
      'main.js': `import 'library';`,
      'node_modules/library/index.js': 'module.exports = class Library { #p() {} }',
    };
    return inProject(files, async (root) => {
      for (const member of ['firstAdded', 'secondAdded']) {
        const plugin = weaverPlugin({ include: /library\/index/, addMembers: { Library: `${member}() {}` } });
        const options = { middlewareMode: true, ws: false, watch: null };
        const server = await createServer({ root, logLevel: 'error', plugins: [plugin], server: options });
        try {
          const [, url] = /"(.*library.*?)"/.exec((await server.transformRequest('/main.js')).code);
          assert.match((await server.transformRequest(url)).code, member);
        } finally {
          await server.close();
        }
      }
    });
  });
});

const TYPED = 'type T = 1;\n\nclass A { #p(): T { return fail(); } }';
const compile = (source, sourcemap) => transformSync(source, { loader: 'ts', sourcefile: 'a.ts', sourcemap });

function assertMapsBack(code, map) {
  const lines = code.split('\n');
  const line = lines.findIndex((text) => text.includes('fail()'));
  const { originalLine, originalColumn } = new SourceMap(map).findEntry(line, lines[line].indexOf('fail()'));
  assert.match(code, 'CGLIB$');
  assert.equal([originalLine, originalColumn], [2, TYPED.split('\n')[2].indexOf('fail()')]);
}

describe('weaverWebpackPlugin', (test) => {
  test('adds a loader for what include matches, which joins the maps and leaves assets alone', async () => {
    const rules = [];
    weaverWebpackPlugin({ include: /src/ }).apply({ options: { module: { rules } } });
    const [{ test: matches, use }] = rules;
    const [loader, options] = use.split('?');
    assert.equal([matches(join('/src', 'a.ts')), matches('/other/a.ts')], [true, false]);
    const { default: load } = await import(pathToFileURL(loader));
    const { code, map } = compile(TYPED, true);
    const loadAs = (type) => {
      let given;
      const getOptions = () => Object.fromEntries(new URLSearchParams(options));
      const context = {
        resourcePath: '/src/a.ts',
        _module: { type },
        getOptions,
        callback: (...args) => (given = args),
      };
      load.call(context, Buffer.from(code), map);
      return given.slice(1);
    };
    assertMapsBack(...loadAs('javascript/auto'));
    assert.equal(loadAs('asset/source')[0], Buffer.from(code));
  });
});

describe('weaverJestTransformer', (test) => {
  for (const sourcemap of [true, 'inline']) {
    test(`weaves what the compiler gives, and joins the maps: sourcemap ${sourcemap}`, () => {
      const transformer = weaverJestTransformer(
        { process: (source) => compile(source, sourcemap) },
        { include: /src/ },
      );
      const { code, map } = transformer.process(TYPED, '/src/a.ts');
      assertMapsBack(code, map);
      assert.is(transformer.process(TYPED, '/other/a.ts').code, compile(TYPED, sourcemap).code);
    });
  }

  test("has a cache key that follows its options, and the compiler's key or else the file", () => {
    const keyOf = (options, getCacheKey, source = '') =>
      weaverJestTransformer({ process() {}, getCacheKey }, { include: /a/, ...options }).getCacheKey(
        source,
        '/a.js',
        {},
      );
    const keys = [keyOf(), keyOf({ include: /b/ }), keyOf({ reach: ['functions'] }), keyOf({}, undefined, '1')];
    keys.push(
      keyOf({}, () => 'one'),
      keyOf({}, () => 'two'),
    );
    assert.is(new Set(keys).size, keys.length);
    assert.is(keyOf(), keys[0]);
  });
});

describe('the plugins', (test) => {
  test('refuse bad options at once', () => {
    const forJest = (options) => weaverJestTransformer({ process() {} }, options);
    for (const make of [weaverEsbuildPlugin, weaverWebpackPlugin, forJest]) {
      throwsCode(() => make({ include: 'src' }), 'INVALID_ARGUMENT', 'a RegExp');
      throwsCode(() => make({ include: /src/, reach: 'functions' }), 'INVALID_ARGUMENT', 'reach');
    }
    throwsCode(() => weaverJestTransformer({ createTransformer() {} }, {}), 'INVALID_ARGUMENT', 'createTransformer()');
  });
});
