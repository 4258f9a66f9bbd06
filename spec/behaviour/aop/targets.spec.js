import { named } from 'cglib-ts';
import { ProxyFactory, autoProxy, getTarget, hotSwappableTarget } from 'cglib-ts/aop';
import * as assert from 'uvu/assert';
import { Account, Runner, proxyOf, tagging, watcher } from '../../support/advice.js';
import { thrownBy } from '../../support/errors.js';
import { onBothBackends } from '../../support/suites.js';

onBothBackends('kinds of target', (test) => {
  test('the proxy is an instance of the class, and members without advice also run on the target', () => {
    const target = new Account();
    const proxy = new ProxyFactory(target).addAdvisor({ pointcut: named('itself'), advice: watcher() }).getProxy();
    proxy.balance = 1;
    assert.equal([proxy.deposit(2), proxy.balance, target.balance], [3, 3, 3]);
    assert.instance(proxy, Account);
    assert.is(proxy.constructor, Account);
    assert.equal([proxy.deposit.name, proxy.deposit.length], ['deposit', 1]);
  });

  test('making a proxy runs no constructor and no getter', () => {
    const log = [];
    class Touchy {
      constructor() {
        log.push('constructor');
        Object.defineProperty(this, 'own', { get: () => log.push('own'), enumerable: true });
      }
      get inherited() {
        return log.push('inherited');
      }
    }
    const target = new Touchy();
    proxyOf(target, watcher());
    autoProxy([{ pointcut: () => true, advice: watcher() }])(target);
    new ProxyFactory().setTargetSource(hotSwappableTarget(target)).getProxy();
    assert.equal(log, ['constructor']);
  });

  test('a Map', () => {
    const advice = watcher();
    const proxy = proxyOf(new Map(), advice);
    assert.is(proxy.set('a', 1).set('b', 2), proxy);
    assert.equal(
      [proxy.size, [...proxy].join(), Object.prototype.toString.call(proxy)],
      [2, 'a,1,b,2', '[object Map]'],
    );
    assert.equal(advice.seen, ['set', 'set', 'Symbol(Symbol.iterator)']);
  });

  test('other built-ins', () => {
    const of = (target) => proxyOf(target, watcher());
    assert.ok(of(new Set([1])).has(1));
    assert.equal([+of(new Date(5)), JSON.stringify(of(new Date(0)))], [5, '"1970-01-01T00:00:00.000Z"']);
    assert.is('a-b'.replace(of(/-/), '+'), 'a+b');
    assert.is(String(of(new RangeError('no'))), 'RangeError: no');
    assert.is(of(new URL('http://example.test/a')).pathname, '/a');
    const bytes = of(new Uint8Array(2));
    bytes[1] = 7;
    assert.equal([bytes.length, ...bytes], [2, 0, 7]);
  });

  test('an array', () => {
    const proxy = proxyOf([1], watcher());
    proxy.push(2);
    proxy[2] = 3;
    assert.equal([proxy.length, proxy[1], [...proxy]], [3, 2, [1, 2, 3]]);
    assert.is(JSON.stringify({ proxy }), '{"proxy":[1,2,3]}');
  });

  test('a frozen object', () => {
    const proxy = proxyOf(
      Object.freeze({
        size: 2,
        double() {
          return this.size * 2;
        },
      }),
      tagging('a'),
    );
    assert.is(proxy.double(), 'a(4)');
    assert.instance(
      thrownBy(() => (proxy.size = 3)),
      TypeError,
    );
    assert.instance(
      thrownBy(() => (proxy.added = 3)),
      TypeError,
    );
    assert.equal(Object.keys(proxy), ['size', 'double']);
    assert.is(proxyOf(Object.freeze(new Account()), tagging('a')).deposit(1), 'a(1)');
  });

  test('a plain object with functions and accessors', () => {
    let stored = 1;
    const target = {
      get value() {
        return stored;
      },
      set value(next) {
        stored = next;
      },
      get readOnly() {
        return this;
      },
      set writeOnly(next) {
        stored = -next;
      },
      read() {
        return this === target && this.value;
      },
    };
    const advice = watcher();
    const proxy = new ProxyFactory(target).addAdvisor({ pointcut: () => true, advice }).getProxy();
    proxy.value += 1;
    assert.is(proxy.read(), 2);
    proxy.writeOnly = 5;
    assert.is(proxy.readOnly, proxy);
    assert.is(proxy.writeOnly, undefined);
    assert.instance(
      thrownBy(() => (proxy.readOnly = 1)),
      TypeError,
    );
    assert.is(stored, -5);
    assert.equal(advice.seen, ['get value', 'set value', 'read', 'set writeOnly', 'get readOnly']);
  });

  test('an object without a prototype', () => {
    const proxy = proxyOf(
      Object.assign(Object.create(null), {
        size: 1,
        read() {
          return this.size;
        },
      }),
      tagging('a'),
    );
    proxy.size = 2;
    assert.equal([proxy.read(), proxy.toString, JSON.stringify(proxy)], ['a(2)', undefined, '{"size":2}']);
  });

  test("Object.prototype's members take no advice, unless the target has its own", () => {
    const advice = watcher();
    assert.is(String(proxyOf(new Account(), advice)), '[object Object]');
    assert.is(String(proxyOf({ toString: () => 'own' }, advice)), 'own');
    assert.equal(advice.seen, ['toString']);
    assert.is(proxyOf({ constructor: 'data' }).constructor, 'data');
  });

  test('a function-style class, and an object that inherits from a plain one', () => {
    function Legacy() {
      this.size = 1;
    }
    Legacy.prototype = {
      read() {
        return this.size;
      },
    };
    for (const target of [new Legacy(), Object.create(new Legacy())]) {
      assert.is(proxyOf(target, tagging('a')).read(), 'a(1)');
    }
  });

  test('a method that is replaced later, on the class or on the target, runs under the advice', () => {
    class Service {
      run() {
        return 'original';
      }
    }
    const target = new Service();
    const proxy = proxyOf(target, tagging('a'));
    Service.prototype.run = () => 'on class';
    Service.prototype.added = () => 'added';
    assert.equal([proxy.run(), proxy.added()], ['a(on class)', 'a(added)']);
    target.run = () => 'on target';
    assert.is(proxy.run(), 'a(on target)');
  });

  test('a method that is called on something else takes its advice along', () => {
    const { deposit, sync } = {
      deposit: proxyOf(new Account(), tagging('a')).deposit,
      sync: proxyOf(new Runner(), tagging('a')).sync,
    };
    assert.is(deposit.call(new Account(), 1), 'a(1)');
    assert.is(
      sync(() => 2),
      'a(2)',
    );
    assert.is(deposit.call(proxyOf(new Account(), tagging('b'), tagging('c')), 1), 'b(c(1))');
  });

  test("the proxy's prototype can be read and written without reaching any target", () => {
    const target = new Account();
    const prototype = Object.getPrototypeOf(proxyOf(target));
    assert.is(prototype.owner, undefined);
    prototype.note = 1;
    assert.equal([prototype.note, target.note], [1, undefined]);
  });

  test('getTarget gives the target, and anything else as it is', () => {
    const target = new Account();
    assert.is(getTarget(proxyOf(target)), target);
    assert.is(getTarget(target), target);
  });
});
