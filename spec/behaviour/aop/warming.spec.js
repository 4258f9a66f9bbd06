// A member moves from shared code to its own while the program runs. Nothing may show it.
import { Enhancer, MethodProxy, defineInterface } from 'cglib-ts';
import { ProxyFactory, advise, instrument } from 'cglib-ts/aop';
import * as assert from 'uvu/assert';
import { idle, tagging } from '../../support/advice.js';
import { passThrough } from '../../support/call-recorder.js';
import { thrownBy, throwsCode } from '../../support/errors.js';
import { onEveryWay } from '../../support/every-way.js';
import { onBothBackends } from '../../support/suites.js';
import { UNWOVEN, WITHOUT_PROXY } from '../../support/ways.js';

/** More than any loader waits before it calls a member hot. */
const CALLS = 1500;

const define = () =>
  class Counter {
    echo(...args) {
      return args;
    }
    sum(left) {
      return left === 0 ? 0 : left + this.sum(left - 1);
    }
    wait(value) {
      return Promise.resolve(value);
    }
  };

function warm(call) {
  for (let count = 0; count < CALLS; count++) call(count);
}

onEveryWay('a member that turns hot', UNWOVEN, (test) => {
  test('keeps its identity, and its advice runs once for each call', (create) => {
    let calls = 0;
    const counter = create(define, { before: () => void calls++ });
    const { echo } = counter;
    warm((count) => assert.is(counter.echo(count)[0], count));
    assert.is(counter.echo, echo);
    assert.is(calls, CALLS);
  });

  test('takes numbers of arguments that it never met while it was cold', (create) => {
    const counter = create(define, { invoke: (call) => call.proceed() });
    warm(() => counter.echo(1));
    for (let length = 0; length < 12; length++) {
      const args = Array.from({ length }, (_, index) => (index % 2 ? undefined : index));
      assert.equal(counter.echo(...args), args);
    }
  });

  test(
    'does so in the middle of a recursion',
    (create) => {
      let calls = 0;
      const counter = create(define, { invoke: (call) => (calls++, call.proceed()) });
      for (let round = 0; round < 5; round++) assert.is(counter.sum(300), 45_150);
      assert.is(calls, 5 * 301);
    },
    WITHOUT_PROXY,
  );

  test('lets a call that was waiting go on', async (create) => {
    const log = [];
    const counter = create(
      define,
      { invoke: (call) => (call.args[0] === 'slow' ? idle().then(() => call.proceed()) : call.proceed()) },
      { afterReturning: (value) => void (value === 'slow' && log.push(value)) },
    );
    const slow = counter.wait('slow');
    warm((count) => counter.wait(count));
    assert.equal([await slow, log], ['slow', ['slow']]);
  });

  test('lets advice proceed on an object that inherits from the invocation', (create) => {
    const heirOf = (call) => Object.assign(Object.create(call), { args: ['changed'] });
    for (const invoke of [(call) => heirOf(call).proceed(), (call) => heirOf(heirOf(call)).observe(() => {})]) {
      const counter = create(define, { invoke });
      warm(() => assert.equal(counter.echo(1), ['changed']));
    }
  });

  test('lets advice proceed on an ES Proxy around the invocation, on a copy and on a frozen one', (create) => {
    const faces = [
      (call) => new Proxy(call, {}),
      (call) => Object.assign(Object.create(Object.getPrototypeOf(call)), call),
      Object.freeze,
    ];
    for (const faceOf of faces) {
      const counter = create(define, { invoke: (call) => faceOf(call).proceed() }, tagging('inner'));
      const expected = create(define, tagging('inner')).echo(1);
      warm(() => assert.equal(counter.echo(1), expected));
    }
  });

  test('shows inner advice the target of the object that proceeds', (create) => {
    const other = new (define())();
    const targets = new Set();
    const counter = create(
      define,
      { invoke: (call) => Object.create(call, { target: { value: other } }).proceed() },
      { before: (method, args, target) => void targets.add(target) },
    );
    warm(() => counter.echo(1));
    assert.ok(targets.size === 1 && targets.has(other));
  });

  test('shows advice no value for a setter that returns one', (create) => {
    const values = new Set();
    const defineBox = () =>
      class Box {
        set content(value) {
          // eslint-disable-next-line no-setter-return
          return value;
        }
      };
    const box = create(defineBox, {
      pointcut: 'set(*.content)',
      advice: { afterReturning: (value) => values.add(value) },
    });
    warm((count) => (box.content = count));
    assert.equal([...values], [undefined]);
  });

  test('shows advice the same invocation', (create) => {
    const counter = create(define, { invoke: (call) => Object.getOwnPropertyNames(call) });
    const cold = counter.echo();
    warm(() => counter.echo());
    assert.equal([cold, counter.echo()], Array(2).fill(['proxy', 'target', 'method', 'args']));
  });
});

onBothBackends('a hot member', (test) => {
  test("follows its factory's advice, and turns hot again", () => {
    const factory = new ProxyFactory(new (define())());
    const proxy = factory.getProxy();
    for (const name of ['a', 'b']) {
      const advice = tagging(name);
      factory.addAdvice(advice);
      warm(() => assert.is(proxy.echo(1), `${name}(1)`));
      factory.removeAdvice(advice);
      warm(() => assert.equal(proxy.echo(1), [1]));
    }
  });

  test('gives the proxy for a delegate that is a function and returns itself', () => {
    const Chained = defineInterface('Chained', { self: 'method' });
    const delegate = Object.assign(() => {}, {
      self() {
        return this;
      },
    });
    const proxy = new ProxyFactory({}).addIntroduction(Chained, delegate).getProxy();
    warm(() => assert.is(proxy.self(), proxy));
  });

  test('loses its advice on removal, also where it was taken off the object', () => {
    const counter = new (define())();
    const remove = instrument(counter, [{ advice: tagging('a') }]);
    const { echo } = counter;
    warm(() => assert.is(echo(1), 'a(1)'));
    remove();
    warm(() => assert.equal(echo(1), [1]));
  });

  test('runs a later replacement of the original, even one with a call of its own', () => {
    const Counter = define();
    const advised = Object.values(UNWOVEN).filter((way) => way !== WITHOUT_PROXY['instrument on the class']);
    const counters = [
      Enhancer.create(Counter, passThrough),
      ...advised.map((way) => way(() => Counter, [{ advice: { before() {} } }])),
    ];
    for (const counter of counters) warm(() => counter.echo(1));
    Counter.prototype.echo = Object.assign(() => 'replaced', { call: () => 'wrong' });
    for (const counter of counters) assert.is(counter.echo(1), 'replaced');
  });

  test('goes on working if its MethodProxy is frozen through and through', () => {
    const freezeDeeply = (value) => {
      if (typeof value !== 'object' || value === null || Object.isFrozen(value)) return;
      Object.freeze(value);
      for (const key of Reflect.ownKeys(value)) freezeDeeply(value[key]);
    };
    const counter = Enhancer.create(define(), passThrough);
    const proxy = MethodProxy.find(counter.constructor, 'echo');
    for (const key of Reflect.ownKeys(proxy)) freezeDeeply(proxy[key]);
    warm((count) => assert.equal(counter.echo(count), [count]));
  });

  test('runs its own original whatever `invokeSuper` is called on, and never looks at that', () => {
    const counter = Enhancer.create(define(), passThrough);
    const other = Enhancer.create(
      class Other {
        echo() {}
      },
      passThrough,
    );
    warm(() => counter.echo(1));
    const proxy = MethodProxy.find(counter.constructor, 'echo');
    const { proxy: revoked, revoke } = Proxy.revocable({}, {});
    revoke();
    for (const holder of [proxy, undefined, revoked, MethodProxy.find(other.constructor, 'echo')]) {
      for (const args of [[], [1], [1, 2]]) assert.equal(proxy.invokeSuper.call(holder, counter, args), args);
      throwsCode(() => proxy.invokeSuper.call(holder, counter, 'a'), 'INVALID_ARGUMENT', 'without spreading');
    }
  });

  test('does not depend on what the program has made of Function.prototype.apply', () => {
    const counter = new (advise(define(), [{ advice: { before() {} } }]))();
    const { apply } = Function.prototype;
    const results = [];
    Function.prototype.apply = () => ['replaced'];
    try {
      warm((count) => results.push(counter.echo(count)[0]));
    } finally {
      Function.prototype.apply = apply;
    }
    assert.ok(results.length === CALLS && results.every((result, count) => result === count));
  });

  test('keeps its MethodProxy, whose functions work when taken off it and still refuse a bad list', () => {
    const Counter = define();
    const counter = Enhancer.create(Counter, (obj, method, args, { invokeSuper }) => invokeSuper(obj, args));
    const proxy = MethodProxy.find(counter.constructor, 'echo');
    const { invoke, invokeSuper } = proxy;
    const target = new Counter();
    warm(() => assert.equal([counter.echo(1), invoke(target, [2])], [[1], [2]]));
    assert.is(MethodProxy.find(counter.constructor, 'echo'), proxy);
    for (const call of [invoke, invokeSuper, proxy.invokeSuper, { ...proxy }.invokeSuper]) {
      assert.equal([call(target, []), call(target, { length: 1, 0: 'a' })], [[], ['a']]);
      throwsCode(() => call(target, 'a'), 'INVALID_ARGUMENT', 'without spreading');
    }
    for (const lacking of [null, {}]) assert.is(thrownBy(() => invoke(lacking, [2])).code, 'INVALID_TARGET');
  });
});
