import { describePrograms } from '../../support/woven-programs.js';

describePrograms('woven fields', [
  [
    'declared, private and static',
    `class A { x = 1; f = () => this.x; #p = function () { return this.x }; static s = () => this.name; static #t = async () => 2;
       out = [this.#p(), A.#t()] }
     const a = new A(), { f } = a, { s } = A;
     const result = Promise.all([f(), s(), ...a.out]);`,
    [1, 'A', 1, 2],
    ['A.#p', 'A.#t', 'A.f', 'A.s'],
  ],
  [
    'made by a call that wraps a function',
    `const wrap = (fn) => Object.assign((x) => fn(x), { cancel: 'c' }), make = (fn) => fn(), Inner = class {};
     class A { a = wrap((x) => x + 1); list = [1].map((x) => x); Type = make(() => Inner); static s = wrap(wrap(() => 3));
       constructor() { this.b = wrap(function () { return 4 }) } }
     const a = new A();
     const result = [a.a(1), a.a.cancel, a.list, a.Type === Inner, A.s(), a.b()];`,
    [2, 'c', [1], true, 3, 4],
    ['A.a', 'A.s', 'A.b'],
  ],
  [
    'names and lengths',
    `const symbol = Symbol('s'), bare = Symbol(), key = 'k';
     class A { a = (x, y) => {}; b = function own(x) {}; c = (() => {}); #d = () => {}; d = this.#d; __proto__ = () => {}; 1e3 = () => {};
       [symbol] = () => {}; [bare] = () => {}; [key] = function* (x) {}; [key + 1] = function own() {}; [key + 2] = (() => { return () => {} })();
       [\`t\`] = () => {}; e = (0, () => {}); constructor() { this.g = (x) => {} } }
     const a = new A();
     const result = Reflect.ownKeys(a).map((name) => a[name].name + '/' + a[name].length);`,
    ['1000/0', 'a/2', 'own/1', 'c/0', '#d/0', '__proto__/0', 'k/1', 'own/0', '/0', 't/0', '/0', '/1', '[s]/0', '/0'],
    [],
  ],
  [
    'computed keys, on both sides',
    `const symbol = Symbol('s'), key = 'k';
     class A { [symbol] = () => 1; static [key] = () => 2; [key] = () => 3 }
     const result = [new A()[symbol](), A.k(), new A().k()];`,
    [1, 2, 3],
    ['A.Symbol(s)', 'A.k', 'A.k'],
  ],
  [
    'handed out by the constructor',
    `const listeners = [];
     class A { f = () => 1; constructor() { listeners.push(this.f, this.g = () => 2, this.m = this.m.bind(this)) } m() { return 3 } }
     const a = new A();
     const result = [listeners.map((listener) => listener()), listeners[0] === a.f, listeners[1] === a.g];`,
    [[1, 2, 3], true, true],
    ['A.f', 'A.g', 'A.m'],
  ],
  [
    'assigned anywhere in the constructor',
    `class A { #p; constructor(yes) { const self = this; self.a = () => 1; this['b'] = () => 2, this.#p = () => 3;
         if (yes) this.c = () => 4; else this.c = () => 0; yes && (this.d = () => 5); this.e ??= () => 6;
         switch (yes) { case true: this.f = () => 7 } try { throw 0 } catch { this.g = () => 8 }
         for (let h = this.h = () => 9; !h; ); this.p = this.#p } }
     const a = new A(true);
     const result = [...'abpcdefgh'].map((name) => a[name]());`,
    [1, 2, 3, 4, 5, 6, 7, 8, 9],
    ['A.a', 'A.b', 'A.#p', 'A.c', 'A.d', 'A.e', 'A.f', 'A.g', 'A.h'],
  ],
  [
    'what is not written as a function in the class is left alone',
    `const given = () => 1; const on = (object, name, listener) => { object.listener = listener };
     class A { a = given; B = class {}; constructor() { this.b = given; this.c = { d: () => 2 }; on(this, 'event', () => 3) } }
     const a = new A();
     const result = [a.a === given, a.b(), a.c.d(), a.listener(), a.B.name];`,
    [true, 1, 2, 3, 'B'],
    [],
  ],
  [
    'what looks like a compiler’s wrapper but gives no function',
    `const __name = () => undefined, key = 'k';
     class A { a = __name(() => {}); [key] = __name(() => {}) }
     const result = { ...new A() };`,
    { a: undefined, k: undefined },
    [],
  ],
  [
    'a derived constructor that returns another object without calling super',
    `class A extends Object { constructor() { const other = {}; other.f = () => 1; return other } }
     const result = new A().f();`,
    1,
    [],
  ],
  [
    'a constructor that hides the name of its class',
    `class A { constructor(A) { this.f = () => A } }
     const result = new A(1).f();`,
    1,
    ['A.f'],
  ],
  [
    'super, this, arguments and new.target',
    `class A { get v() { return 1 } }
     class B extends A { f = () => super.v; g = function () { return [this, arguments.length] };
       constructor() { super(); this.h = () => [arguments[0], new.target.name] } }
     const b = new B(7);
     const result = [b.f(), b.g.call(2, 0, 0), b.h()];`,
    [1, [2, 2], [7, 'B']],
    ['B.f', 'get A.v', 'B.g', 'B.h'],
  ],
  [
    'a function that is used with new, or given properties',
    `class A { constructor() { this.Item = function (x) { this.x = x }; this.Item.prototype.twice = function () { return this.x * 2 };
         this.f = () => this.f.extra; this.f.extra = 3 } }
     const a = new A(), item = new a.Item(1);
     const result = [item.twice(), item instanceof a.Item, a.f()];`,
    [2, true, 3],
    ['A.f'],
  ],
  [
    'a function that is given a new prototype',
    `class A { static Node = function () {}; Leaf = function () {} }
     const { Leaf } = new A();
     A.Node.prototype = { hi() { return 1 } }; Leaf.prototype = Object.create(A.Node.prototype);
     const result = [new A.Node().hi(), new Leaf().hi(), new A.Node() instanceof A.Node, new Leaf() instanceof A.Node];`,
    [1, 1, true, true],
    [],
  ],
  [
    'no semicolons before brackets, stars and templates',
    `const key = 'k', log = []
     class A {
       a = () => {}
       [key] = () => {}
       *g() { yield 1 }
       b = () => {}
       ['c']() { return 2 }
       constructor() {
         this.d = () => {}
         [3].forEach((x) => log.push(x))
         this.e = () => {}
         (() => log.push(4))()
         if (log) this.f = () => {}
         else log.push(0)
         do this.h = () => {}
         while (false)
         this.i = () => {}
         \`x\`
       }
       z = () => 5 // last
     }
     const a = new A()
     const result = [...a.g(), a.c(), ...log, a.z(), a.d(), a.k()]`,
    [1, 2, 3, 4, 5, undefined, undefined],
    ['A.g', 'A.c', 'A.z', 'A.d', 'A.k'],
  ],
]);
