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

  test('comes from webpack', () =>
    inPackedProject({ ...bundled(), ...setupFiles('docs/setup.md', 'webpack') }, WEBPACK_PACKAGES, (project) => {
      project.node(['-e', WEBPACK]);
      checkBundle(project, 'dist/main.js');
    }));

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
