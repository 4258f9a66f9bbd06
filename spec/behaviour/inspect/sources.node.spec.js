import { runInNewContext } from 'node:vm';
import { weave } from 'cglib-ts/weaver';
import * as assert from 'uvu/assert';
import { membersOf } from '../../../fixtures/inspect/members.js';
import { describe } from '../../support/suites.js';
import { importSource, runScript, runWoven, traced } from '../../support/weaving.js';

describe('inspecting source that is cut out of its surroundings', (test) => {
  test('members named like keywords, and comments among parameters', () => {
    const A =
      runScript(`return class { async(a) {} function(b) {} class(c) {} get(d) {} static static(e) {} 'x y'(f /* , */, // g
      h) {} }`);
    assert.equal(membersOf(A), [
      ...['async(a)', 'function(b)', 'class(c)', 'get(d)', 'x y(f, h)'].map((member) => `method ${member} enhancer`),
      'static method static(e) weaver',
    ]);
  });

  test('import.meta, await, super and the private names of an outer class', async () => {
    const { A } = await importSource(`export const A = await new (class { #outer; async make() {
      return class extends (await Object) { f = (a) => import.meta.url; [await 'm'](b) { return #outer in super.x.#outer } }
    } })().make()`);
    assert.equal(membersOf(A).slice(0, 2), ['method m(b) enhancer', 'field f(a) fields']);
  });

  test('a prototype whose constructor is a factory', () => {
    const A =
      runScript(`const make = () => Object.create(make.prototype); make.prototype = { constructor: make, m(a) {} };
      function A() {} A.prototype = make(); return A`);
    assert.equal(membersOf(A), ['method m(a) enhancer']);
  });

  test('a class from another realm', () => {
    const A = runInNewContext('(class { f = (a) => {}; m(b) {} })');
    assert.equal(membersOf(A), ['method m(b) enhancer', 'field f(a) fields']);
  });

  test('a private field is listed once, and a bound method without its given arguments', () => {
    const A = runScript(`return class { #f = (a) => {}; set #s(b) {} #p(c, d) {}
      constructor() { this.#f = (e) => {}; this.#s = () => {}; this.g = this.#p.bind(this, 1) } }`);
    assert.equal(membersOf(A), [
      'field g(d) fields',
      'setter #s(b) weaver',
      'method #p(c, d) weaver',
      'field #f(e) weaver',
    ]);
  });
});

describe('inspecting a woven class', (test) => {
  const body = `class A { m(a) {} #p(b = 1) {} get #q() {} set #q(c) {} static #s(d) {} '#p'(x) {} f = (e) => {}; #g = function own(f) {};
    static h = (g) => {}; [Symbol()] = () => {}; n = 1; constructor(A) { this.i = (h) => {} } }`;

  for (const source of [`return ${body}`, `return (() => ${body})()`]) {
    test(`shows it as it was written: ${source.slice(0, 14)}`, async () => {
      const expected = membersOf(runScript(source));
      assert.equal(membersOf(runScript(weave(source).code)), expected);
      assert.equal((await traced(() => membersOf(runWoven(source)))).result, expected);
    });
  }
});
