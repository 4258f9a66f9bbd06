import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import * as assert from 'uvu/assert';
import { describe } from '../support/suites.js';
import { inPackedProject, setupFiles } from './harness.js';
import { assertRuns, shop } from './shop.js';

const ADVISORS = setupFiles('docs/setup.md', 'Advisors in a build');
const first = `import './advisors'; `;

const WEBPACK = `const compiler = require('webpack')(require('./webpack.config.cjs'));
  compiler.run((error, stats) => {
    if (error || stats.hasErrors()) throw error ?? new Error(stats.toString());
    compiler.close(() => {});
  });`;
const WEBPACK_PACKAGES = ['webpack', 'ts-loader', 'typescript'];

function checkBundle({ cwd, node }, path) {
  assertRuns(node(['--enable-source-maps', path]));
  const { sources } = JSON.parse(readFileSync(join(cwd, `${path}.map`), 'utf8'));
  assert.ok(sources.some((source) => source.includes('astring')));
  assert.equal(
    sources.filter((source) => /acorn|magic-string|jridgewell/.test(source)),
    [],
  );
}

/** TypeScript keeps `import` for the bundler, and the output is run as CommonJS. */
const bundled = (options) => ({ ...shop({ type: 'module', first, ...options }), 'package.json': '{}', ...ADVISORS });

describe('a bundle that is woven, maps back and holds no parser', (test) => {
  test('comes from esbuild', () =>
    inPackedProject({ ...bundled(), ...setupFiles('docs/setup.md', 'esbuild') }, ['esbuild'], (project) => {
      assert.is(project.node(['build.mjs']).stderr, '');
      checkBundle(project, 'dist/main.js');
    }));

  test('comes from webpack, in a folder whose name has characters that mean something in a request', () => {
    const files = { ...bundled(), ...setupFiles('docs/setup.md', 'webpack') };
    const check = (project) => {
      project.node(['-e', WEBPACK]);
      checkBundle(project, 'dist/main.js');
    };
    return inPackedProject(files, WEBPACK_PACKAGES, check, 'C# é 100%');
  });

  test('comes from Rollup', () => {
    const files = {
      ...bundled({ language: 'js' }),
      'src/advisors.js': ADVISORS['src/advisors.ts'],
      ...setupFiles('docs/setup.md', 'Rollup'),
    };
    return inPackedProject(files, ['rollup', '@rollup/plugin-commonjs', '@rollup/plugin-node-resolve'], (project) => {
      project.tool('rollup', 'rollup', ['-c']);
      checkBundle(project, 'dist/main.mjs');
    });
  });
});

describe('the esbuild plugin', (test) => {
  const BUILD = `import { weaverEsbuildPlugin } from 'cglib-ts/weaver';
    import { build } from 'esbuild';
    const options = { entryPoints: ['main.js'], bundle: true, sourcemap: true, target: 'es2022', keepNames: true };
    await build({ ...options, outfile: 'plain.js' });
    await build({ ...options, outfile: 'woven.js', plugins: [weaverEsbuildPlugin({ include: /\\/src\\// })] });`;

  /** Runs `main` from a plain and a woven bundle. Both must print the same, and the woven one must advise `advised`. */
  function assertBuildsAlike(files, main, advised) {
    const advising = `import { addWovenAdvisors } from 'cglib-ts/weaver';
      addWovenAdvisors([{ pointcut: 'execution(*.#*(..))', advice: { before: ({ name }) => console.error(name) } }]);`;
    return inPackedProject({ ...files, 'build.mjs': BUILD, 'main.js': advising + main }, ['esbuild'], ({ node }) => {
      assert.is(node(['build.mjs']).stderr, '');
      const [plain, woven] = ['plain.js', 'woven.js'].map((name) => node(['--enable-source-maps', name]));
      assert.is(woven.stdout, plain.stdout);
      assert.equal(woven.stderr.trim().split('\n'), advised);
    });
  }

  test('builds a file that exports a type which it has imported', () => {
    const exporting = (name, statements) => `${statements}
      const list = (...values: unknown[]) => values, [a, b, c] = [1, 2, 3];
      export class ${name} {
        field = 1;
        #${name}() { return [list((a < b), c > (a || b)), this.field, new Error().stack!.split('\\n')[1].match(/\\w+.ts:.*\\d/)![0]] }
        run() { return this.#${name}() }
      }`;
    const forms = {
      Same: `import { Item, rate } from '../types'; export { Item, rate };`,
      Renamed: `import { Item as Thing, rate } from '../types'; export { Thing as Other, rate };`,
      Direct: `export { Item, rate } from '../types';`,
      Default: `import Item, { rate } from '../types'; export { Item as default, rate };`,
    };
    const files = {
      'src/types.ts': 'export interface Item {} export default interface Other {} export const rate = 2;',
      'src/assigned/tsconfig.json': '{ "compilerOptions": { "useDefineForClassFields": false } }',
    };
    let main = '';
    const advised = [];
    for (const folder of ['assigned', 'defined']) {
      for (const [name, statements] of Object.entries(forms)) {
        files[`src/${folder}/${name}.ts`] = exporting(name, statements);
        main += `import * as ${folder + name} from './src/${folder}/${name}';
          console.log(Object.keys(${folder + name}), new ${folder + name}.${name}().run());`;
        advised.push(`#${name}`);
      }
    }
    return assertBuildsAlike(files, main, advised);
  });

  test('builds a class with a decorator, wherever the decorator stands', () => {
    const body = '{ #p() { return 1 } run() { return this.#p() } }';
    const forms = [
      `export default @mark class ${body}`,
      `export default @mark class Named ${body}`,
      `@mark export default class Named ${body}`,
      `const Held = @mark class ${body}; export default Held;`,
      `/* first */ @mark class Named ${body} export default Named;`,
    ];
    const sources = forms.flatMap((form, index) =>
      ['js', 'ts'].map((language) => [
        `src/a${index}.${language}`,
        `const mark = () => console.log('marked'); ${form}`,
      ]),
    );
    const main = sources.map(
      ([path], index) => `import A${index} from './${path}'; console.log(new A${index}().run());`,
    );
    return assertBuildsAlike(
      Object.fromEntries(sources),
      main.join(''),
      sources.map(() => '#p'),
    );
  });
});

describe('a minified webpack build', (test) => {
  const config = (plugins) => `const { weaverWebpackPlugin } = require('cglib-ts/weaver');
    module.exports = { mode: 'production', entry: './src/main.js', cache: { type: 'filesystem' }, plugins: [${plugins}],
      module: { rules: [{ test: /\\.bin$/, type: 'asset/inline' }, { resourceQuery: /raw/, type: 'asset/source' }] } };`;

  test('loses the names of classes that are not woven, where advisorFor still matches', () => {
    const files = {
      'webpack.config.cjs': config('weaverWebpackPlugin({ include: /woven/ })'),
      'src/plain.js': 'export class Plain { run() {} }',
      'src/woven.js': 'export class Woven { run() {} }',
      'src/main.js': `import { advise, advisorFor } from 'cglib-ts/aop';
        import { Plain } from './plain.js'; import { Woven } from './woven.js';
        const saying = (text) => ({ before: () => console.log(text) });
        for (const type of [Plain, Woven]) new (advise(type, [
          { pointcut: 'within(Plain)', advice: saying('Plain by name') },
          { pointcut: 'within(Woven)', advice: saying('Woven by name') },
          advisorFor(Plain, 'run', saying('Plain by reference')),
        ]))().run();`,
    };
    return inPackedProject(files, ['webpack'], ({ node }) => {
      node(['-e', WEBPACK]);
      assert.is(node(['dist/main.js']).stdout, 'Plain by reference\nWoven by name\n');
    });
  });

  test('leaves assets alone, has one copy of the library, and follows its options through the cache', () => {
    const bytes = Buffer.concat([Buffer.from('class A { m() {} }'), Buffer.from([0xff, 0xfe])]);
    const files = {
      'webpack.config.cjs': config('weaverWebpackPlugin({ include: /./, addMembers: { A: process.env.MEMBER } })'),
      'src/image.bin': bytes,
      'src/a.js': 'export class A { m() {} }',
      'src/main.js': `import image from './image.bin'; import text from './a.js?raw'; import { A } from './a.js';
        import { Enhancer } from 'cglib-ts';
        console.log(JSON.stringify([image.split(',')[1], text, require('cglib-ts').Enhancer === Enhancer, new A().added]));`,
    };
    return inPackedProject(files, ['webpack'], ({ node }) => {
      for (const value of ['first!', 'second?']) {
        node(['-e', WEBPACK], { env: { MEMBER: `added = '${value}';` } });
        const printed = JSON.parse(node(['dist/main.js']).stdout);
        assert.equal(printed, [bytes.toString('base64'), files['src/a.js'], true, value]);
      }
    });
  });
});
