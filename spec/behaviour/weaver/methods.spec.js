import { describePrograms } from '../../support/woven-programs.js';

describePrograms('woven methods', [
  [
    'instance and static methods and accessors',
    `class A { m() { return 1 } static s() { return this.name } get v() { return this.w } set v(w) { this.w = w }
       static get t() { return this.u } static set t(u) { this.u = u } }
     const a = new A(); a.v = 2; A.t = 3;
     const result = [a.m(), A.s(), a.v, A.t];`,
    [1, 'A', 2, 3],
    ['set A.v', 'set A.t', 'A.m', 'A.s', 'get A.v', 'get A.t'],
  ],
  [
    'super, derived constructors and new.target',
    `class A { constructor(x) { this.made = [new.target.name, this.m(x)] } m(x) { return x + 1 } static s() { return this.name } }
     class B extends A { constructor() { super(1) } m(x) { return super.m(x) * 2 } static s() { return super.s() + '!' } }
     const result = [new B().made, B.s()];`,
    [['B', 4], 'B!'],
    ['B.m', 'A.m', 'B.s', 'A.s'],
  ],
  [
    'arguments, default, rest and destructured parameters',
    `let defaults = 0;
     class A { m(a, { b } = { b: ++defaults }, ...rest) { return [arguments.length, b, rest] } }
     const a = new A();
     const result = [a.m(), a.m(1, undefined), a.m(1, { b: 0 }, 2, 3), a.m.name, a.m.length];`,
    [[0, 1, []], [2, 2, []], [4, 0, [2, 3]], 'm', 1],
    ['A.m', 'A.m', 'A.m'],
  ],
  [
    'generators and async methods',
    `class A { *g() { return (yield 1) + 1 } async a() { return 2 } async *ag() { yield 3 } }
     const a = new A(), g = a.g();
     const result = Promise.all([g.next().value, g.next(5).value, a.a(), a.ag().next(), a.a.constructor.name]);`,
    [1, 6, 2, { value: 3, done: false }, 'AsyncFunction'],
    ['A.g', 'A.a', 'A.ag'],
  ],
  [
    'computed keys are evaluated once and in order',
    `const keys = []; const key = (name) => (keys.push(name), name);
     class A { [key('a')]() { return 1 } static [key('b')]() { return 2 } [key('c')] = () => 3; *[Symbol.iterator]() { yield 4 } }
     new A(); const a = new A();
     const result = [a.a(), A.b(), a.c(), ...a, keys];`,
    [1, 2, 3, 4, ['a', 'b', 'c']],
    ['A.a', 'A.b', 'A.c', 'A.Symbol(Symbol.iterator)'],
  ],
  [
    'static fields and blocks keep their order and meet the advice',
    `const result = [];
     class A { static a = result.push(A.m(1)); static { result.push(this.#p(2)) } static m(x) { return x } static #p(x) { return x } }`,
    [1, 2],
    ['A.m', 'A.#p'],
  ],
  [
    'a class shows no new keys, and its members stay as they were defined',
    `class A { m() {} #p() {} get #q() {} static get #r() {} static #s() {} f = () => {}; ['g' + 1] = () => {} }
     const { enumerable, writable, configurable } = Object.getOwnPropertyDescriptor(A.prototype, 'm');
     const result = [Reflect.ownKeys(A).sort(), Reflect.ownKeys(A.prototype), Reflect.ownKeys(new A()), enumerable, writable, configurable];`,
    [['length', 'name', 'prototype'], ['constructor', 'm'], ['f', 'g1'], false, true, true],
    [],
  ],
  [
    'odd and non-ASCII names',
    `class Größe { 'a-b "c"'() { return 1 } 0() { return 2 } __proto__() { return 3 } #größe𐐷() { return 4 } '\u2028' = () => this.#größe𐐷() }
     const a = new Größe();
     const result = [a['a-b "c"'](), a[0](), a.__proto__(), a['\u2028']()];`,
    [1, 2, 3, 4],
    ['Größe.a-b "c"', 'Größe.0', 'Größe.__proto__', 'Größe.\u2028', 'Größe.#größe𐐷'],
  ],
  [
    'built-in superclasses',
    `class A extends Map { get(key) { return super.get(key) ?? this.#none() } #none() { return 0 } }
     const result = [new A([[1, 2]]).get(1), new A().get(1)];`,
    [2, 0],
    ['A.get', 'A.get', 'A.#none'],
  ],
  [
    'a module that has its own Object, Reflect, WeakRef and CGLIB$weave',
    `const Object = 1, Reflect = 2, WeakRef = 3, CGLIB$weave = 4;
     class A { #p() { return Object + Reflect + WeakRef + CGLIB$weave } f = () => this.#p() }
     const result = new A().f();`,
    10,
    ['A.f', 'A.#p'],
  ],
  ...[
    'var globalThis = (() => Function("return this")())()',
    'var globalThis = { Object: 1 }, self = null',
    'let globalThis, self, Object',
    'function globalThis() {}',
  ].map((declaration) => [
    `a module with ${declaration}`,
    `class Before { static m() { return 1 } } ${declaration};
     class A { #p() { return 2 } f = () => this.#p() }
     const result = [Before.m(), new A().f(), 'CGLIB$global' in {}];`,
    [1, 2, false],
    ['Before.m', 'A.f', 'A.#p'],
  ]),
  [
    'a class that freezes itself and its instances',
    `class A { f = () => this.m(); constructor() { Object.freeze(this) } m() { return 1 } static { Object.freeze(this.prototype) } }
     const result = new A().f();`,
    1,
    ['A.f', 'A.m'],
  ],
  [
    'function-style classes are left alone',
    `function A() { this.f = () => 1 } A.prototype.m = function () { return 2 }; // class
     const result = [new A().f(), new A().m()];`,
    [1, 2],
    [],
  ],
]);
