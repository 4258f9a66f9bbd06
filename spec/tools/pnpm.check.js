// pnpm links every dependency into node_modules, and tools follow the links before they show a path to the weaver.
import { join } from 'node:path';
import * as assert from 'uvu/assert';
import { describe } from '../support/suites.js';
import { inPackedProject, setupFiles } from './harness.js';

const library = (name) => ({
  [`repo/packages/${name}/package.json`]: JSON.stringify({ name, version: '1.0.0' }),
  [`repo/packages/${name}/index.js`]: `class Library { static #${name}() {} static { this.#${name}() } }`,
});

const LOAD = `require('pricing'); require('taxes'); require('shipping');`;

/** The manual's set-ups, with an `include` that names one linked package by its link and one by its real path. */
function setUp(heading) {
  const include = String.raw`$&|\/node_modules\/shipping\/|\/packages\/taxes\/`;
  return Object.entries(setupFiles('docs/setup.md', heading)).map(([name, text]) => [
    `repo/app/${name}`,
    text.replace(String.raw`\/node_modules\/pricing\/`, include),
  ]);
}

// The tools and this package are found further up, in a node_modules that pnpm does not manage.
const WORKSPACE = {
  ...library('pricing'),
  ...library('taxes'),
  ...library('shipping'),
  ...Object.fromEntries(['Node', 'Jest', 'Advisors in a build'].flatMap(setUp)),
  'repo/package.json': '{ "private": true }',
  'repo/pnpm-workspace.yaml': 'packages: [app, packages/taxes, packages/shipping]\nupdateNotifier: false',
  // pnpm installs a `file:` dependency as it does one from a registry, in node_modules/.pnpm.
  'repo/app/package.json': JSON.stringify({
    dependencies: { pricing: 'file:../packages/pricing', taxes: 'workspace:*', shipping: 'workspace:*' },
  }),
  'repo/app/tsconfig.json': JSON.stringify({
    compilerOptions: { target: 'es2022', module: 'commonjs', allowJs: true, isolatedModules: true },
  }),
  'repo/app/a.test.js': `test('loads', () => { console.log = (line) => process.stdout.write(line + '\\n'); ${LOAD} });`,
};

describe('a pnpm workspace', (test) => {
  test('has its installed and its linked packages woven by their real paths, under Node and Jest', () =>
    inPackedProject(WORKSPACE, ['pnpm', 'jest', 'ts-jest', 'typescript'], ({ cwd, node, tool }) => {
      tool('pnpm', 'pnpm', ['install', '--dir', 'repo', '--offline', '--store-dir', join(cwd, '.store')]);
      const inApp = { cwd: join(cwd, 'repo/app') };
      const jest = [join(cwd, 'node_modules/jest/bin/jest.js'), '--runInBand', '--cacheDirectory', join(cwd, '.cache')];
      assert.is(node(['--import', './instrument.mjs', '-e', LOAD], inApp).stdout, '#pricing\n#taxes\n');
      assert.is(node(jest, inApp).stdout, '#pricing\n#taxes\n');
    }));
});
