import { weave } from 'cglib-ts/weaver';
import { transformSync } from 'esbuild';
import ts from 'typescript';
import * as assert from 'uvu/assert';
import { thrownBy, throwsCode } from '../../support/errors.js';
import { runNode } from '../../support/processes.js';
import { FULL_REACH, describeReach, reached } from '../../support/reach-programs.js';
import { describe, onBothBackends } from '../../support/suites.js';
import { runScript, traced, withAdvisors } from '../../support/weaving.js';
import { inProject, runRegistered } from '../../support/woven-projects.js';

const NESTED = { reach: ['nested'] };
const load = (source, options = FULL_REACH) => runScript(weave(source, { filename: 'main.js', ...options }).code);

describeReach(
  'nested functions',
  ['module', 'module with imports', 'script'],
  [
    [
      'methods of object literals, and functions that are assigned',
      `const api = { a() { return this.b() }, b: function () { return 1 }, c: () => 2, async 'd-e'() { return 3 }, 4() { return 4 }, ['f']() { return 5 } };
     function Shape(side) { this.side = side } Shape.prototype.area = function () { return this.side ** 2 };
     let g = () => 6; var h; h ??= function own() { return 7 };
     const result = Promise.all([api.a(), api.c(), api['d-e'](), api[4](), api.f(), new Shape(3).area(), g(), h()]);`,
      [1, 2, 3, 4, 5, 9, 6, 7],
      ['a', 'b', 'c', 'd-e', '4', 'f', 'area', 'g', 'h'],
    ],
    [
      'names, lengths, kinds and keys stay',
      `const o = { a(x, y = 1) {}, async b({ x }) {}, c: (x, ...y) => {}, d: function (x) {}, e: function own() { own = 1 }, __proto__() {} };
     o.f = function (x, y) {}; o.g = async () => {}; let h = x => {}; const { i = () => {} } = {};
     const result = [Object.keys(o).join(), ...[...Object.values(o), h, i].map((fn) => [fn.name, fn.length, fn.constructor.name, 'prototype' in fn].join())];`,
      [
        'a,b,c,d,e,__proto__,f,g',
        ...['a,1,Function,false', 'b,1,AsyncFunction,false', 'c,1,Function,false', 'd,1,Function,true'],
        ...['own,0,Function,true', '__proto__,0,Function,false', ',2,Function,true', ',0,AsyncFunction,false'],
        ...['h,1,Function,false', 'i,0,Function,false'],
      ],
      [],
    ],
    [
      'each closure has its own variables',
      `function make(n) { function declared() { return n } const held = () => n; let loose = function () { return n };
       return [declared, held, loose, { method() { return n } }.method, function own() { return n }] }
     const looped = []; for (let i = 0; i < 2; i++) looped[i] = { at: () => i }; for (let i = 2; i < 4; i++) { function block() { return i } looped.push({ at: block }) }
     const result = [[...make(1), ...make(2)].map((fn) => fn()), looped.map((it) => it.at())];`,
      [
        [1, 1, 1, 1, 1, 2, 2, 2, 2, 2],
        [0, 1, 2, 3],
      ],
      [
        ...['make', 'make', 'declared', 'held', 'loose', 'method', 'own', 'declared', 'held', 'loose', 'method', 'own'],
        ...['at', 'at', 'block', 'block'],
      ],
    ],
    [
      'variables that are reassigned or declared again',
      `function outer() { const first = lazy; function lazy() { lazy = () => 2; return 1 } function a(a) { return a } const b = (b) => b;
       const c = function own() { var own = 5; return own }; function twice() { return 0 } function twice() { return 6 }
       return [lazy(), lazy(), first(), a(3), b(4), c(), twice()] }
     const result = outer();`,
      [1, 2, 1, 3, 4, 5, 6],
      ['outer', 'lazy', 'lazy', 'lazy', 'a', 'b', 'c', 'twice'],
    ],
    [
      'an arrow function keeps the this, arguments, super and new.target around it',
      `class A { m() { return 1 } } class B extends A { constructor() { let early = () => [super(), new.target.name]; early = early()[1]; this.made = early }
       m() { let inner = () => [super.m(), this.made, arguments[0]]; return inner() } static { function still() { return 3 } B.s = still() } }
     const result = [new B().m(2), B.s];`,
      [[1, 'B', 2], 3],
      ['still', 'new B', 'early', 'new A', 'inner'],
    ],
    [
      'defaults run once, and can be functions',
      `let count = 0; const o = { m({ a } = { a: ++count }, done = (x = ++count) => x) { return [a, done(), done.name] } };
     const result = [o.m(), count];`,
      [[1, 2, 'done'], 2],
      ['m', 'done'],
    ],
    [
      'a class’s fields take advice once, as fields',
      `class A { f = () => { const inner = () => 1; return inner() }; o = { m() { return 2 } }; constructor() { this.g = () => 3 } }
     const a = new A();
     const result = [a.f(), a.o.m(), a.g()];`,
      [1, 2, 3],
      ['new A', 'inner', 'm'],
    ],
    [
      'what is left out runs as before',
      `const key = 'k', base = { m() { return 1 } };
     const o = { __proto__: base, m() { return super.m() }, get a() { return 2 }, *g() { yield 3 }, [key]() { return 4 }, [key + 2]: () => 5 };
     Object.defineProperty(o, 'd', { get() { return 6 } }); let cased; switch (1) { case 1: function f() { return 7 } cased = f() }
     const result = Promise.all([o.m(), o.a, ...o.g(), o.k(), o.k2(), o.k2.name, o.d, cased, ...[8].map((x) => x), ...[{ x: 9 }].map(async ({ x }) => x)]);`,
      [1, 2, 3, 4, 5, 'k2', 6, 7, 8, 9],
      ['m'],
    ],
    [
      'no semicolons',
      `const log = []; let a, b, c
     if (log) a = () => b = () => {}
     else a = 0
     let d = () => {}
     [1].forEach((x) => log.push(x))
     const e = () => c = () => {}
     (log).push(2)
     class K { f = () => a = () => {}
       ['g'] = 3
       constructor() { if (log) this.h = () => a = () => {}
         else log.push(0) } }
     const result = [a()(), d(), e()(), new K().g, log]`,
      [undefined, undefined, undefined, 3, [1, 2]],
      ['a', 'b', 'd', 'e', 'c', 'new K'],
    ],
    [
      'new takes no advice',
      `const ns = { Point: function (x) { this.x = x } }, one = new function Single(Single) { this.x = 2 };
     const result = [new ns.Point(1).x, one.x];`,
      [1, 2],
      [],
    ],
    [
      'sloppy mode and directives',
      `const o = { mapped(a) { a = 2; return arguments[0] }, callee: function () { return arguments.callee === o.callee },
       strict() { 'use strict'
         function inner() { return this } return inner() } };
     if (o) function bare() { return 3 } { function hoisted() { return 4 } }
     const result = [o.mapped(1), o.callee(), o.strict(), bare(), hoisted()];`,
      [2, true, undefined, 3, 4],
      ['mapped', 'callee', 'strict', 'inner', 'hoisted'],
      ['script'],
    ],
  ],
  FULL_REACH,
);

onBothBackends('advice on nested functions', (test) => {
  test('proceeds to the closure that was called, also later and twice, while others run', async () => {
    const counter = load('return (count) => ({ async next(step) { return count += step } })');
    const invoke = async (call) => {
      await null;
      return [await call.proceed(), await call.proceed([100])];
    };
    const [first, second] = [counter(0), counter(10)];
    const results = await withAdvisors([{ pointcut: 'function(next)', advice: { invoke } }], () =>
      Promise.all([first.next(1), second.next(2)]),
    );
    assert.equal([...results, await first.next(0)], [[1, 101], [12, 112], 101]);
  });

  test('gets the description, the arguments and the target', async () => {
    const calls = [];
    const before = (method, args, target) =>
      calls.push([`${method}`, method.kind, method.declaringClass.name, method.length, method.isAsync, args, target]);
    const o = load(`return { async m(a) {}, f: (a, b = 1) => {} }`);
    await withAdvisors([{ pointcut: 'function(m) || function(f)', advice: { before } }], () => [o.m(1, 2), o.f(3)]);
    assert.equal(calls, [
      ['m', 'function', 'main.js', 1, true, [1, 2], o],
      ['f', 'function', 'main.js', 1, false, [3], undefined],
    ]);
  });

  test('can deny a call: a plain function throws, and an async one rejects', async () => {
    const o = load('const o = { runs: 0, plain() { o.runs++ }, async later() { o.runs++ } }; return o');
    const error = new Error('denied');
    const before = () => {
      throw error;
    };
    await withAdvisors([{ pointcut: 'function(plain) || function(later)', advice: { before } }], async () => {
      assert.equal([thrownBy(o.plain), await o.later().catch((reason) => reason), o.runs], [error, error, 0]);
    });
  });
});

describe('reach: nested', (test) => {
  test('and functions are asked for separately', async () => {
    const source = 'function top() { function inner() {} inner() } top()';
    assert.equal((await reached(() => load(source, NESTED))).seen, ['inner']);
    assert.equal((await reached(() => load(source, { reach: ['functions'] }))).seen, ['top']);
  });

  test('shows a function with no name by its file and line, which only function(*) matches', async () => {
    const routes = load(
      'const routes = [];\n\nroutes.push(async (request) => 1);\nroutes.push((() => () => 2)()); return routes',
    );
    const run = () => routes.map((route) => route());
    assert.equal((await reached(run)).seen, ['main.js:3', 'main.js:4']);
    assert.is((await traced(run, 'function(*)')).seen.length, 2);
    assert.equal((await traced(run, 'function(main*)')).seen, []);
  });

  const TYPED = `interface Shop {
      open(): void }
    export let sell = (user: string) => { function check(user: string) {} const log = () => {}; check(user); log() };
    export const routes = [].concat(
      async (request: Shop) => { await sell('') });`;
  for (const [compiler, compile] of Object.entries({
    'esbuild, as tsx runs it': () =>
      transformSync(TYPED, {
        loader: 'ts',
        format: 'cjs',
        keepNames: true,
        minifyWhitespace: true,
        sourcemap: 'inline',
        sourcefile: 'shop.ts',
      }).code,
    tsc: () =>
      ts.transpileModule(TYPED, {
        fileName: 'shop.ts',
        compilerOptions: { target: 'es2022', module: 'commonjs', inlineSourceMap: true },
      }).outputText,
  })) {
    test(`goes by the written names and lines, and leaves the helpers alone, after ${compiler}`, async () => {
      const module = { exports: {} };
      const { seen } = await reached(() => {
        runScript(weave(compile(), { ...FULL_REACH, filename: '/dist/shop.js' }).code, {
          module,
          exports: module.exports,
        });
        return module.exports.routes[0]();
      });
      assert.equal(seen, ['shop.ts:5', 'sell', 'check', 'log']);
    });
  }

  test('takes advice when an import cycle makes a closure before its module has run', async () => {
    const woven = (source) => weave(source, NESTED).code;
    const files = {
      'main.mjs': woven(`import { early } from './b.mjs'; export function make() { return { m() { return 1 } } }
        console.log(JSON.stringify([early, seen]));`),
      'b.mjs': `import { make } from './main.mjs'; export const early = make().m();`,
      'register.mjs': `import { addWovenAdvisors } from 'cglib-ts/weaver'; globalThis.seen = [];
        addWovenAdvisors([{ pointcut: 'function(*)', advice: { before: ({ name }) => seen.push(name) } }]);`,
    };
    assert.equal(await runRegistered(files, 'main.mjs'), [1, ['m']]);
  });

  test('finds the only method of a file, and leaves JSON alone', async () => {
    const files = {
      'register.mjs': `import { registerWeaver } from 'cglib-ts/weaver'; globalThis.seen = [];
        await registerWeaver({ include: /shop/, reach: ['nested'], advisors: [{ advice: { before: ({ name }) => seen.push(name) } }] });`,
      'shop.json': '{ "text": "() => {}", "more": 1 }',
      'shop.cjs': `module.exports = { text() // no keyword and no arrow
        { return require('./shop.json').text } }`,
      'main.mjs': `import { text } from './shop.cjs'; console.log(JSON.stringify([text(), seen]));`,
    };
    assert.equal(await runRegistered(files, 'main.mjs'), ['() => {}', ['text']]);
  });

  test('keeps the named exports that Node finds in CommonJS', async () => {
    const sources = [
      'module.exports = { f() { return 1 } }',
      'module.exports = { f: function () { return 1 } }',
      'module.exports = { f: x => 1 }',
      'exports.f = () => 1',
      `var m = { f: () => 1 }; Object.defineProperty(exports, 'f', { enumerable: true, get: function () { return m.f; } });`,
    ];
    const files = Object.fromEntries(sources.map((source, index) => [`${index}.cjs`, weave(source, NESTED).code]));
    files['main.mjs'] = sources
      .map((_, at) => `import { f as f${at} } from './${at}.cjs'; process.stdout.write('' + f${at}());`)
      .join('');
    assert.is(await inProject(files, (cwd) => runNode(['main.mjs'], { cwd }).stdout), '11111');
  });

  test('leaves the function alone through which Istanbul counts', async () => {
    const source = `function cov_8usbzebt() { const counts = [0]; cov_8usbzebt = function () { return counts }; return counts }
      function run() { return ++cov_8usbzebt()[0] } run(); return run()`;
    assert.equal(await reached(() => load(source)), { result: 2, seen: ['run', 'run'] });
  });

  test('leaves the text from which test runners read fixtures', () => {
    const source = `const test = Object.assign((fn) => String(fn), { extend: (all) => String(all.page) });
      return [test(async ({ page }) => {}), test.extend({ page: async ({ browser }, use) => {} })]`;
    assert.equal(load(source), ['async ({ page }) => {}', 'async ({ browser }, use) => {}']);
  });

  test('lets a function run where its text is sent, with the functions inside it', async () => {
    const [sent] = load(
      'return [async (n) => { function twice(x) { return x * 2 } const o = { m: () => twice(n) }; return o.m() }]',
    );
    assert.is(await runScript(`return (${sent})(2)`), 4);
  });

  test('adds no stack frame and no name of ours with no advisor', () => {
    const fail = load('const o = {}; o.fail = function () { throw new Error() }; return () => o.fail()');
    const frames = thrownBy(function caller() {
      fail();
    }).stack.split('\n');
    assert.match(frames[1], 'fail');
    assert.match(frames[3], 'caller');
    assert.not.match(frames.join(), 'CGLIB');
  });

  test('gives a Method that refuses invoke, as it stands for many closures', async () => {
    let method;
    const before = (called) => (method = called);
    await withAdvisors([{ pointcut: 'function(m)', advice: { before } }], () => load('({ m() {} }).m()'));
    throwsCode(() => method.invoke(undefined), 'INVALID_TARGET', 'proceed()');
  });
});
