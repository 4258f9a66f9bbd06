import { Method } from 'cglib-ts';
import * as assert from 'uvu/assert';
import { Account, Runner, STYLES, proxyOf, tagging, throwing, watcher } from '../../support/advice.js';
import { rejectionOf, thrownBy } from '../../support/errors.js';
import { onBothBackends } from '../../support/suites.js';

onBothBackends('the kinds of advice', (test) => {
  test('each kind is given the method, the arguments and the target', () => {
    const target = new Runner();
    const error = new Error('no');
    const fails = throwing(error);
    for (const [kind, action, leading] of [
      ['before', () => 1, []],
      ['after', () => 1, []],
      ['after', fails, []],
      ['afterReturning', () => 1, [1]],
      ['afterThrowing', fails, [error]],
    ]) {
      let given;
      const advice = {
        [kind](...all) {
          given = [this, ...all];
        },
      };
      const call = () => proxyOf(target, advice).sync(action, 'extra');
      if (action === fails) assert.is(thrownBy(call), error);
      else assert.is(call(), 1);
      const [method, args, givenTarget] = given.slice(-3);
      assert.is(given[0], advice);
      assert.equal(given.slice(1, -3), leading);
      assert.instance(method, Method);
      assert.equal([method.name, method.kind, method.declaringClass], ['sync', 'method', Runner]);
      assert.equal(args, [action, 'extra']);
      assert.is(givenTarget, target);
    }
  });

  test('an invocation describes the call', () => {
    const target = new Account();
    const proxy = proxyOf(target, { invoke: (call) => call });
    const call = proxy.deposit(3);
    assert.is(call.proxy, proxy);
    assert.is(call.target, target);
    assert.equal([call.method.name, call.args, target.balance], ['deposit', [3], 0]);
    assert.equal([call.proceed(), call.method.invoke(call.target, call.args)], [3, 6]);
  });

  test('only around advice can change the result', () => {
    const ignored = () => 'ignored';
    assert.is(proxyOf(new Account(), { before: ignored, after: ignored, afterReturning: ignored }).deposit(1), 1);
    const error = new Error('no');
    assert.is(
      thrownBy(() => proxyOf(new Runner(), { afterThrowing: ignored }).sync(throwing(error))),
      error,
    );
    assert.is(proxyOf(new Account(), tagging('a')).deposit(1), 'a(1)');
  });

  test('advice can change the arguments', () => {
    for (const advice of [
      { before: (_method, args) => void (args[0] = 7) },
      { invoke: (call) => call.proceed([7]) },
      { invoke: (call) => Object.assign(call, { args: [7] }).proceed() },
    ]) {
      let inner;
      assert.is(proxyOf(new Account(), advice, { before: (_method, args) => void (inner = args) }).deposit(1), 7);
      assert.equal(inner, [7]);
    }
  });

  test('the target gets exactly the arguments that were passed', () => {
    class Echo {
      two(first, second) {
        return arguments.length === 2 ? [first, second] : [...arguments];
      }
    }
    const proxy = proxyOf(new Echo(), watcher(), { invoke: (call) => call.proceed() });
    for (let length = 0; length < 12; length++) {
      const args = Array.from({ length }, (_, index) => (index % 2 ? undefined : index));
      assert.equal(proxy.two(...args), args);
    }
  });

  test('before advice that throws keeps the target from running', () => {
    const error = new Error('denied');
    const proxy = proxyOf(new Account(), { before: throwing(error) });
    assert.is(
      thrownBy(() => proxy.deposit(1)),
      error,
    );
    assert.is(proxy.balance, 0);
  });

  test('one advice object nests as invoke, before, after, afterReturning, afterThrowing', () => {
    const log = [];
    const note = (name) => () => void log.push(name);
    const proxy = proxyOf(new Runner(), {
      afterThrowing: note('afterThrowing'),
      afterReturning: note('afterReturning'),
      after: note('after'),
      before: note('before'),
      invoke(call) {
        log.push('in');
        try {
          return call.proceed();
        } finally {
          log.push('out');
        }
      },
    });
    proxy.sync(() => 1);
    assert.equal(log.splice(0), ['in', 'before', 'afterReturning', 'after', 'out']);
    thrownBy(() => proxy.sync(throwing(new Error('no'))));
    assert.equal(log, ['in', 'before', 'afterThrowing', 'after', 'out']);
  });

  test('advice can be an instance of a class with private state', () => {
    class Counter {
      #count = 0;
      invoke() {
        return ++this.#count;
      }
    }
    const proxy = proxyOf(new Account(), new Counter());
    assert.equal([proxy.deposit(9), proxy.deposit(9)], [1, 2]);
  });

  for (const style of STYLES) {
    test(`errorType narrows afterThrowing on a ${style} method`, async () => {
      class Narrower extends RangeError {}
      const heard = [];
      const proxy = proxyOf(new Runner(), { errorType: RangeError, afterThrowing: (error) => void heard.push(error) });
      const errors = [new RangeError('a'), new Narrower('b'), new TypeError('c'), 'text', undefined];
      for (const error of errors) assert.is(await rejectionOf((async () => proxy[style](throwing(error)))()), error);
      assert.equal(heard, errors.slice(0, 2));
    });

    test(`an error from after-advice replaces the outcome of a ${style} method`, async () => {
      const replacement = new Error('translated');
      const fails = throwing(new Error('original'));
      for (const [kind, action] of [
        ['after', () => 1],
        ['after', fails],
        ['afterReturning', () => 1],
        ['afterThrowing', fails],
      ]) {
        let runs = 0;
        const proxy = proxyOf(new Runner(), { [kind]: () => ++runs && throwing(replacement)() });
        assert.is(await rejectionOf((async () => proxy[style](action))()), replacement);
        assert.is(runs, 1);
      }
    });
  }

  test('a generator is advised when it is made, and stays lazy', async () => {
    const log = [];
    class Source {
      *[Symbol.iterator]() {
        yield log.push('body');
      }
      async *stream() {
        yield 'a';
      }
    }
    const proxy = proxyOf(new Source(), { after: () => void log.push('after') });
    const iterator = proxy[Symbol.iterator]();
    assert.equal(log, ['after']);
    assert.equal([...iterator], [2]);
    assert.equal(await proxy.stream().next(), { value: 'a', done: false });
  });
});
