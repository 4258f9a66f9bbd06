import { weave } from 'cglib-ts/weaver';
import { transformSync } from 'esbuild';
import * as assert from 'uvu/assert';
import { thrownBy, throwsCode } from '../../support/errors.js';
import { describe } from '../../support/suites.js';
import { importSource, runScript, runWoven, traced } from '../../support/weaving.js';

const LINES = [
  'class Café {',
  '  #größe() { return "€𐐷" }',
  '  f = () => this.#größe()',
  '}',
  'export default new Café().f()',
];
const SAVED_AS = {
  CRLF: LINES.join('\r\n'),
  'CR alone': LINES.join('\r'),
  'a BOM': `\uFEFF${LINES.join('\n')}`,
  'a hashbang': `#!/usr/bin/env node\n${LINES.join('\n')}`,
  'a last line that is a comment': `${LINES.join('\n')} // the end`,
};

describe('source as people save it', (test) => {
  for (const [title, source] of Object.entries(SAVED_AS)) {
    test(`with ${title}`, async () => {
      const { code } = weave(source);
      assert.is(code.slice(0, 5), source.slice(0, 5));
      assert.equal(await traced(async () => (await importSource(code)).default), {
        result: '€𐐷',
        seen: ['Café.f', 'Café.#größe'],
      });
    });
  }

  test('with names in decomposed form', async () => {
    const { code } = weave(LINES.join('\n').normalize('NFD'));
    const expected = ['Café.f', 'Café.#größe'].map((label) => label.normalize('NFD'));
    assert.equal((await traced(() => importSource(code))).seen, expected);
  });

  test('with a BOM and a hashbang', async () => {
    const { code } = weave(`\uFEFF${SAVED_AS['a hashbang']}`);
    assert.equal((await traced(() => importSource(code.slice(1)))).seen, ['Café.f', 'Café.#größe']);
  });

  test('keeps sloppy mode and "use strict"', () => {
    const source = 'class A { m() {} } return (function () { return this === undefined })()';
    assert.equal([runWoven(`with ({}) {} ${source}`), runWoven(`'use strict'; ${source}`)], [false, true]);
  });

  test('is CommonJS even if it has the words of a module', async () => {
    const { code } = weave('var await = "export"; class A { m() { return await } } return new A().m()');
    assert.equal(await traced(() => runScript(code)), { result: 'export', seen: ['A.m'] });
  });

  test('may have any import that some Node runs', () => {
    for (const statement of [
      'import d from "./d.json" assert { type: "json" }',
      'import "./d.json" assert { type: "json" }',
      'export { default } from "./d.json" assert { type: "json" }',
      'export * from "./d.json" with { type: "json" }',
      'import assert from "node:assert"\nassert(true)',
      'import source wasm from "./a.wasm"',
      'import source /* a */ from from "./a.wasm"',
      'import source /* a */ from "./a.js"; source()',
      'import source , { a } from "./a.js"',
      'import defer * as later from "./a.js"',
      'import defer, * as all from "./a.js"',
      'import.source("./a.wasm"), await import . defer("./a.js"), import.meta.url',
    ]) {
      const { code } = weave(`${statement}\nclass A { m() {} }`);
      assert.ok(code.startsWith(`${statement}\nclass A {static #CGLIB$`), statement);
    }
    throwsCode(() => weave('import source { a } from "./a.js" x'), 'PARSE_ERROR');
    throwsCode(() => weave('import.other("./a.js")'), 'PARSE_ERROR');
  });

  test('comes back as it is where there is nothing to advise', () => {
    for (const source of [
      '',
      '// class',
      'class A {}',
      'class A { x = 1; constructor() {} }',
      'const o = { class() {} }',
    ]) {
      assert.is(weave(source).code, source);
    }
  });
});

describe('weaving twice', (test) => {
  const source = 'class A { #p() { return 1 } f = () => this.#p(); m() { return this.f() } } result.push(new A().m());';

  test('changes nothing after a minifier has been over the code', () => {
    const { code } = transformSync(weave(source).code, { minify: true });
    assert.is(weave(code).code, code);
  });

  test('weaves only the new classes of a file that holds both kinds', async () => {
    const both = `${weave(source).code}\n{ ${source.replaceAll('A', 'B')} }`;
    const { seen } = await traced(() => runWoven(both, { result: [] }));
    assert.equal(seen, ['A.m', 'A.f', 'A.#p', 'B.m', 'B.f', 'B.#p']);
  });

  test('is not mistaken for a class that starts in a like way', async () => {
    for (const call of ['0', 'Array(this, [], "A")', 'Array(this, [1], "A")', 'Array(this, 1)']) {
      assert.equal((await traced(() => runWoven(`class A { static #x = ${call}; static m() {} } A.m()`))).seen, [
        'A.m',
      ]);
    }
  });
});

describe('source that cannot be woven', (test) => {
  for (const [title, filename, source, place] of [
    ['a module', 'a.js', 'import "x";\nclass A { m( }', '2:14'],
    ['a CommonJS file', 'a.js', 'return; // export\nclass A { m( }', '2:14'],
    ['CRLF', 'a.js', '\r\n\r\n  )', '3:3'],
    ['a BOM', 'a.js', '\uFEFF  )', '1:3'],
    ['TypeScript', 'a.ts', 'class A { x: number }', '1:12'],
    ['a return in .mjs', 'a.mjs', 'return', '1:1'],
  ]) {
    test(`names the file, line and column: ${title}`, () => {
      throwsCode(() => weave(source, { filename }), 'PARSE_ERROR', `${filename}:${place}: `);
      assert.instance(thrownBy(() => weave(source, { filename })).cause, SyntaxError);
    });
  }

  test('over 64 MiB, counted in bytes', () => {
    const limit = 64 * 1024 * 1024;
    for (const source of [' '.repeat(limit + 1), '€'.repeat(Math.ceil(limit / 3))]) {
      throwsCode(() => weave(source, { filename: 'big.js' }), 'SOURCE_TOO_LARGE', 'big.js', '64 MiB');
    }
    throwsCode(() => weave(')'.padEnd(limit)), 'PARSE_ERROR');
  });

  test('over 4 million tokens, before they can fill the heap', () => {
    throwsCode(
      () => weave(';'.repeat(60 * 1024 * 1024), { filename: 'big.js' }),
      'SOURCE_TOO_LARGE',
      'big.js',
      '4 million tokens',
    );
  });

  test('nested too deeply', () => {
    for (const opening of ['(', '[', '{', 'x=>', 'class A{m(){', '`${', 'if(a);else ']) {
      throwsCode(() => weave(opening.repeat(50_000), { filename: 'deep.js' }), 'SOURCE_TOO_DEEP', 'deep.js');
    }
  });

  test('but a long chain is not deep', () => {
    const chain = '()'.repeat(30_000);
    const source = `class A { static m() {} f = f${chain}; constructor() { this.g = () => {}; f${chain}(this, 'x', 1) } } A.m()`;
    assert.match(weave(source).code, '.field(this,"g",');
  });

  test('bad arguments', () => {
    throwsCode(() => weave(Buffer.from('class A {}')), 'INVALID_ARGUMENT', 'a string');
    throwsCode(() => weave('', 'a.js'), 'INVALID_ARGUMENT', 'an object');
    throwsCode(() => weave('', { filename: 1 }), 'INVALID_ARGUMENT', 'filename');
  });
});
