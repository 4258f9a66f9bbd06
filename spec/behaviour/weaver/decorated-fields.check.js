import babel from '@babel/core';
import swc from '@swc/core';
import { createAnnotation } from 'cglib-ts/aop';
import { weave } from 'cglib-ts/weaver';
import { transformSync } from 'esbuild';
import ts from 'typescript';
import * as assert from 'uvu/assert';
import { describe } from '../../support/suites.js';
import { runScript, traced } from '../../support/weaving.js';

const byTsc = (options) => (source) =>
  ts.transpileModule(source, { compilerOptions: { target: 'es2022', ...options } }).outputText;
const bySwc = (transform) => (source) =>
  swc.transformSync(source, {
    jsc: { target: 'es2022', parser: { syntax: 'typescript', decorators: true }, transform },
  }).code;
const byBabel =
  (version, ...plugins) =>
  (source) =>
    babel.transformSync(source, { plugins: [['@babel/plugin-proposal-decorators', { version }], ...plugins] }).code;

const COMPILERS = {
  tsc: byTsc({}),
  'tsc, legacy, with assignments': byTsc({ experimentalDecorators: true, useDefineForClassFields: false }),
  esbuild: (source) => transformSync(source, { target: 'es2022', keepNames: true }).code,
  'swc, 2022-03': bySwc({ decoratorVersion: '2022-03' }),
  'swc, 2023-11': bySwc({ decoratorVersion: '2023-11' }),
  'swc, legacy': bySwc({ legacyDecorator: true }),
  'swc, legacy, with assignments': bySwc({ legacyDecorator: true, useDefineForClassFields: false }),
  'Babel, 2023-05': byBabel('2023-05'),
  'Babel, 2023-11': byBabel('2023-11'),
  'Babel, legacy': byBabel('legacy', '@babel/plugin-transform-class-properties'),
};
/** These set a static field outside its class, where the weaver does not look for it. */
const MOVES_STATICS = ['esbuild', 'Babel, legacy'];

const ORDERS = `class Orders {
  @Tx() save = (id) => this.base + id;
  @Tx() load = async function () { return 2 };
  @Tx() base = 10;
  plain = () => 3;
  @Tx() static open = () => new Orders();
}`;
const USE = `const run = async () => { const orders = Type.open(); return [orders.save(1), await orders.load(), orders.plain()] };`;

for (const [compiler, compile] of Object.entries(COMPILERS)) {
  describe(`decorated function fields, compiled by ${compiler}`, (test) => {
    const expected = [...(MOVES_STATICS.includes(compiler) ? [] : ['Orders.open']), 'Orders.save', 'Orders.load'];

    for (const [place, source] of Object.entries({
      'at the top': `${ORDERS} const Type = Orders; ${USE}`,
      'in a function': `function make() { ${ORDERS} return Orders } const Type = make(); make(); ${USE}`,
    })) {
      test(`take advice once, in a class ${place}`, async () => {
        const { code } = weave(compile(source), { reach: ['nested'] });
        const load = () => runScript(`${code}\nreturn run;`, { Tx: createAnnotation('Tx') });
        const pointcut = '@annotation(Tx) || function(save) || function(load)';
        assert.equal(await traced(() => load()(), pointcut), { result: [11, 2, 3], seen: expected });
        assert.equal(await traced(load(), pointcut), { result: [11, 2, 3], seen: expected });
      });
    }
  });
}
