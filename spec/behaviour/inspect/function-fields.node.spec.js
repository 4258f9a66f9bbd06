import * as assert from 'uvu/assert';
import { membersOf } from '../../../fixtures/inspect/members.js';
import { assertFieldsWork } from '../../support/function-fields.js';
import { onBothBackends } from '../../support/suites.js';
import { runScript } from '../../support/weaving.js';

const inConstructor = (body, rest = '') => `class A { ${rest}; constructor(flag) { ${body} } }`;
const PARENT = 'function P() { this.p = () => {} }';

/** A source that declares `A`, the fields that `setFields` reaches, and those that it would refuse. */
const CASES = [
  [
    'class A { a = () => {}; b = function () {}; c = async function* () {}; "d e" = () => {}; 1 = () => {} }',
    ['a', 'b', 'c', 'd e', '1'],
  ],
  ['class A { a = 1; b; c = class {}; d = Math.max; static e = () => {}; #f = () => {}; [Symbol()] = () => {} }', []],
  [
    'class A { a = (() => { return () => {} })(); b = (async () => { return () => {} })(); c = (() => { () => {} })() }',
    ['a'],
  ],
  [inConstructor('this.a = () => {}; const self = this; self["b"] = () => {}, this[flag] = () => {}'), ['a', 'b']],
  [inConstructor('this.a = this.m.bind(this); this.b = this.#p.bind(this)', 'm() {} #p() {}'), ['a', 'b']],
  [
    inConstructor('this.a = this.socket.bind(80); this.b = [].at(0); this.c = on.bind(1)', 'socket = { bind() {} }'),
    [],
  ],
  [inConstructor('const other = {}; other.a = () => {}; (() => { if (flag) this.b = () => {} })()'), []],
  [inConstructor('on(this, "a", () => {}); bus.at(this,"b",() => {}); on(this, "c", () => {}, 0)'), []],
  [inConstructor('if (flag) this.a = () => {}; flag && (this.b = () => {}); this.c ||= () => {}', 'c = 1'), [], 'abc'],
  [inConstructor('if (flag) this.a = () => {}', 'a = () => {}'), ['a']],
  [inConstructor('for (this.a = () => {}; !this.a; ); if (this.b = () => {}, flag);'), ['a', 'b']],
  [inConstructor('this.a = null; delete this.b', 'a = () => {}; b = () => {}'), []],
  [inConstructor('if (flag) this.a = null; while (flag--) delete this.b', 'a = () => {}; b = () => {}'), [], 'ab'],
  [inConstructor('this.a = () => {}; if (flag) return; this.b = () => {}'), ['a'], 'b'],
  [inConstructor('if (flag) return this.other', 'other = {}; a = () => {}; b = 1'), [], 'a'],
  [inConstructor('(0, _defineProperty2.default)(this, "a", () => {}); bus[name](this, "b", () => {})'), ['a']],
  [inConstructor('return this', 'a = () => {}'), ['a']],
  [inConstructor('Object.freeze(this)', 'a = () => {}'), [], 'a'],
  [inConstructor('Object.freeze(this.a); Object.seal(this)', 'a = () => {}'), ['a']],
  [inConstructor('this.a = () => {}; this.b = () => {}', 'set a(f) {} set b(f) {} b = 1'), ['b']],
  [
    inConstructor(`Object.defineProperty(this, 'a', { value: () => {}, writable: true });
      Object.defineProperty(this, 'b', { value: () => {}, configurable: !0 });
      Object.defineProperty(this, 'c', { value: () => {}, writable: !1 });
      Object.defineProperty(this, 'd', { get: () => 1, ...{} })`),
    ['a', 'b'],
    'c',
  ],
  [`${PARENT} class A extends P { a = () => {} }`, ['p', 'a']],
  [`${PARENT} class A extends P { p }`, []],
  [`${PARENT} function A() { P.call(this) } Object.setPrototypeOf(A.prototype, P.prototype)`, ['p']],
  [`${PARENT} function A() {} Object.setPrototypeOf(A.prototype, P.prototype)`, []],
  ['function A() { if (!(this instanceof A)) return new A(); this.a = () => {} }', ['a']],
  ['function A() { this.a = () => {}; return new Map() }', [], 'a'],
];

onBothBackends('functionFields gives what setFields can take', (test) => {
  for (const [source, expected, forWeaver = ''] of CASES) {
    test(source, () => {
      const A = runScript(
        `function on() {} const bus = { at: on }, name = 'at', _defineProperty2 = { default: Reflect.set }; ${source}; return A`,
      );
      assertFieldsWork(A, expected);
      const others = membersOf(A).flatMap((line) => /^field (\w)\(\) weaver$/.exec(line)?.[1] ?? []);
      assert.is(others.sort().join(''), forWeaver);
    });
  }
});
