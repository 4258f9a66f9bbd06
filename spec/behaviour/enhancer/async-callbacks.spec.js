import { Enhancer, MethodProxy } from 'cglib-ts';
import * as assert from 'uvu/assert';
import { throwsCode } from '../../support/errors.js';
import { onBothBackends } from '../../support/suites.js';

const accountsClass = () =>
  class Accounts {
    isAdmin() {
      return false;
    }
    get isLocked() {
      return false;
    }
    set owner(name) {
      this.name = name;
    }
    promised() {
      return Promise.resolve('promised');
    }
    async loaded() {
      return 'loaded';
    }
  };

/** Each takes an object that calls may be forwarded to. */
const CALLBACKS = {
  'an async function': () => async (obj, method, args, proxy) => proxy.invokeSuper(obj, args),
  'an async intercept': () => ({ intercept: async (obj, method, args, { invokeSuper }) => invokeSuper(obj, args) }),
  'an async function that forwards': (target) => async (obj, method, args, proxy) => proxy.invoke(target, args),
  'an async handler': (target) => ({ invoke: async (obj, method, args) => method.invoke(target, args) }),
};

onBothBackends('a callback that is async', (test) => {
  for (const [title, callbackFor] of Object.entries(CALLBACKS)) {
    test(`${title} is refused around a plain result, and works around a promise`, async () => {
      const Accounts = accountsClass();
      const target = new Accounts();
      const accounts = Enhancer.create(Accounts, callbackFor(target));
      for (let round = 0; round < 5; round++) {
        throwsCode(() => accounts.isAdmin(), 'ASYNC_ADVICE', 'Accounts.isAdmin');
        throwsCode(() => accounts.isLocked, 'ASYNC_ADVICE', 'Accounts.isLocked');
        assert.equal([await accounts.promised(), await accounts.loaded()], ['promised', 'loaded']);
      }
      accounts.owner = 'ann';
      assert.is(accounts.name ?? target.name, 'ann');
    });
  }

  test('may give an answer of its own', async () => {
    assert.is(await Enhancer.create(accountsClass(), async () => 'answer').isAdmin(), 'answer');
  });

  test('gets the same MethodProxy in each call', async () => {
    const accounts = Enhancer.create(accountsClass(), async (obj, method, args, proxy) => proxy);
    const proxy = await accounts.promised();
    assert.is(await accounts.promised(), proxy);
    assert.instance(proxy, MethodProxy);
    assert.is(proxy.method.name, 'promised');
  });

  test('passes on the refusal of one further in', () => {
    const passing = CALLBACKS['an async function'];
    const Inner = new Enhancer(accountsClass(), passing()).createClass();
    const accounts = new (new Enhancer(Inner, passing()).createClass())();
    throwsCode(() => accounts.isAdmin(), 'ASYNC_ADVICE');
  });
});
