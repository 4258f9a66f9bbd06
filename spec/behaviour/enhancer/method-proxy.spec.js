import { Enhancer, MethodProxy, fixedValue, named } from 'cglib-ts';
import * as assert from 'uvu/assert';
import { Account, Echo, EveryKind, Nested } from '../../../fixtures/classes/basics.js';
import { passThrough } from '../../support/call-recorder.js';
import { throwsCode } from '../../support/errors.js';
import { onBothBackends } from '../../support/suites.js';

onBothBackends('MethodProxy', (test) => {
  test('find gives the frozen proxy that the interceptor gets', () => {
    const echo = Enhancer.create(Echo, (obj, method, args, proxy) => ({ method, proxy }));
    const { method, proxy } = echo.echo();
    assert.is(MethodProxy.find(echo.constructor, 'echo'), proxy);
    assert.is(proxy.method, method);
    assert.ok(Object.isFrozen(proxy));
  });

  test('superName names a stub that runs the original', () => {
    const echo = Enhancer.create(Echo, () => 'intercepted');
    const proxy = MethodProxy.find(echo.constructor, 'echo');
    assert.is(proxy.superName, 'CGLIB$echo$0');
    assert.equal([echo[proxy.superName](1), proxy.invokeSuper(echo, [2]), proxy.invokeSuper(echo, [])], [[1], [2], []]);
    assert.equal([proxy.invoke(echo, []), proxy.invoke(new Echo(), [])], ['intercepted', []]);
  });

  test('invokeSuper passes any number of arguments, however many are declared, also to a replacement', () => {
    class Lists {
      short(first) {
        return [this, first, ...arguments];
      }
      long(first, second, third) {
        return [this, first ?? second ?? third, ...arguments];
      }
    }
    const lists = Enhancer.create(Lists, passThrough);
    for (const name of ['short', 'long']) {
      for (let count = 0; count <= 9; count++) {
        const args = Array.from({ length: count }, (_, index) => index + 1);
        const [self, ...received] = lists[name](...args);
        assert.is(self, lists);
        assert.equal(received, [args[0], ...args]);
      }
      Lists.prototype[name] = () => 'replaced';
      assert.equal([lists[name](1), lists[name](1, 2, 3)], ['replaced', 'replaced']);
    }
  });

  test('find tells a getter from a setter, and takes symbols and subclasses', () => {
    class Mine extends new Enhancer(EveryKind, () => 'intercepted').createClass() {}
    const mine = new Mine();
    MethodProxy.find(Mine, 'size', 'setter').invokeSuper(mine, [4]);
    assert.is(MethodProxy.find(Mine, 'size', 'getter').invokeSuper(mine), 4);
    assert.equal([...MethodProxy.find(Mine, Symbol.iterator).invokeSuper(mine)], ['item']);
  });

  test('find gives undefined for a member that goes to no interceptor', () => {
    const Enhanced = new Enhancer(Nested)
      .route(named('init'), passThrough)
      .route(
        named('inner'),
        fixedValue(() => 1),
      )
      .createClass();
    for (const args of [['inner'], ['outer'], ['missing'], ['init', 'getter']]) {
      assert.is(MethodProxy.find(Enhanced, ...args), undefined);
    }
  });

  test('find refuses bad input', () => {
    const account = Enhancer.create(Account, passThrough);
    throwsCode(() => MethodProxy.find(Account, 'deposit'), 'NOT_ENHANCED', 'Account');
    throwsCode(() => MethodProxy.find(account, 'deposit'), 'NOT_A_CLASS');
    throwsCode(() => MethodProxy.find(account.constructor), 'INVALID_ARGUMENT', 'a string or a symbol');
    throwsCode(() => MethodProxy.find(account.constructor, 'balance', 'get'), 'INVALID_ARGUMENT', 'getter');
  });

  test('arguments that were spread by mistake are refused', () => {
    const account = Enhancer.create(Account, passThrough);
    for (const member of [['deposit'], ['balance', 'setter']]) {
      const proxy = MethodProxy.find(account.constructor, ...member);
      for (const args of [5, null, true, { id: 1 }]) {
        throwsCode(() => proxy.invokeSuper(account, args), 'INVALID_ARGUMENT', 'an array');
        throwsCode(() => proxy.invoke(new Account(), args), 'INVALID_ARGUMENT', 'an array');
      }
    }
  });

  test('the argument list can be left out only where there are no parameters', async () => {
    class Shop {
      field = (limit = 1) => limit;
      set price(_value) {}
      one(id) {
        return id;
      }
      async later(id) {
        return id;
      }
      optional(limit = 10) {
        return limit;
      }
      rest(...ids) {
        return ids;
      }
      old() {
        return arguments[0];
      }
      none() {
        return 'none';
      }
      async laterNone() {
        return 'none';
      }
    }
    const slips = [
      (obj, method, args, proxy) => proxy.invokeSuper(obj),
      (obj, method, args, proxy) => proxy.invoke(new Shop()),
      { invoke: (obj, method) => method.invoke(new Shop()) },
    ];
    const Inner = new Enhancer(Shop, passThrough).createClass();
    for (const slip of slips) {
      for (const Class of [Shop, Inner]) {
        const shop = new Enhancer(Class, slip).setFields(['field']).create();
        for (let round = 0; round < 3; round++) {
          for (const name of ['one', 'later', 'optional', 'rest', 'old', 'field'])
            throwsCode(() => shop[name](1), 'INVALID_ARGUMENT', `Shop.${name}`, 'Pass args');
          throwsCode(() => (shop.price = 1), 'INVALID_ARGUMENT', 'Shop.price');
          assert.equal([shop.none(), await shop.laterNone()], ['none', 'none']);
        }
      }
    }
  });

  test('a copy has only the public members', () => {
    const proxy = Enhancer.create(Echo, (obj, method, args, proxy) => proxy).echo();
    assert.equal(Reflect.ownKeys({ ...proxy }), ['method', 'superName', 'invokeSuper', 'invoke']);
  });
});
