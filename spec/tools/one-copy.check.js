import * as assert from 'uvu/assert';
import { installRuntime } from '../runtimes/install.js';
import { describe } from '../support/suites.js';
import { forEachNode, inPackedProject, IS_EVERY_RUNTIME } from './harness.js';

const FILES = {
  'required.cjs': `module.exports = [require('cglib-ts'), require('cglib-ts/aop'), require('cglib-ts/weaver')];`,
  'main.mjs': `import { Enhancer } from 'cglib-ts'; import { advise } from 'cglib-ts/aop';
    import { weave } from 'cglib-ts/weaver'; import required from './required.cjs';
    const [core, aop, weaver] = required;
    console.log(String([core.Enhancer === Enhancer, aop.advise === advise, weaver.weave === weave]));`,
};
const ONE_COPY = 'true,true,true\n';

describe('import and require give one copy', (test) => {
  const check = (args, binary) =>
    inPackedProject(FILES, [], ({ node }) => assert.is(node([...args, 'main.mjs'], { binary }).stdout, ONE_COPY));

  forEachNode((name, findBinary) => test(`on ${name}`, () => check([], findBinary())));

  if (IS_EVERY_RUNTIME) {
    test('on Bun', () => check(['run'], installRuntime('bun')));
    test('on Deno', () => check(['run', '--no-lock', '--allow-read', '--allow-env'], installRuntime('deno')));
  }

  test('in a bundle from esbuild', () =>
    inPackedProject(FILES, ['esbuild'], ({ node }) => {
      const options = { entryPoints: ['main.mjs'], bundle: true, platform: 'node', format: 'esm', outfile: 'out.mjs' };
      node(['-e', `require('esbuild').buildSync(${JSON.stringify(options)})`]);
      assert.is(node(['out.mjs']).stdout, ONE_COPY);
    }));
});
