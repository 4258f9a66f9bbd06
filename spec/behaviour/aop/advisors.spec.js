import { and, named, ofKind } from 'cglib-ts';
import { ProxyFactory, advise, autoProxy } from 'cglib-ts/aop';
import * as assert from 'uvu/assert';
import { Account, proxyOf, tagging, watcher } from '../../support/advice.js';
import { onBothBackends } from '../../support/suites.js';

function proxyWith(target, ...advisors) {
  return advisors.reduce((factory, advisor) => factory.addAdvisor(advisor), new ProxyFactory(target)).getProxy();
}

onBothBackends('advisors', (test) => {
  test('a lower order is further out, and then the first added', () => {
    const orders = { a: 1, b: undefined, c: -Infinity, d: 0, e: Infinity, f: Infinity, g: 0.5 };
    const advisors = Object.entries(orders).map(([name, order]) => ({ order, advice: tagging(name) }));
    const expected = 'c(b(d(g(a(e(f(1)))))))';
    assert.is(proxyWith(new Account(), ...advisors).deposit(1), expected);
    assert.is(new (advise(Account, advisors))().deposit(1), expected);
    assert.is(autoProxy(advisors)(new Account()).deposit(1), expected);
  });

  test('when decides for each call, and for its own advisor only', () => {
    const advisor = {
      limit: 10,
      when([amount]) {
        return amount > this.limit;
      },
      advice: { ...watcher(), ...tagging('large') },
    };
    const proxy = proxyWith(new Account(), { advice: tagging('out') }, advisor, { advice: tagging('in') });
    assert.equal([proxy.deposit(1), proxy.deposit(20)], ['out(in(1))', 'out(large(in(21)))']);
    assert.equal(advisor.advice.seen, ['deposit']);
  });

  test('a pointcut is asked when the proxy is planned, and not for each call', () => {
    const asked = [];
    const proxy = proxyWith(new Account(), { pointcut: (method) => asked.push(method.kind) > 0, advice: watcher() });
    proxy.deposit(1);
    assert.equal(asked.sort(), ['getter', 'method', 'method', 'method', 'setter']);
  });

  test('without a pointcut, accessors take no advice', () => {
    const advice = watcher();
    const proxy = proxyOf(new Account(), advice);
    proxy.balance = 4;
    assert.is(proxy.deposit(proxy.balance), 8);
    assert.equal(advice.seen, ['deposit']);
  });

  test('a matcher can select accessors, and advice can change what they read and write', () => {
    const target = new Account();
    const proxy = proxyWith(
      target,
      { pointcut: ofKind('getter'), advice: tagging('read') },
      {
        pointcut: and(named('bal*'), ofKind('setter')),
        advice: { invoke: (call) => call.proceed([call.args[0] * 2]) },
      },
    );
    proxy.balance = 4;
    assert.equal([target.balance, proxy.balance, proxy.deposit(1)], [8, 'read(8)', 9]);
  });

  test('the same advice can be added twice', () => {
    const advice = tagging('a');
    assert.is(proxyOf(new Account(), advice, advice).deposit(1), 'a(a(1))');
  });

  test('a chain of 200 advisors runs in order', () => {
    const log = [];
    const indices = Array.from({ length: 200 }, (_, index) => index);
    const advice = indices.map((index) => ({ before: () => void log.push(index) }));
    assert.is(proxyOf(new Account(), ...advice).deposit(1), 1);
    assert.equal(log, indices);
  });

  test('a name never becomes code', () => {
    const names = ['delete', '__proto__', 'a-b "c"', '0', 'é', '*/', 'a\nb', 'CGLIB$x$0', '', Symbol('*/')];
    class Odd {}
    const plain = {};
    for (const holder of [Odd.prototype, plain]) {
      for (const name of names) Object.defineProperty(holder, name, { value: () => 1, writable: true });
    }
    Object.defineProperty(Odd, 'name', { value: '*/\n"' });
    for (const target of [new Odd(), plain]) {
      const proxy = proxyWith(target, { advice: { ...tagging('a'), after() {} }, when: () => true });
      for (const name of names) assert.is(proxy[name](), 'a(1)', String(name));
    }
  });
});
