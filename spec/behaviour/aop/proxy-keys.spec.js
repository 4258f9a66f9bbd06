// A proxy shows its target as that is now, and a method that is taken off it keeps its advice.
import { defineInterface } from 'cglib-ts';
import { ProxyFactory, autoProxy } from 'cglib-ts/aop';
import * as assert from 'uvu/assert';
import { Account, proxyOf, tagging, watcher } from '../../support/advice.js';
import { thrownBy, throwsCode } from '../../support/errors.js';
import { onEveryWay } from '../../support/every-way.js';
import { onBothBackends } from '../../support/suites.js';
import { PROXIES } from '../../support/ways.js';

const defineCart = () =>
  class Cart {
    owner = 'Ann';
    coupon = 'SPRING';
    checkOut() {
      delete this.coupon;
      this.paid = true;
    }
    state() {
      return { ...this };
    }
    remove(item) {
      return `removed ${item}`;
    }
    async later() {
      return 'later';
    }
  };

const fromSource = (sourceOf) => (define, advisors) =>
  advisors
    .reduce((factory, advisor) => factory.addAdvisor(advisor), new ProxyFactory())
    .setTargetSource(sourceOf(new (define())()))
    .getProxy();

/** A source that is given a list of fields takes it to be complete, so these are given none. */
const WITHOUT_LIST = {
  ...PROXIES,
  'a pooled target': fromSource((target) => ({
    targetClass: target.constructor,
    getTarget: () => target,
    releaseTarget() {},
  })),
};

function keysIn(object) {
  const keys = [];
  for (const key in object) keys.push(key);
  return keys;
}

onEveryWay("a proxy's keys", WITHOUT_LIST, (test) => {
  test('follow the fields that the target gains and loses', (create) => {
    const cart = create(defineCart, watcher());
    cart.checkOut();
    assert.equal([{ ...cart }, keysIn(cart)], [{ owner: 'Ann', paid: true }, ['owner', 'paid']]);
    assert.equal(
      ['coupon', 'paid', 'remove'].map((name) => [name in cart, Object.hasOwn(cart, name)]),
      [
        [false, false],
        [true, true],
        [true, false],
      ],
    );
  });

  test('delete and defineProperty reach the target', (create) => {
    const cart = create(defineCart, watcher());
    delete cart.coupon;
    delete cart.remove;
    Object.defineProperty(cart, 'id', { value: 1, enumerable: true, writable: true, configurable: false });
    cart.id = 2;
    assert.equal([cart.state(), { ...cart }], Array(2).fill({ owner: 'Ann', id: 2 }));
    assert.equal([Reflect.deleteProperty(cart, 'id'), cart.id, cart.remove('tea')], [false, 2, 'removed tea']);
  });

  test('are refused once the target has left a frozen proxy behind', (create) => {
    const cart = Object.freeze(create(defineCart, watcher()));
    assert.equal([Object.isFrozen(cart), { ...cart }], [true, { owner: 'Ann', coupon: 'SPRING' }]);
    for (const name of ['owner', 'added'])
      assert.instance(
        thrownBy(() => (cart[name] = 'Bob')),
        TypeError,
      );
    cart.checkOut();
    for (const use of [Object.keys, () => 'coupon' in cart, () => Object.hasOwn(cart, 'paid')])
      throwsCode(() => use(cart), 'FROZEN', 'getTarget');
    assert.is(cart.state().paid, true);
  });

  test('can be written on a sealed proxy', (create) => {
    const cart = Object.seal(create(defineCart, watcher()));
    cart.owner = 'Bob';
    assert.equal([cart.state().owner, Reflect.deleteProperty(cart, 'owner')], ['Bob', false]);
  });
});

onBothBackends('what a proxy shows of its target', (test) => {
  test('an array is an array', () => {
    const list = [1];
    const proxy = proxyOf(list, watcher());
    list.push(2);
    assert.equal([Array.isArray(proxy), [0].concat(proxy), Object.keys(proxy)], [true, [0, 1, 2], ['0', '1']]);
    proxy.length = 1;
    assert.equal([list, Object.getOwnPropertyDescriptor(proxy, 'length').value], [[1], 1]);
  });

  test('a descriptor does not lead past the advice', () => {
    const target = {
      run: () => 'x',
      get size() {
        return 1;
      },
    };
    target.self = target;
    const proxy = new ProxyFactory(target).addAdvisor({ pointcut: () => true, advice: tagging('a') }).getProxy();
    const { run, size, self } = Object.getOwnPropertyDescriptors(proxy);
    assert.equal([run.value(), size.get(), size.set, self.value === proxy], ['a(x)', 'a(1)', undefined, true]);
  });

  test('a prototype that is put in front of its class has its say', () => {
    const proxy = proxyOf(new Account(), tagging('a'));
    const layer = {
      __proto__: Object.getPrototypeOf(proxy),
      added: () => 'added',
      deposit(amount) {
        return `layer(${super.deposit(amount)})`;
      },
    };
    Object.setPrototypeOf(proxy, layer);
    assert.equal([proxy.deposit(1), proxy.added(), proxy.owner], ['layer(a(1))', 'added', 'Ada']);
  });
});

onEveryWay('a method that is taken off a proxy', PROXIES, (test) => {
  test('takes the advice of that proxy, whatever it is called on', async (create) => {
    const Cart = defineCart();
    const [a, b] = ['a', 'b'].map((name) => create(() => Cart, tagging(name)));
    for (let round = 0; round < 3; round++) {
      const { remove } = a;
      assert.equal(
        [remove('tea'), ['tea'].map(b.remove), { remove }.remove('tea'), remove.call(proxyOf(new Account()), 'tea')],
        ['a(removed tea)', ['b(removed tea)'], 'a(removed tea)', 'a(removed tea)'],
      );
    }
    const advice = watcher();
    const { later } = create(() => Cart, advice);
    assert.equal([await later(), advice.seen], ['later', ['later']]);
  });
});

onBothBackends('a method that is taken off a proxy', (test) => {
  test('has the advice that was added before, also on a frozen proxy', () => {
    const factory = new ProxyFactory(new (defineCart())());
    const proxies = [factory.getProxy(), Object.freeze(factory.getProxy())];
    factory.addAdvice(tagging('a'));
    for (const { remove } of proxies) assert.is(remove('tea'), 'a(removed tea)');
  });

  test('is advised behind an interface too', () => {
    const Removes = defineInterface('Removes', { remove: 'method' });
    const detached = (factory, advice) => factory.addInterface(Removes).addAdvice(advice).getProxy().remove;
    assert.is(detached(new ProxyFactory(new (defineCart())()), tagging('a'))('tea'), 'a(removed tea)');
    assert.is(detached(new ProxyFactory(), { invoke: () => 'answered' })(), 'answered');
    throwsCode(detached(new ProxyFactory(), tagging('a')), 'ABSTRACT_METHOD', 'Removes.remove');
  });
});

onBothBackends('the options of autoProxy', (test) => {
  test('may be empty, and may have no unknown key', () => {
    assert.is(autoProxy([{ advice: tagging('a') }], {})(new Account()).deposit(1), 'a(1)');
    throwsCode(() => autoProxy([], { exposeProxy: true, laoder: undefined }), 'INVALID_ARGUMENT', '"loader"');
  });
});
