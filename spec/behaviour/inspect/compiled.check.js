import { readFileSync } from 'node:fs';
import babel from '@babel/core';
import { inspectClass } from 'cglib-ts/inspect';
import { weave } from 'cglib-ts/weaver';
import { transformSync } from 'esbuild';
import ts from 'typescript';
import * as assert from 'uvu/assert';
import { minifySync } from 'vite';
import { assertFieldsWork } from '../../support/function-fields.js';
import { describe } from '../../support/suites.js';
import { runScript } from '../../support/weaving.js';

const SOURCE = readFileSync(new URL('../../../fixtures/inspect/widgets.txt', import.meta.url), 'utf8');

const tsc = (compilerOptions) => ts.transpileModule(SOURCE, { compilerOptions }).outputText;
const esbuild = (options, source = SOURCE) => transformSync(source, { format: 'cjs', ...options }).code;
const withBabel = (names, loose) => {
  const plugins = names.map((name) => [`@babel/plugin-transform-${name}`, { loose }]);
  return babel.transformSync(SOURCE, { configFile: false, plugins }).code;
};

const COMPILERS = {
  nothing: () => SOURCE,
  'tsc to ES5': () => tsc({ target: 'es5' }),
  'tsc to ES5, defining fields': () => tsc({ target: 'es5', useDefineForClassFields: true }),
  'tsc to ES2015': () => tsc({ target: 'es2015' }),
  'esbuild to ES2015': () => esbuild({ target: 'es2015' }),
  'esbuild, keeping names': () => esbuild({ keepNames: true }),
  'Babel, fields only': () => withBabel(['class-properties'], false),
  Babel: () => withBabel(['class-properties', 'classes'], false),
  'Babel, loose': () => withBabel(['class-properties', 'classes'], true),
  'the weaver': () => weave(SOURCE).code,
};
const MINIFIERS = {
  'not minified': (code) => code,
  'minified by esbuild': (code) => esbuild({ minify: true }, code),
  'minified by Vite': (code) => minifySync('a.js', code, { mangle: { toplevel: true } }).code,
};
const MEMBERS = [
  'field draw/2 fields',
  'field inherited/1 fields',
  'field last/0 fields',
  'field onClick/2 fields',
  'field onKey/1 fields',
  'field onLoad/1 fields',
  'field onResize/1 fields',
  'field sometimes/0 weaver',
  'getter size/0 enhancer',
  'method draw/2 enhancer',
  'method of/1 weaver',
];

describe('inspecting a class that was compiled by', (test) => {
  for (const [compiler, compile] of Object.entries(COMPILERS)) {
    for (const [minifier, minify] of Object.entries(MINIFIERS)) {
      // Once minified, the helper that keeps a name is a call like any other.
      if (compiler === 'esbuild, keeping names' && minifier !== 'not minified') continue;
      test(`${compiler}, ${minifier}`, () => {
        const exports = {};
        runScript(minify(compile()), { exports });
        const members = inspectClass(exports.Last).map(
          ({ kind, name, parameters, reach }) => `${kind} ${name}/${parameters.length} ${reach}`,
        );
        assert.equal(members.sort(), MEMBERS);
        assertFieldsWork(exports.Last, ['inherited', 'onClick', 'onLoad', 'onKey', 'onResize', 'draw', 'last']);
      });
    }
  }
});
