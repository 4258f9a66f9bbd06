import { and, named } from 'cglib-ts';
import { autoProxy, getTarget } from 'cglib-ts/aop';
import * as assert from 'uvu/assert';
import { Account, Runner, proxyOf, tagging, watcher } from '../../support/advice.js';
import { onBothBackends } from '../../support/suites.js';

onBothBackends('autoProxy', (test) => {
  test("asks the user's own matcher again for each object", () => {
    let isOn = false;
    const proxyOf = autoProxy([{ pointcut: and(named('deposit'), () => isOn), advice: tagging('a') }]);
    const results = [false, true, false, true].map((state) => {
      isOn = state;
      return proxyOf(new Account()).deposit(1);
    });
    assert.equal(
      results.map((result) => String(result).startsWith('a(')),
      [false, true, false, true],
    );
  });

  test('an object with a matching member gets one proxy, however often it comes by', () => {
    const hook = autoProxy([{ pointcut: 'within(Account)', advice: tagging('a') }]);
    const target = new Account();
    const proxy = hook(target);
    assert.is(proxy.deposit(1), 'a(1)');
    assert.is(getTarget(proxy), target);
    assert.is(hook(target), proxy);
    assert.is(hook(proxy), proxy);
  });

  test('anything else comes back as it is', () => {
    const hook = autoProxy([{ pointcut: named('deposit'), advice: tagging('a') }]);
    for (const value of [new Runner(), { deposit: 1 }, [], Object.create(null), Account, null, undefined, 'text', 0]) {
      assert.is(hook(value), value);
    }
  });

  test("an object's own functions and accessors count as members, also behind a proxy", () => {
    const make = () => ({
      run: () => 'x',
      get value() {
        return 'x';
      },
      set sink(_value) {},
    });
    for (const [pointcut, use, seen] of [
      ['execution(*.run(..))', (proxy) => proxy.run(), 'run'],
      ['get(*.value)', (proxy) => proxy.value, 'get value'],
      ['set(*.sink)', (proxy) => (proxy.sink = 1), 'set sink'],
    ]) {
      const advice = watcher();
      const hook = autoProxy([{ pointcut, advice }]);
      use(hook(make()));
      use(hook(proxyOf(make())));
      assert.equal(advice.seen, [seen, seen]);
    }
  });

  test('two hooks stack', () => {
    const [inner, outer] = ['in', 'out'].map((name) => autoProxy([{ advice: tagging(name) }]));
    assert.is(outer(inner(new Account())).deposit(1), 'out(in(1))');
  });
});
