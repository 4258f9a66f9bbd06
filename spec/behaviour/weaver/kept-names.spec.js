// esbuild renames classes and functions, and under `keepNames` gives them their written names back. tsx compiles so.
import { weave } from 'cglib-ts/weaver';
import { transformSync } from 'esbuild';
import * as assert from 'uvu/assert';
import { describe } from '../../support/suites.js';
import { importSource, runScript, traced } from '../../support/weaving.js';

const CLASSES = `const mark = (...args: unknown[]) => {};
  class Marked { @mark run() {} }
  class Counted { static one = new Counted(); run() {} }
  @mark class Whole { static make() { return new Whole() } run() {} }
  const Held = class Held { run() { return Held } };
  function make() { class Local { static one = new Local(); run() {} } return Local }
  class _Plain { run() { return _Plain } }
  export const classes = [Marked, Counted, Whole, Held, make(), _Plain];`;
const NAMES = ['Marked', 'Counted', 'Whole', 'Held', 'Local', '_Plain'];

const SETTINGS = {
  'standard decorators': { target: 'es2022' },
  'legacy decorators': { target: 'es2022', tsconfigRaw: { compilerOptions: { experimentalDecorators: true } } },
  'no static blocks': { target: 'es2020' },
  'no white space': { target: 'es2022', minifyWhitespace: true },
};

const compile = (source, settings) => transformSync(source, { loader: 'ts', keepNames: true, ...settings }).code;

describe('names that esbuild has kept', (test) => {
  for (const [title, settings] of Object.entries(SETTINGS)) {
    for (const keepNames of [true, false])
      test(`are those that pointcuts and addMembers go by, with ${title} and keepNames: ${keepNames}`, async () => {
        const addMembers = Object.fromEntries(NAMES.map((name) => [name, `added() { return '${name}' }`]));
        const { code } = weave(compile(CLASSES, { ...settings, keepNames }), { addMembers, filename: 'a.ts' });
        const { result, seen } = await traced(
          async () => (await importSource(code)).classes.map((Class) => (new Class().run(), new Class().added())),
          NAMES.map((name) => `execution(${name}.run(..))`).join(' || '),
        );
        assert.equal([result, seen], [NAMES, NAMES.map((name) => `${name}.run`)]);
      });
  }

  test('include that of a class with a class decorator, without keepNames', async () => {
    const { code } = weave(compile(CLASSES, { target: 'es2022', keepNames: false }));
    const { seen } = await traced(async () => new (await importSource(code)).classes[2]().run(), 'within(Whole)');
    assert.equal(seen, ['Whole.run']);
  });

  test('are not made up in a file that ships as JavaScript', () => {
    const source = 'const _Cart = class _Cart { run() {} }; let Cart = _Cart; return Cart.name;';
    assert.is(runScript(weave(source, { filename: 'a.js' }).code), '_Cart');
  });

  test('do not pass to a class of the same variable in another scope', () => {
    const source = `const __name = (type, value) => Object.defineProperty(type, 'name', { value });
      class A { run() {} }
      function other() { function A() {} __name(A, 'Other'); return A }
      return [A.name, other().name];`;
    assert.equal(runScript(weave(source).code), ['A', 'Other']);
  });

  for (const minify of [false, true]) {
    test(`do not hide that a class is woven already, with minify: ${minify}`, () => {
      const built = compile(weave('export class A { run() { this.#step() } #step() {} }').code, { minify });
      assert.is(weave(built).code, built);
    });
  }

  for (const written of ['() => 1', 'function () { return 1 }', 'async function () { return 1 }']) {
    test(`reach the default export ${written}`, async () => {
      const reach = ['functions'];
      const { code } = weave(compile(`export default ${written}`, { format: 'esm' }), { reach, filename: 'a.js' });
      const { default: fn } = await importSource(code);
      assert.equal(await traced(fn, 'function(default)'), { result: 1, seen: ['a.js.default'] });
      assert.is(fn.name, 'default');
      assert.is(weave(code, { reach }).code, code);
    });
  }
});
