// The functions of an ES module that has been compiled to CommonJS.
import { weave } from 'cglib-ts/weaver';
import { transformSync } from 'esbuild';
import ts from 'typescript';
import * as assert from 'uvu/assert';
import { describe } from '../../support/suites.js';
import { runScript, traced } from '../../support/weaving.js';

const OPTIONS = { reach: ['functions'], filename: 'shop.ts' };
const MARK = 'Object.defineProperty(exports, "__esModule", { value: true });';
const AS_TSX = { banner: '__filename="shop.ts";(()=>{', footer: '})()', keepNames: true, minifyWhitespace: true };

const COMPILERS = {
  tsc: (source) => ts.transpileModule(source, { compilerOptions: { module: 'commonjs', target: 'es2022' } }).outputText,
  tsx: (source) => transformSync(source, { loader: 'ts', format: 'cjs', ...AS_TSX }).code,
};

const SOURCES = [
  ['export function f() { return 1 }', 'f'],
  ['export const f = () => 1', 'f'],
  ['export const f = (() => 1) as any', 'f'],
  ['export const f = function g() { return 1 }', 'f'],
  ['export default function () { return 1 }', 'default'],
  ['export default () => 1', 'default'],
];

/** The shapes that Babel and swc write. */
const COMPILED = [
  ['exports.default = _default; function _default() { return 1 }', 'default'],
  ['var _default = () => 1; exports.default = _default;', 'default'],
  ['var _default = exports.default = () => 1;', 'default'],
  ['const _default = () => 1; exports.default = _default;', 'default'],
  ['const f = exports.f = function g() { return 1 };', 'f'],
];

function exportsOf(code) {
  const module = { exports: {} };
  runScript(code, { module, exports: module.exports, __filename: '' });
  return module.exports;
}

async function assertReached(compiled, name) {
  const { code } = weave(compiled, OPTIONS);
  const fn = exportsOf(code)[name];
  assert.equal(await traced(fn, `function(${name})`), { result: 1, seen: [`shop.ts.${name}`] });
  assert.is(fn.name, exportsOf(compiled)[name].name);
  assert.is(weave(code, OPTIONS).code, code, 'woven twice');
}

describe('a function of a compiled module', (test) => {
  for (const [compiler, compile] of Object.entries(COMPILERS)) {
    for (const [source, name] of SOURCES) {
      test(`is reached after ${compiler}: ${source}`, () => assertReached(compile(source), name));
    }
  }

  for (const [compiled, name] of COMPILED)
    test(`is reached as ${compiled}`, () => assertReached(MARK + compiled, name));

  test('is not looked for in CommonJS that a person wrote', async () => {
    const source = 'exports.f = () => _default(); function _default() { return 1 }';
    assert.equal((await traced(exportsOf(weave(source, OPTIONS).code).f)).seen, ['shop.ts._default']);
  });
});
