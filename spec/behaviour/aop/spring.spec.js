import * as assert from 'uvu/assert';
import { Account, Runner, STYLES, proxyOf, throwing, watcher } from '../../support/advice.js';
import { rejectionOf, thrownBy } from '../../support/errors.js';
import { onBothBackends } from '../../support/suites.js';

onBothBackends('what Spring AOP does', (test) => {
  const loggingAdvice = (log) => [
    { before: () => void log.push('before') },
    { afterReturning: () => void log.push('afterReturning') },
    {
      invoke(call) {
        log.push('around in');
        const result = call.proceed();
        log.push('around out');
        return result;
      },
    },
  ];

  test('advice nests in the order in which it was added', () => {
    const log = [];
    proxyOf(new Runner(), ...loggingAdvice(log)).sync(() => log.push('target'));
    assert.equal(log, ['before', 'around in', 'target', 'around out', 'afterReturning']);
  });

  for (const style of STYLES) {
    test(`whatever a ${style} method throws reaches the caller, and skips afterReturning`, async () => {
      for (const error of [new RangeError('no'), 'text', undefined, null, 0]) {
        const log = [];
        const proxy = proxyOf(new Runner(), ...loggingAdvice(log));
        const call = () => proxy[style](throwing(error));
        assert.is(style === 'sync' ? thrownBy(call) : await rejectionOf(call()), error);
        assert.equal(log, ['before', 'around in', ...(style === 'sync' ? [] : ['around out'])]);
      }
    });

    test(`a ${style} method that returns this gives the proxy, with or without advice`, async () => {
      for (const proxy of [proxyOf(new Runner()), proxyOf(new Runner(), watcher())]) {
        assert.is(await proxy[style]((self) => self), proxy);
        const other = new Runner();
        assert.is(await proxy[style](() => other), other);
      }
    });
  }

  test('a call that the target makes on itself is not advised', () => {
    const advice = watcher();
    assert.is(proxyOf(new Account(), advice).depositTwice(2), 4);
    assert.equal(advice.seen, ['depositTwice']);
  });

  test('a getter or a field that holds the target gives the proxy', () => {
    class Node {
      root = this;
      chain = () => this;
      get self() {
        return this;
      }
    }
    const proxy = proxyOf(new Node());
    for (const result of [proxy.root, proxy.self, proxy.chain()]) assert.is(result, proxy);
  });

  test('unlike in Spring, a second proceed() runs the inner advice again', () => {
    const inner = watcher();
    const proxy = proxyOf(new Account(), { invoke: (call) => [call.proceed(), call.proceed()] }, inner);
    assert.equal(proxy.deposit(5), [5, 10]);
    assert.equal(inner.seen, ['deposit', 'deposit']);
  });
});
