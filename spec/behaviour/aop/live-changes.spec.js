import { ProxyFactory } from 'cglib-ts/aop';
import * as assert from 'uvu/assert';
import { Runner, proxyOf, tagging, throwing } from '../../support/advice.js';
import { throwsCode, thrownBy } from '../../support/errors.js';
import { onBothBackends } from '../../support/suites.js';

class Service {
  field = () => 'x';
  run() {
    return 'x';
  }
}

/** Ways to hold on to a proxy's member. Each gives a function that calls it. */
const HOLDS = {
  'a proxy': (proxy) => () => proxy.run(),
  'a frozen proxy': (proxy) => Object.freeze(proxy) && (() => proxy.run()),
  'a sealed proxy': (proxy) => Object.seal(proxy) && (() => proxy.run()),
  'a bound method': (proxy) => proxy.run.bind(proxy),
  'a bound method of a frozen proxy': (proxy) => proxy.run.bind(Object.freeze(proxy)),
  'a function field': (proxy) => proxy.field,
  'a function field of a frozen proxy': (proxy) => Object.freeze(proxy) && (() => proxy.field()),
  'an heir of a proxy': (proxy) => () => Object.create(proxy).run(),
  'an ES Proxy around a proxy': (proxy) => () => new Proxy(proxy, {}).run(),
};

onBothBackends('changing advice', (test, { newLoader }) => {
  for (const [name, hold] of Object.entries(HOLDS)) {
    test(`${name} follows`, () => {
      const factory = new ProxyFactory(new Service());
      const call = hold(factory.getProxy());
      const [a, b] = [tagging('a'), { advice: tagging('b'), order: -1 }];
      const expectAfter = (_change, expected) => assert.equal([call(), call()], [expected, expected]);
      expectAfter(factory, 'x');
      expectAfter(factory.addAdvice(a), 'a(x)');
      expectAfter(factory.addAdvisor(b), 'b(a(x))');
      expectAfter(factory.removeAdvice(a), 'b(x)');
      // The same class as before, with other advice in it.
      expectAfter(factory.addAdvice(a).removeAdvisor(b), 'a(x)');
      expectAfter(factory.removeAdvice(a), 'x');
    });
  }

  test('removal tells whether there was anything to remove, and takes one at a time', () => {
    const advice = tagging('a');
    const factory = new ProxyFactory(new Service()).addAdvice(advice).addAdvice(advice);
    assert.equal(
      [factory.removeAdvisor({ advice }), factory.removeAdvice(tagging('a')), factory.removeAdvice(advice)],
      [false, false, true],
    );
    assert.is(factory.getProxy().run(), 'a(x)');
  });

  test('a call that is under way keeps its chain', () => {
    const factory = new ProxyFactory(new Service());
    const inner = tagging('inner');
    const proxy = factory
      .addAdvice({ before: () => void factory.removeAdvice(inner) })
      .addAdvice(inner)
      .getProxy();
    assert.equal([proxy.run(), proxy.run()], ['inner(x)', 'x']);
  });

  test('earlier proxies keep their target and interfaces, and still follow the advice', () => {
    const factory = new ProxyFactory();
    const proxies = Array.from({ length: 150 }, (_, index) =>
      factory.setTarget({ run: () => index, index }).getProxy(),
    );
    const narrow = factory.addInterface(Service).getProxy(newLoader());
    factory.addAdvice(tagging('a'));
    proxies.forEach((proxy, index) => assert.equal([proxy.run(), proxy.index], [`a(${index})`, index]));
    assert.equal([narrow.run(), narrow.index], ['a(149)', undefined]);
  });

  test('a proxy of another factory does not follow, though it has the same class', () => {
    const factory = new ProxyFactory(new Service());
    const [own, other] = [factory.getProxy(), proxyOf(new Service())];
    factory.addAdvice(tagging('a'));
    assert.equal([own.run(), other.run()], ['a(x)', 'x']);
  });

  test('a pointcut that throws changes nothing', () => {
    const factory = new ProxyFactory(new Service());
    const proxies = [factory.getProxy(), factory.setTarget(new Runner()).getProxy()];
    const pointcut = (method) => method.name === 'run' || throwing('bad')();
    assert.is(
      thrownBy(() => factory.addAdvisor({ pointcut, advice: tagging('a') })),
      'bad',
    );
    assert.equal([proxies[0].run(), factory.getProxy().sync(() => 'y')], ['x', 'y']);
  });

  test('a frozen factory refuses changes until it is thawed', () => {
    const advisor = { advice: tagging('a') };
    const factory = new ProxyFactory(new Service()).addAdvisor(advisor).setFrozen(true);
    const proxy = factory.getProxy();
    for (const change of [
      () => factory.addAdvice(tagging('b')),
      () => factory.addAdvisor(advisor),
      () => factory.removeAdvice(advisor.advice),
      () => factory.removeAdvisor(advisor),
      () => factory.addIntroduction(Runner, new Runner()),
    ]) {
      throwsCode(change, 'FROZEN', 'Service', 'setFrozen(false)');
    }
    assert.is(proxy.run(), 'a(x)');
    factory.setFrozen(false).removeAdvisor(advisor);
    assert.is(proxy.run(), 'x');
    throwsCode(() => new ProxyFactory().addInterface(Runner).setFrozen(true).addAdvisor(advisor), 'FROZEN', 'Runner');
    throwsCode(() => new ProxyFactory().setFrozen(true).addAdvisor(advisor), 'FROZEN');
  });
});
