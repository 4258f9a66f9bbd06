import { Enhancer } from 'cglib-ts';
import { ProxyFactory, advise, autoProxy } from 'cglib-ts/aop';
import * as assert from 'uvu/assert';
import { Account, Runner, proxyOf, tagging, watcher } from '../../support/advice.js';
import { onBothBackends } from '../../support/suites.js';

const { getPrototypeOf } = Object;

onBothBackends('sharing classes', (test, { backend, defined, newLoader }) => {
  test('equal plans share a definition, and with the same advice a class too', () => {
    const make = (advice) =>
      new ProxyFactory(new Account())
        .addAdvisor({ pointcut: (method) => method.name === 'deposit', advice })
        .getProxy();
    const shared = tagging('a');
    const [a, b] = [make(shared), make(tagging('b'))];
    assert.is(getPrototypeOf(a), getPrototypeOf(make(shared)));
    assert.equal([a.deposit(1), b.deposit(2), defined.length], ['a(1)', 'b(2)', 1]);
    assert.equal([Enhancer.isEnhanced(a), Enhancer.getBackend(a), Enhancer.getUserClass(a)], [true, backend, Account]);
  });

  test('another plan, or another class of the same name, has its own', () => {
    const twins = [1, 2].map(
      (value) =>
        class Twin {
          run() {
            return value;
          }
        },
    );
    const proxies = [
      proxyOf(new twins[0](), tagging('a')),
      proxyOf(new twins[0](), watcher()),
      proxyOf(new twins[1](), watcher()),
    ];
    assert.is(new Set(proxies.map(getPrototypeOf)).size, 3);
    assert.equal(
      proxies.map((proxy) => proxy.run()),
      ['a(1)', 1, 2],
    );
  });

  test('interface proxies share a class too', () => {
    const make = () =>
      new ProxyFactory(new Account()).addInterface(Account).addIntroduction(Runner, new Runner()).getProxy();
    assert.is(getPrototypeOf(make()), getPrototypeOf(make()));
  });

  test('switching advice on and off defines two classes', () => {
    const factory = new ProxyFactory(new Account());
    const proxy = factory.getProxy();
    for (let round = 1; round <= 20; round++) {
      const advice = tagging(round);
      factory.addAdvice(advice);
      assert.is(proxy.deposit(0), `${round}(0)`);
      factory.removeAdvice(advice);
    }
    assert.is(defined.length, 2);
  });

  test('a loader that is given is the one that is used', () => {
    const names = [];
    const loader = newLoader(({ name }) => names.push(name));
    const advisors = [{ advice: watcher() }];
    new ProxyFactory(new Account()).getProxy(loader);
    autoProxy(advisors, loader)(new Account());
    advise(Account, advisors, loader);
    assert.equal(
      names.map((name) => name.startsWith('Account$$')),
      [true, true, true],
    );
    assert.is(defined.length, 0);
  });
});
