import { InjectionMode, asFunction, asValue, createContainer } from 'awilix';
import { weave } from 'cglib-ts/weaver';
import * as assert from 'uvu/assert';
import { thrownBy, throwsCode } from '../../support/errors.js';
import { REACH, describeReach, reached } from '../../support/reach-programs.js';
import { describe } from '../../support/suites.js';
import { importSource, runScript, runWoven, traced, withAdvisors } from '../../support/weaving.js';
import { runRegistered } from '../../support/woven-projects.js';

describeReach(
  'woven functions',
  ['module', 'module with imports', 'script'],
  [
    [
      'declared and held in a const, but not in a let or in another function',
      `const early = a(); function a() { return 1 } const b = () => 2, n = 0, c = function () { return 3 }, d = x => x, { length } = () => {};
     let e = () => 5; function outer() { function inner() { return 6 } return inner() }
     const result = [early, b(), c(), d(4), e(), outer()];`,
      [1, 2, 3, 4, 5, 6],
      ['a', 'b', 'c', 'd', 'outer'],
    ],
    [
      'names, lengths and kinds',
      `function a(x, y = 1, z) {} const b = async (x, { y }, ...z) => {}, c = function own([x]) {}, __proto__ = x => {};
     async function d() {} function* e(x) {} const f = async function* (x, y = 1) {};
     const result = [a, b, c, __proto__, d, e, f].map((fn) => [fn.name, fn.length, fn.constructor.name, 'prototype' in fn].join());`,
      [
        'a,1,Function,true',
        'b,2,AsyncFunction,false',
        'own,1,Function,true',
        '__proto__,1,Function,false',
        'd,0,AsyncFunction,false',
        'e,1,GeneratorFunction,true',
        'f,1,AsyncGeneratorFunction,true',
      ],
      [],
    ],
    [
      'defaults and destructuring run once, in order',
      `const log = []; const given = { get a() { return log.push('a') } };
     function f({ a }, [b, c] = new Set([log.push('b'), 0]).values(), d = (log.push('d'), a + b), e = () => {}, ...[g, h = 9]) {
       return [a, b, c, d, e.name, g, h, arguments.length] }
     const arrow = (/* ( */ { a } /* = */ = given, // ,
       b = a, /* ) */ ) /* => */ =>
       ({ a, b });
     const result = [f(given), arrow(), log];`,
      [[1, 2, 0, 3, 'e', undefined, 9, 1], { a: 4, b: 4 }, ['a', 'b', 'd', 'a']],
      ['f', 'arrow'],
    ],
    [
      'a default does not see the variables of the body',
      `const x = 1;
     function f(a = x) { const x = 2; return [a, x] } const g = (a = x, ...b) => { var x = 3; return [a, x, b] };
     async function h({ a = x }) { function x() {} return a } const i = async (a = x) => { class x {} return await a };
     function j(a = 0) { function a() {} return typeof a }
     const result = Promise.all([f(), g(undefined, 4), h({}), i(), j()]);`,
      [[1, 2], [1, 3, [4]], 1, 1, 'function'],
      ['f', 'g', 'h', 'i', 'j'],
    ],
    [
      'generators start when they are called',
      `const log = []; function* g(a = log.push('default')) { return (yield [this.v, a, arguments.length]) + 1 }
     const h = async function* own(n) { yield n; if (n) yield* own(n - 1) }; function * /* ( */ idle() {}
     const it = g.call({ v: 7 }), down = h(1); idle();
     const result = Promise.all([log.length, it.next().value, it.next(1).value, it instanceof g, down.next(), down.next()]);`,
      [1, [7, 1, 0], 2, true, { value: 1, done: false }, { value: 0, done: false }],
      ['g', 'h', 'idle', 'h'],
    ],
    [
      'recursion',
      `function down(n) { return n && down(n - 1) } const own = function self(n) { return n && self(n - 1) };
     const result = [down(2), own(1)];`,
      [0, 0],
      ['down', 'down', 'down', 'own', 'own'],
    ],
    [
      'a binding that is reassigned: advice stays with the function',
      `function lazy() { lazy = () => 2; return 1 } function f() { return 3 } const first = f; f = () => first() + 1;
     const result = [lazy(), lazy(), f()];`,
      [1, 2, 4],
      ['lazy', 'f'],
    ],
    [
      'new takes no advice, and properties stay',
      `function Point(x) { if (!new.target) return new Point(x); this.x = x + Point.shift } Point.shift = 1;
     Point.prototype = { twice() { return this.x * 2 } };
     const result = [new Point(1).twice(), Point(2).twice()];`,
      [4, 6],
      ['Point'],
    ],
    [
      'no semicolons',
      `const log = []
     const a = () => {}
     [1].forEach((x) => log.push(x))
     const b = async x => x
     const c = function () { 'use strict'
       return 3 }
     const result = Promise.all([a(), b(2), c(), log])`,
      [undefined, 2, 3, [1]],
      ['a', 'b', 'c'],
    ],
    [
      'classes inside them',
      `const make = (Base = class {}) => class extends Base { f = () => 1 }
     const result = new (make())().f();`,
      1,
      ['make', 'new ', 'new Base'],
    ],
    [
      'as esbuild keeps their names',
      `var __name = (fn, value) => Object.defineProperty(fn, 'name', { value });
     const f = /* @__PURE__ */ __name((x) => x, 'kept');
     const result = [f(1), f.name];`,
      [1, 'kept'],
      ['f'],
    ],
    [
      'sloppy mode',
      `function mapped(a) { a = 2; return arguments[0] } function unmapped(a, {}) { a = 2; return arguments[0] }
     function strict() { 'use strict'; return this } function loose() { return typeof this } function* gen() { 'use strict'; yield this }
     const arrow = (a) => { 'use strict'; return [a, (function () { return this })()] };
     function callee() { return arguments.callee === callee } function hides(arguments) { return arguments }
     function lets() { let arguments = 4; return arguments } function twice() { return 0 } function twice(a, a) { return a }
     const result = [mapped(1), unmapped(1, {}), strict(), loose(), ...gen(), arrow(1), callee(), hides(3), lets(), twice(0, 5)];`,
      [2, 1, undefined, 'object', undefined, [1, undefined], true, 3, 4, 5],
      ['mapped', 'unmapped', 'strict', 'loose', 'gen', 'arrow', 'callee', 'hides', 'lets', 'twice'],
      ['script'],
    ],
    [
      'a strict script',
      `'use strict'
     function f() { return this }
     const result = f();`,
      undefined,
      ['f'],
      ['script'],
    ],
  ],
);

describe('a module’s functions', (test) => {
  const load = (source, filename) => runScript(weave(source, { ...REACH, filename }).code);

  for (const [source, name] of [
    ['export default function (x) { return x }', 'default'],
    ['export default async function* (x) {}', 'default'],
    ['export default function own(x) {}', 'own'],
    ['export default (function own(x) {})', 'own'],
    ['export default x => {}\n[1].length', 'default'],
    ['export const f = (x) => x; export { f as default }', 'f'],
    ['export function f(x) {} export { f as default }; export * from "node:os"', 'f'],
  ]) {
    test(source, async () => {
      const { default: fn } = await importSource(weave(source, REACH).code);
      assert.equal([fn.name, fn.length, (await reached(() => fn(1))).seen], [name, 1, [name]]);
    });
  }

  test('keep their live bindings', async () => {
    const source = 'export function f() { return 1 } export function swap() { f = () => 2 }';
    const module = await importSource(weave(source, REACH).code);
    assert.equal(await reached(() => [module.f(), module.swap(), module.f()]), {
      result: [1, undefined, 2],
      seen: ['f', 'swap'],
    });
  });

  test('take advice when an import cycle calls them before their module has run', async () => {
    const woven = (source) => weave(source, REACH).code;
    const files = {
      'main.mjs':
        woven(`import { early } from './b.mjs'; export function f() { return 1 } export function* g() { yield 2 }
        const late = () => 3; console.log(JSON.stringify([early[0] === f, ...early.slice(1), late(), seen]));`),
      'b.mjs': woven(`import { f, g } from './main.mjs'; export const early = [f, f(), ...g()];`),
      'register.mjs': `import { addWovenAdvisors } from 'cglib-ts/weaver'; globalThis.seen = [];
        addWovenAdvisors([{ pointcut: () => true, advice: { before: ({ name }) => seen.push(name) } }]);`,
    };
    assert.equal(await runRegistered(files, 'main.mjs'), [true, 1, 2, 3, ['f', 'g', 'late']]);
  });

  test('are reached only on request', async () => {
    assert.equal((await traced(() => runWoven('function f() {} class A { static m() {} } f(); new A(); A.m()'))).seen, [
      'A.m',
    ]);
  });

  test('are selected by function() and by an advisor with no pointcut, as constructors are not', async () => {
    const action = () => load('function find() {} const save = () => {}; class A {} find(), save(), new A()');
    assert.equal((await traced(action, 'function(f*) || within(*)')).seen, ['anonymous.js.find']);
    const seen = [];
    await withAdvisors([{ advice: { before: ({ name }) => seen.push(name) } }], action);
    assert.equal(seen, ['find', 'save']);
  });

  test('can be called through their Method, as constructors can', async () => {
    const methods = {};
    const { A } = await withAdvisors(
      [{ pointcut: (method) => void (methods[method.kind] = method), advice: { before() {} } }],
      () => load('function f(x) { return this.v + x } class A { constructor(v) { this.v = v } } return { A }'),
    );
    assert.is(methods.function.invoke(methods.constructor.invoke(A, [1]), [2]), 3);
  });

  test('are described to the advice, and have their this as target', async () => {
    const calls = [];
    const before = (method, args, target) =>
      calls.push([`${method}`, method.kind, method.declaringClass.name, method.length, method.isAsync, args, target]);
    const { f, g } = load(
      `'use strict'; async function f(a) {} const g = (a, b = 1) => {}; return { f, g }`,
      '/src/users.js',
    );
    await withAdvisors([{ pointcut: ({ kind }) => kind === 'function', advice: { before } }], () => [
      f.call(7),
      g(1),
      g(undefined, 2, 3),
    ]);
    assert.equal(calls, [
      ['f', 'function', 'users.js', 1, true, [], 7],
      ['g', 'function', 'users.js', 1, false, [1], undefined],
      ['g', 'function', 'users.js', 1, false, [undefined, 2], undefined],
    ]);
  });

  test('keep the parameters that a container injects by name', () => {
    const factories = load(`const arrow = (db) => db, bare = db => db, optional = (db, absent = 1) => db;
      const strict = (db) => { 'use strict'; return db }, shadowing = (db, other = () => db) => { var db; return db };
      function declared(db, absent = 1) { return db }
      return [arrow, bare, optional, strict, shadowing, declared]`);
    for (const factory of factories) {
      const container = createContainer({ injectionMode: InjectionMode.CLASSIC });
      container.register({ db: asValue('the database'), service: asFunction(factory) });
      assert.is(container.resolve('service'), 'the database', factory.name);
    }
  });

  test('let advice supply the arguments, proceed twice or later, and call them itself', async () => {
    const pick = load('function pick({ a }) { return a } return pick');
    const invoke = (call) =>
      call.args[0]
        ? 'inner'
        : Promise.resolve().then(() => [call.proceed([{ a: 1 }]), pick({ a: 0 }), call.proceed([{ a: 2 }])]);
    assert.equal(await withAdvisors([{ pointcut: ({ name }) => name === 'pick', advice: { invoke } }], () => pick()), [
      1,
      'inner',
      2,
    ]);
    assert.is(pick({ a: 3 }), 3);
  });

  test('take advice again after the stack has overflowed', async () => {
    const endless = load('function endless(stop) { return stop ?? endless() } return endless');
    const advice = { invoke: (call) => (call.args[0] ? 'advised' : call.proceed()) };
    await withAdvisors([{ pointcut: ({ name }) => name === 'endless', advice }], () => {
      assert.instance(thrownBy(endless), RangeError);
      assert.is(endless('plain'), 'advised');
    });
  });

  test('have no further stack frame with no advisor, and run where their text is sent', () => {
    const { caller, add } = load(`function caller() { return new Error().stack.split('\\n')[2] }
      const add = ({ a }, b = 2) => a + b; return { caller, add }`);
    assert.match(
      (function here() {
        return caller();
      })(),
      'here',
    );
    assert.is(runScript(`return (${add})({ a: 1 })`), 3);
  });

  test('run where their text is sent from a module with imports too', async () => {
    const { add } = await importSource(
      weave('import "node:os"; export function add(a, b) { return a + b }', REACH).code,
    );
    assert.is(runScript(`return (${add})(1, 2)`), 3);
  });

  test('need a good reach option', () => {
    throwsCode(() => weave('', { reach: 'functions' }), 'INVALID_ARGUMENT', 'reach', 'an array');
    throwsCode(() => weave('', { reach: ['function'] }), 'INVALID_ARGUMENT', '"functions" or "constructors"');
  });
});
