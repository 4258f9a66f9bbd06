import { InjectionMode, asClass, asValue, createContainer } from 'awilix';
import { Enhancer } from 'cglib-ts';
import { inspectClass } from 'cglib-ts/inspect';
import { weave } from 'cglib-ts/weaver';
import * as assert from 'uvu/assert';
import { thrownBy, throwsCode } from '../../support/errors.js';
import { REACH, describeReach, reached } from '../../support/reach-programs.js';
import { describe, onBothBackends } from '../../support/suites.js';
import { runScript, withAdvisors } from '../../support/weaving.js';

describeReach(
  'woven constructors',
  ['module', 'block'],
  [
    [
      'base, derived and implicit ones, with new.target',
      `class A { constructor(x) { this.made = [new.target.name, x, arguments.length] } }
     class B extends A { constructor(x) { super(x + 1, 0) } } class C extends B {} class D {}
     const result = [new C(1).made, new D() instanceof D, A.length, C.length, Reflect.construct(A, [], D) instanceof D];`,
      [['C', 2, 2], true, 1, 0, true],
      ['new C', 'new B', 'new A', 'new D', 'new A'],
    ],
    [
      'fields are set once, and in order',
      `const log = [], key = 'k';
     class A { a = log.push('a'); #b = (log.push('b'), 0); [key] = log.push('k'); c = []; f = () => this; g = (0, () => this); [key + 1] = (0, () => this); none
       constructor(x = log.push('x')) { log.push('A') } }
     class B extends A { d = log.push('d'); constructor() { log.push('before'); super(); log.push('B') } }
     const b = new B();
     const result = [log.join(' '), b.a, b.f() === b, b.g() === b, b.k1() === b, Object.keys(b).join(' ')];`,
      ['before a b k x A d B', 2, true, true, true, 'a k c f g k1 none d'],
      ['new B', 'new A'],
    ],
    [
      'a field that constructs its own class, or holds one',
      `let depth = 0; const key = 'Keyed';
     class A { level = depth++; child = this.level < 2 ? new A() : null; Inner = class {}; [key] = class {} }
     const a = new A();
     const result = [a.level, a.child.level, a.child.child.level, depth, a.Inner.name, a.Keyed.name];`,
      [0, 1, 2, 3, 'Inner', 'Keyed'],
      ['new A', 'new A', 'new A'],
    ],
    [
      'this before super() is still an error, and super() may be anywhere',
      `const attempt = { of(Type) { try { return new Type().x } catch (error) { return error.name } } };
     class A { x = 1 } class Early extends A { constructor() { this.x; super() } } class Never extends A { constructor() {} }
     class InArrow extends A { constructor() { (() => super())() } } class InDefault extends A { constructor(made = super()) {} }
     class OfNull extends null {}
     const result = [Early, Never, InArrow, InDefault, OfNull].map(attempt.of);`,
      ['ReferenceError', 'ReferenceError', 1, 1, 'TypeError'],
      ['new Early', 'new Never', 'new InArrow', 'new A', 'new InDefault', 'new A', 'new OfNull'],
    ],
    [
      'one that returns another object, or a primitive',
      `class A { constructor(other) { return other } } class B extends A { #mark; static has(it) { return #mark in it } }
     const other = {};
     const result = [new B(other) === other, B.has(other), new A(1) instanceof A];`,
      [true, true, true],
      ['new B', 'new A', 'new A'],
    ],
    [
      'parameters that hide the class, or that the body hides',
      `const size = 1;
     class A { constructor(A, { b } = { b: 2 }) { this.out = [A, b]; this.f = () => A } }
     class B extends A { constructor(n = size, ...rest) { const size = 3, B = 0; super(n + size + B, ...rest) } }
     const b = new B();
     const result = [b.out, b.f(), A.length];`,
      [[4, 2], 4, 1],
      ['new B', 'new A'],
    ],
    [
      'built-in superclasses, and instances that the class makes of itself',
      `class List extends Array { static empty = new List() } class Failure extends Error {}
     const result = [List.of(1).map((x) => x + 1)[0], List.empty.length, new Failure('no').message];`,
      [2, 0, 'no'],
      ['new List', 'new List', 'new List', 'new Failure'],
    ],
  ],
);

const load = (source) => runScript(weave(source, REACH).code);
const onConstructorOf = (Type, advice) => [
  { pointcut: ({ kind, declaringClass }) => kind === 'constructor' && declaringClass === Type, advice },
];

onBothBackends('advice on a constructor', (test) => {
  const SOURCE = `const log = [];
    class A { id = log.push('field'); constructor(x) { if (x < 0) throw new RangeError(); this.x = x } twice() { return this.x * 2 } }
    return { log, A, B: class B extends A {} }`;

  test('runs around the fields too, with new.target as the target and the instance as the value', async () => {
    const { log, A, B } = load(SOURCE);
    const before = (method, args, target) => log.push([`${method}`, method.length, args, target]);
    const afterReturning = (value) => void log.push(value);
    const made = await withAdvisors(onConstructorOf(A, { before, afterReturning }), () => new B(1));
    assert.equal(log, [['A.constructor', 1, [1], B], 'field', made]);
    assert.is(log[2], made);
  });

  test('may try again with other arguments, or answer without constructing', async () => {
    const { log, A } = load(SOURCE);
    let kept;
    const invoke = (call) => (kept ??= thrownBy(() => call.proceed()) && call.proceed([5]));
    const [first, second] = await withAdvisors(onConstructorOf(A, { invoke }), () => [new A(-1), new A(2)]);
    assert.equal([first.x, first === second, log, new A(3).x], [5, true, ['field', 'field', 'field'], 3]);
  });

  test('must answer with an object', async () => {
    const { A } = load(SOURCE);
    await withAdvisors(onConstructorOf(A, { invoke: (call) => void call.proceed() }), () =>
      throwsCode(() => new A(1), 'INVALID_ADVICE', 'constructor of A', 'proceed()'),
    );
  });

  test('works beneath an Enhancer', async () => {
    const { A } = load(SOURCE);
    const enhancer = new Enhancer()
      .setSuperclass(A)
      .setCallback((obj, _method, args, proxy) => proxy.invokeSuper(obj, args) + 1);
    assert.equal(await reached(() => enhancer.create([2]).twice()), { result: 5, seen: ['new A'] });
  });
});

describe('a class with a woven constructor', (test) => {
  test('is injected by the names of its parameters, or of its superclass’s', () => {
    const Mailer = load(
      'class Base { constructor(host, port = 25) { this.at = [host, port] } } return class extends Base {}',
    );
    const container = createContainer({ injectionMode: InjectionMode.CLASSIC });
    container.register({ host: asValue('h'), mailer: asClass(Mailer) });
    assert.equal(container.resolve('mailer').at, ['h', 25]);
  });

  test('is inspected as it was written', () => {
    for (const parameters of ['a', '{ a } = {}', 'a = b']) {
      const source = `return class A { n = Date.now(); g = (0, (y) => {}); h = this.m.bind(this); m(z) {}
        constructor(${parameters}) { const b = 1; this.f = (x) => {} } }`;
      assert.equal(inspectClass(load(source)), inspectClass(runScript(source)));
    }
  });
});
