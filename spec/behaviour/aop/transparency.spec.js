// What the language does with an object, it does with the advised one.
import { ClassLoader, Enhancer, defineInterface, newProxyInstance } from 'cglib-ts';
import { ProxyFactory, autoProxy, currentProxy, hotSwappableTarget, lazyTarget } from 'cglib-ts/aop';
import * as assert from 'uvu/assert';
import { Account, Runner, deferred, proxyOf, watcher } from '../../support/advice.js';
import { thrownBy, throwsCode } from '../../support/errors.js';
import { forEach, observer, onEveryWay } from '../../support/every-way.js';
import { onBothBackends } from '../../support/suites.js';
import { UNWOVEN, without } from '../../support/ways.js';

onEveryWay('an object that inherits from an advised one', UNWOVEN, (test) => {
  const defineContext = () =>
    class Context {
      user = 'nobody';
      greet = () => 'hello';
      constructor() {
        Object.defineProperty(this, 'id', { value: 1, enumerable: true });
      }
      describe() {
        return 'context';
      }
    };

  test('keeps its writes to itself', (create) => {
    const parent = create(defineContext, watcher());
    const [first, second] = [Object.create(parent), Object.create(parent)];
    const own = { user: 'ann', added: 1, greet: () => 'hi', describe: () => 'child', [Symbol.for('key')]: 2 };
    Object.assign(first, own);
    for (const key of Reflect.ownKeys(own)) assert.is(Object.getOwnPropertyDescriptor(first, key)?.value, own[key]);
    for (const other of [parent, second]) {
      assert.equal(
        [other.user, other.added, other.greet(), other.describe()],
        ['nobody', undefined, 'hello', 'context'],
      );
    }
    parent.user = 'bob';
    assert.equal([first.user, second.user], ['ann', 'bob']);
  });

  test(
    'cannot hide a read-only field by writing to it',
    (create) => {
      const child = Object.create(create(defineContext, watcher()));
      child.describe();
      assert.instance(
        thrownBy(() => (child.id = 2)),
        TypeError,
      );
      assert.is(child.id, 1);
    },
    // Only a fetch could tell that the field is read-only.
    without(UNWOVEN, 'a pooled target'),
  );
});

onBothBackends('conversions of a proxy that shows only interfaces', (test) => {
  const Priced = defineInterface('Priced', { price: 'method' });
  class Money {
    #cents = 150;
    price() {}
    toString() {
      return `$${this.#cents / 100}`;
    }
    valueOf() {
      return this.#cents;
    }
  }
  const showing = (source) => new ProxyFactory().setTargetSource(source).addInterface(Priced).getProxy();
  const around = (target) => new ProxyFactory(target).addInterface(Priced).getProxy();
  const conversionsOf = (value) => [String(value), `${value}`, value + 1, Number(value), value + '', [value].join()];

  test("are the target's, wherever that comes from", () => {
    const proxies = {
      target: around(new Money()),
      lazy: showing(lazyTarget(Money, () => new Money())),
      swappable: showing(hotSwappableTarget(new Money())),
      pooled: showing({ targetClass: Money, getTarget: () => new Money() }),
      'proxy of a proxy': around(around(new Money())),
    };
    return forEach(proxies, (proxy) => assert.equal(conversionsOf(proxy), conversionsOf(new Money())));
  });

  test('also where the target converts in another way, or not at all', () => {
    const targets = {
      'only toString': { toString: () => 'text' },
      'only valueOf': { valueOf: () => 5 },
      toPrimitive: { [Symbol.toPrimitive]: (hint) => ({ string: 'text', number: 1, default: 'either' })[hint] },
      date: new Date(0),
      array: [1, 2],
      plain: {},
    };
    return forEach(targets, (target) =>
      assert.equal(conversionsOf(around(Object.assign(target, { price() {} }))), conversionsOf(target)),
    );
  });

  test('go through the advice of a conversion that an interface declares', () => {
    const advice = watcher();
    const Printable = defineInterface('Printable', { toString: 'method' });
    const proxy = new ProxyFactory(new Date(0)).addInterface(Printable).addAdvice(advice).getProxy();
    assert.equal([String(proxy), advice.seen], [String(new Date(0)), ['toString']]);
  });

  test('do not give the target away, or fetch one that has nothing to say', () => {
    const proxy = around({ price() {}, toString: () => 'text' });
    assert.is(proxy.valueOf(), proxy);
    class Silent {
      price() {}
    }
    assert.is(String(showing(lazyTarget(Silent, assert.unreachable))), '[object Object]');
  });
});

onBothBackends('a built-in class as an interface', (test) => {
  test('the length of an Array follows its target', () => {
    const list = [];
    const forward = (_, { name, kind }, args) => (kind === 'getter' ? list[name] : list[name](...args));
    const proxy = newProxyInstance([Array], forward);
    proxy.push('a');
    assert.is(proxy.length, 1);
  });
});

onBothBackends('currentProxy() in a target source', (test) => {
  test('is the proxy, for a call and for a field', () => {
    const seen = [];
    const note = () => (seen.push(currentProxy()), new Account());
    const exposing = (source) => new ProxyFactory().setTargetSource(source).setExposeProxy(true).getProxy();
    const uses = {
      call: (proxy) => proxy.deposit(1),
      getter: (proxy) => proxy.balance,
      read: (proxy) => proxy.owner,
      write: (proxy) => (proxy.owner = 'Grace'),
    };
    return forEach(uses, (use) => {
      const lazy = exposing(lazyTarget(Account, note, ['owner']));
      const pooled = exposing({ targetClass: Account, fields: ['owner'], getTarget: note, releaseTarget: note });
      use(lazy);
      use(pooled);
      assert.is(seen.length, 3);
      for (const proxy of [lazy, pooled, pooled]) assert.ok(seen.shift() === proxy);
    });
  });
});

onBothBackends('a promise that a pooled target gives twice', (test) => {
  test('is the same both times, and each call gives its target back when it settles', async () => {
    for (const advice of [watcher(), observer()]) {
      const gate = deferred();
      let borrowed = 0;
      const source = {
        targetClass: Runner,
        getTarget: () => (borrowed++, new Runner()),
        releaseTarget: () => borrowed--,
      };
      const runner = new ProxyFactory().setTargetSource(source).addAdvice(advice).getProxy();
      const [first, second] = [1, 2].map(() => runner.sync(() => gate.promise));
      assert.equal([first === second, borrowed], [true, 2]);
      gate.resolve(1);
      assert.equal([await second, borrowed], [1, 0]);
    }
  });
});

onBothBackends('the options of autoProxy', (test, { newLoader, backend }) => {
  class Service {
    current() {
      return [currentProxy()];
    }
  }
  const all = [{ advice: watcher() }];

  test('exposeProxy makes currentProxy() work, and is off by default', () => {
    const proxy = autoProxy(all, { exposeProxy: true })(new Service());
    assert.is(proxy.current()[0], proxy);
    for (const options of [undefined, { exposeProxy: false }, { exposeProxy: undefined }, { loader: undefined }]) {
      throwsCode(() => autoProxy(all, options)(new Service()).current(), 'NO_CURRENT_PROXY');
    }
  });

  test('a loader is used, in the options or in their place', () => {
    for (const optionsOf of [
      (loader) => loader,
      (loader) => ({ loader }),
      (loader) => ({ loader, exposeProxy: true }),
    ]) {
      const loader = new ClassLoader({ codegen: false });
      assert.is(Enhancer.getBackend(autoProxy(all, optionsOf(loader))(new Service())), 'closures');
      assert.is(Enhancer.getBackend(autoProxy(all, optionsOf(newLoader()))(new Service())), backend);
    }
  });

  test('bad options are refused at once', () => {
    throwsCode(() => autoProxy(all, true), 'INVALID_ARGUMENT', 'second argument of autoProxy()');
    throwsCode(() => autoProxy(all, { exposeproxy: true }), 'INVALID_ARGUMENT', 'exposeProxy');
    throwsCode(() => autoProxy(all, { exposeProxy: 'yes' }), 'INVALID_ARGUMENT', 'exposeProxy');
    throwsCode(() => autoProxy(all, { loader: {} }), 'INVALID_ARGUMENT', 'ClassLoader');
  });
});

onBothBackends('a function as a target', (test) => {
  test('is refused, and the message names instrument()', () => {
    for (const target of [Account, () => {}]) {
      throwsCode(() => proxyOf(target), 'INVALID_TARGET', 'instrument()');
      throwsCode(() => new ProxyFactory().setTarget(target), 'INVALID_TARGET', 'instrument()');
      throwsCode(() => hotSwappableTarget(target), 'INVALID_TARGET', 'instrument()');
    }
  });
});
