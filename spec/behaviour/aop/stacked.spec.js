import { Enhancer, declaredBy, defineInterface, mixin, named, newProxyInstance } from 'cglib-ts';
import { ProxyFactory, advise, autoProxy, getTarget, lazyTarget } from 'cglib-ts/aop';
import * as assert from 'uvu/assert';
import { Account, Runner, proxyOf, tagging } from '../../support/advice.js';
import { onBothBackends } from '../../support/suites.js';

const Greeter = defineInterface('Greeter', { greet: 'method', name: 'property' });

onBothBackends('a target that is a proxy', (test) => {
  test('layers run outermost first, and this is the outermost', () => {
    const target = new Account();
    const inner = new ProxyFactory(target).addAdvisor({ pointcut: named('deposit'), advice: tagging('in') }).getProxy();
    const outer = new ProxyFactory(inner)
      .addAdvisor({ pointcut: 'execution(Account.deposit(..))', advice: tagging('out') })
      .getProxy();
    assert.equal([outer.deposit(1), inner.deposit(1), outer.balance], ['out(in(1))', 'in(2)', 2]);
    assert.is(outer.itself(), outer);
    assert.instance(outer, Account);
    assert.is(getTarget(outer), inner);
  });

  test('fields go through every layer, also those gained later', () => {
    const target = {
      size: 1,
      read: () => 'read',
      get double() {
        return this.size * 2;
      },
    };
    const outer = proxyOf(proxyOf(proxyOf(target, tagging('in'))), tagging('out'));
    outer.size = 2;
    target.late = true;
    assert.is(JSON.stringify(outer), '{"size":2,"double":4,"late":true}');
    assert.is(outer.read(), 'out(in(read))');
  });

  test('each layer follows its own factory', () => {
    const inner = new ProxyFactory(new Account());
    const outer = new ProxyFactory(inner.getProxy());
    const proxy = outer.getProxy();
    inner.addAdvice(tagging('in'));
    assert.is(proxy.deposit(1), 'in(1)');
    outer.addAdvice(tagging('out'));
    assert.is(proxy.deposit(1), 'out(in(2))');
  });

  test('a proxy around a lazy one does not load it', async () => {
    let loads = 0;
    const source = lazyTarget(Account, () => ++loads && new Account(), ['owner']);
    const lazy = new ProxyFactory().setTargetSource(source).getProxy();
    const proxy = await autoProxy([{ advice: tagging('a') }])(lazy);
    assert.is(loads, 0);
    assert.equal([proxy.owner, proxy.deposit(1), loads], ['Ada', 'a(1)', 1]);
  });

  test('an interface proxy', () => {
    const target = newProxyInstance([Greeter], (_proxy, method, args) => `${method.name}:${args}`);
    const proxy = new ProxyFactory(target).addAdvisor({ pointcut: 'within(Greeter)', advice: tagging('a') }).getProxy();
    assert.equal([proxy.greet('Ada'), proxy.name], ['a(greet:Ada)', 'name:']);
    assert.instance(proxy, Greeter);
  });

  test('a proxy that shows only interfaces keeps its target out of sight', () => {
    const inner = new ProxyFactory({ greet: () => 'hi', secret: 1 }).addInterface(Greeter).getProxy();
    const outer = proxyOf(inner, tagging('a'));
    assert.equal(
      [outer.greet(), outer.secret, JSON.stringify(outer), Object.keys(inner)],
      ['a(hi)', undefined, '{}', []],
    );
  });

  test('a mixin', () => {
    assert.is(proxyOf(mixin([new Account(), new Runner()]), tagging('a')).deposit(1), 'a(1)');
  });

  test('an enhanced or an advised instance', () => {
    class Shop extends Account {
      open = () => 'open';
    }
    const enhancer = new Enhancer(Shop).route(
      named('deposit'),
      (obj, _method, args, proxy) => `in(${proxy.invokeSuper(obj, args)})`,
    );
    const Advised = advise(Shop, [{ pointcut: named('deposit'), advice: tagging('in') }]);
    for (const target of [enhancer.create(), new (enhancer.createClass())(), new Advised()]) {
      const proxy = new ProxyFactory(target)
        .addAdvisor({ pointcut: declaredBy(Account, Shop), advice: tagging('out') })
        .getProxy();
      assert.equal([proxy.deposit(1), proxy.open()], ['out(in(1))', 'out(open)']);
      assert.equal(Object.keys(proxy), ['owner', 'open']);
      assert.is(Enhancer.getUserClass(proxy), Shop);
    }
  });

  test('a stub that answers every name is asked for nothing but what is used', () => {
    const asked = [];
    const stub = new Proxy({}, { get: (_stub, name) => asked.push(name) && (() => name) });
    const proxy = proxyOf(stub, tagging('a'));
    assert.is(getTarget(stub), stub);
    assert.equal([proxy.anything(), asked], ['a(anything)', ['anything']]);
  });

  test('an ES Proxy, inside or outside', () => {
    const inside = proxyOf(new Proxy(new Runner(), {}), tagging('a'));
    const outside = new Proxy(proxyOf(new Runner(), tagging('a')), {});
    for (const proxy of [inside, outside])
      assert.is(
        proxy.sync(() => 1),
        'a(1)',
      );
  });
});
