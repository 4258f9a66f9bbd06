import { join } from 'node:path';
import { tokenizer } from 'acorn';
import { weave } from 'cglib-ts/weaver';
import { buildSync } from 'esbuild';
import { minify_sync as terse } from 'terser';
import * as assert from 'uvu/assert';
import { thrownBy } from '../../support/errors.js';
import { ROOT } from '../../support/processes.js';
import { FULL_REACH } from '../../support/reach-programs.js';
import { describe } from '../../support/suites.js';
import { importSource, runScript, traced } from '../../support/weaving.js';

/** The same tokens, with a comment between each two that holds the brackets and operators which the weaver looks for. */
function commented(source) {
  const tokens = Array.from(tokenizer(source, { ecmaVersion: 'latest', sourceType: 'module' }));
  return tokens.map(({ start, end }) => source.slice(start, end)).join('/*(*,=>)=...{}*/');
}

/** Modules with no space at the places where the weaver adds text. Each default export gives 3 for 1 and 2. */
const JOINTS = [
  ['export default(a,b)=>a+b', 1],
  ['export default(a,b)=>{return a+b}', 1],
  ['export default async(a,b)=>a+b', 1],
  ['export default function(a,b){return a+b}', 1],
  ['export default(function(a,b){return a+b})', 1],
  ['export default(a,...[b])=>(a+b)', 1],
  ['export default(a=0,{b}={b:2},)=>a+2', 1],
  [
    'const g=function*(a){yield a},h=async function*(){};function*i(b){yield*g(b)}export default(a,b)=>a+[...i(b)][0]',
    3,
  ],
  ['function f(a){return(b)=>a+b}export default(a,b)=>f(a)(b)', 3],
  ['function f(a){return async b=>a+b}export default(a,b)=>f(a)(b)', 3],
  ['function*f(a){yield(b)=>a+b}export default(a,b)=>f(a).next().value(b)', 3],
  ['function f(a){try{throw(b)=>a+b}catch(g){return g}}export default(a,b)=>f(a)(b)', 3],
  ['export default(a,b)=>{"use strict";function f(){return a+b}return f()}', 2],
  ['export default(a,b)=>({async"f"(c){return a+c},1(){}}).f(b)', 2],
  [
    'class A{#f(a,b){return b?this.#f(a+1,b-1):a}g(a,b){return[this][0].#f(a,b)}}export default(a,b)=>new A().g(a,b)',
    6,
  ],
  [
    'class A{#f(a,b){if(!b)return a;else[this][0].#f(0,0);return(this).#f(a+b,0)}static g=(a,b)=>new A().#f(a,b)}export default(a,b)=>A.g(a,b)',
    6,
  ],
  [
    'class A{static#f(a){return a}static get#g(){return 2}static set#g(a){}static async*#h(){}static i=a=>A.#f(a)+A.#g}export default a=>A.i(a)',
    4,
  ],
  ['const f=()=>class extends(Object){#a(){return 3}b=()=>this.#a()};export default()=>new(f())().b()', 5],
  ['export default()=>new class{a=(0,()=>3);"b"=[()=>1];[1+1]=()=>{}}().a()', 3],
  [
    'class A{constructor({a},[b]=[2]){if(a)this.f=()=>a+b;else this.f=function(){}}}export default a=>new A({a}).f()',
    3,
  ],
];

describe('the joints between woven text and minified code', (test) => {
  for (const [source, calls] of JOINTS) {
    test(source, async () => {
      for (const text of [source, commented(source)]) {
        const { default: add } = await importSource(weave(text, FULL_REACH).code);
        const { result, seen } = await traced(() => add(1, 2));
        assert.equal([await add(1, 2), result, seen.length], [3, 3, calls], text);
      }
    });
  }

  test('an error from destructuring a parameter has no name of ours in it', () => {
    const source = `function f({ id }) {} const g = ([first]) => {}, o = { m(a, { b } = null) {} }; class A { constructor({ id }) {} }
      function* h({ id }) {} const i = ({ id = x }) => { var x }; return [f, g, o.m, () => new A(), h, i]`;
    for (const fn of runScript(weave(source, FULL_REACH).code)) {
      const error = thrownBy(fn);
      assert.instance(error, TypeError);
      assert.not.match(error.message, 'CGLIB');
    }
  });
});

const PACKAGES = ['lru-cache', 'p-queue', 'yaml', 'semver'];

/** The workloads in one file, which holds the code of the chosen packages. */
function bundleWorkloads(minify) {
  return buildSync({
    entryPoints: [join(ROOT, 'fixtures/weaver/workloads.js')],
    bundle: true,
    format: 'esm',
    external: ['three', 'commander', 'minipass', 'luxon', 'ajv'],
    minify,
    write: false,
  }).outputFiles[0].text;
}

const MINIFIERS = {
  esbuild: () => bundleWorkloads(true),
  Terser: () => terse(bundleWorkloads(false), { module: true }).code,
};

describe('real packages, minified and then woven with every reach', (test) => {
  const run = async (code) => {
    const { workloads } = await importSource(code);
    const results = [];
    for (const name of PACKAGES) results.push(await workloads[name]());
    return JSON.stringify(results);
  };

  for (const [minifier, minified] of Object.entries(MINIFIERS)) {
    test(`give the same results after ${minifier}, with no advisor and with advice on everything`, async () => {
      const source = minified();
      const { code } = weave(source, FULL_REACH);
      const expected = await run(source);
      assert.is(await run(code), expected);
      const { result, seen } = await traced(() => run(code));
      assert.is(result, expected);
      assert.ok(new Set(seen).size > 200, `only ${new Set(seen).size} members were advised`);
    });
  }
});
