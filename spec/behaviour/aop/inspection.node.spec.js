import { format, inspect } from 'node:util';
import { ProxyFactory, lazyTarget } from 'cglib-ts/aop';
import * as assert from 'uvu/assert';
import { Account, proxyOf, watcher } from '../../support/advice.js';
import { onBothBackends } from '../../support/suites.js';

onBothBackends('console.log of a proxy', (test) => {
  test('shows what it shows for the target, and runs no advice', () => {
    const advice = watcher();
    const cyclic = new Account();
    cyclic.self = cyclic;
    for (const target of [
      new Account(),
      cyclic,
      new Map([[1, 2]]),
      [1],
      new Date(0),
      { run() {} },
      Object.create(null),
    ]) {
      const [proxy, stacked] = [proxyOf(target, advice), proxyOf(proxyOf(target), advice)];
      target.late = 1;
      assert.is(format(proxy), format(target));
      assert.is(format({ nested: stacked }), format({ nested: target }));
    }
    assert.equal(advice.seen, []);
  });

  test('stops at a target that holds its own proxy', () => {
    const target = new Account();
    target.self = proxyOf(target);
    assert.match(inspect(target.self, { depth: null }), '[Circular *1]');
  });

  test("uses the target's own way of showing itself", () => {
    class Secret {
      #text = 'hidden';
      [inspect.custom]() {
        return this.#text;
      }
    }
    for (const target of [new Secret(), { [inspect.custom]: () => 'hidden' }])
      assert.is(format(proxyOf(target)), 'hidden');
  });

  test('does not load a lazy target', () => {
    const proxy = new ProxyFactory().setTargetSource(lazyTarget(Account, () => new Account(), ['owner'])).getProxy();
    assert.is(format(proxy), 'Account { <target not fetched> }');
    proxy.deposit(1);
    assert.is(format(proxy), "Account { owner: 'Ada' }");
  });
});

onBothBackends('console.log of an invocation', (test) => {
  test('shows its public fields alone', () => {
    const proxy = proxyOf(new Account(), { invoke: (call) => inspect(call, { depth: 0, breakLength: Infinity }) });
    for (let count = 0; count < 3; count++)
      assert.match(proxy.deposit(1), /^{ proxy: .+, target: \[Account\], method: \[Method\], args: \[Array\] }$/);
  });
});
