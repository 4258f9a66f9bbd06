import { describePrograms } from '../../support/woven-programs.js';

describePrograms('woven private members', [
  [
    'methods and accessors, on both sides',
    `class A { #w; static #u; #m() { return 1 } static #s() { return this.name } get #v() { return this.#w } set #v(w) { this.#w = w }
       static get #t() { return A.#u } static set #t(u) { A.#u = u }
       run() { this.#v = 1; this.#v++; A.#t = 3; return [this.#m(), A.#s(), this.#v, A.#t] } }
     const result = new A().run();`,
    [1, 'A', 2, 3],
    ['A.run', 'set A.#v', 'get A.#v', 'set A.#v', 'set A.#t', 'A.#m', 'A.#s', 'get A.#v', 'get A.#t'],
  ],
  [
    'super, arguments and default parameters',
    `class A { get v() { return 1 } static w = 2 }
     class B extends A { #m(a, b = super.v) { return [arguments.length, b] } static #s() { return super.w } static get #t() { return super.w }
       out = [this.#m(), this.#m(1, 2, 3), B.#s(), B.#t] }
     const result = new B().out;`,
    [[0, 1], [3, 2], 2, 2],
    ['B.#m', 'get A.v', 'B.#m', 'B.#s', 'get B.#t'],
  ],
  [
    'generators and async methods',
    `class A { *#g() { yield 1 } async #a() { return 2 } static async *#ag() { yield 3 }
       out = Promise.all([...this.#g(), this.#a(), A.#ag().next()]) }
     const result = new A().out;`,
    [1, 2, { value: 3, done: false }],
    ['A.#g', 'A.#a', 'A.#ag'],
  ],
  [
    'detached methods keep their identity, name and length, and take any receiver',
    `class A { #m(a, b, c = 0) { return this } static #s(a, ...rest) { return this } m = this.#m; static s = A.#s }
     const { m } = new A(), { s } = A;
     const result = [m(), m.call(5), s(), m === new A().m, m.name, m.length, s.name, s.length];`,
    [undefined, 5, undefined, true, '#m', 2, '#s', 1],
    ['A.#m', 'A.#m', 'A.#s'],
  ],
  [
    'brand checks and the errors of private names',
    `const fails = (action) => { try { action() } catch (error) { return error.name } };
     class A { #m() {} get #g() {} set #s(v) {} static #t() {}
       static out = [#m in new A(), #m in {}, #g in new A(), #t in A, #t in class extends A {},
         fails(() => ({}).#m()), fails(() => new A().#m = 1), fails(() => new A().#g = 1), fails(() => new A().#s)] }
     const result = A.out;`,
    [true, false, true, true, false, 'TypeError', 'TypeError', 'TypeError', 'TypeError'],
    [],
  ],
  [
    'one name in a class, its subclass, a class inside it, and as a public key',
    `class A { #m() { return 1 } '#m'() { return 2 } a = this.#m() }
     class B extends A { #m() { return 3 } #n() { return 5 } b = this.#m();
       c = ((outer) => new (class C { #m() { return 4 } out = [this.#m(), outer.#n()] })().out)(this) }
     const b = new B();
     const result = [b.a, b['#m'](), b.b, b.c];`,
    [1, 2, 3, [4, 5]],
    ['A.#m', 'B.#m', 'C.#m', 'B.#n', 'A.#m'],
  ],
  [
    'methods stamped on another object',
    `class A { constructor(object) { return object } }
     class B extends A { #m() { return this.x } static read = (object) => object.#m() }
     const result = B.read(new B({ x: 1 }));`,
    1,
    ['B.read', 'B.#m'],
  ],
  [
    'recursion: on any receiver, through other members, and in chains',
    `const fails = (action) => { try { action() } catch (error) { return error.name } };
     class A { next; #down(n) { return n ? (this.next ?? this).#down(n - 1,) : this } static #even(n) { return !n || A.odd(n - 1) }
       static odd(n) { return !!n && this.#even(...[n - 1]) }
       #chain(n) { if (!n) return this
         this.#chain(0).#chain(0); (this.#chain)(0); this.next?.#chain(0); return fails(() => ({}).#chain()) }
       #hides(A) { return A && this.#hides(A - 1) }
       out = [this.#down(1) === this, A.#even(2), this.#chain(1), this.#hides(1)] }
     const result = new A().out;`,
    [true, true, 'TypeError', 0],
    ['A.#down', 'A.#down', 'A.#even', 'A.odd', 'A.#even', ...Array(4).fill('A.#chain'), 'A.#hides', 'A.#hides'],
  ],
  [
    'minified source',
    'class A{#a(){return 1}static#b(){return 2}get#c(){return 3}async#d(){}x=[this.#a(),A.#b(),this.#c];f=()=>4}const a=new A,result=[a.x,a.f()]',
    [[1, 2, 3], 4],
    ['A.#a', 'A.#b', 'get A.#c', 'A.f'],
  ],
  [
    'no semicolons',
    `class A {
       x = 1
       #a() { return this.x }
       y
       get #b() { return 2 }
       out = [this.#a(), this.#b]
       get // a field
     }
     const result = new A().out`,
    [1, 2],
    ['A.#a', 'get A.#b'],
  ],
]);
