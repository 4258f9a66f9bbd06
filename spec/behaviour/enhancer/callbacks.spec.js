import { Enhancer, Method, MethodProxy, NoOp, dispatcher, fixedValue, lazyLoader } from 'cglib-ts';
import * as assert from 'uvu/assert';
import { Account, Echo, EveryKind, Nested } from '../../../fixtures/classes/basics.js';
import { labelOf } from '../../support/call-recorder.js';
import { thrownBy, throwsCode } from '../../support/errors.js';
import { onBothBackends } from '../../support/suites.js';

onBothBackends('callback kinds', (test) => {
  test('an interceptor gets the instance, the member, the arguments and a proxy', () => {
    const echo = Enhancer.create(Echo, function (...given) {
      return [this, ...given];
    });
    const [self, obj, method, args, proxy] = echo.echo(1, 2);
    assert.is(self, undefined);
    assert.is(obj, echo);
    assert.instance(method, Method);
    assert.equal(args, [1, 2]);
    assert.instance(proxy, MethodProxy);
  });

  test('{ intercept } and { invoke } keep their own this', () => {
    class Counter {
      #count = 0;
      intercept() {
        return ++this.#count;
      }
    }
    const handler = {
      count: 0,
      invoke() {
        return ++this.count;
      },
    };
    for (const callback of [new Counter(), handler]) {
      const echo = Enhancer.create(Echo, callback);
      assert.equal([echo.echo(), echo.echo()], [1, 2]);
    }
  });

  test('a handler gets the proxy, and forwards every kind of member through the Method', () => {
    const target = new Account(1);
    const calls = [];
    const account = Enhancer.create(Account, {
      invoke(proxy, method, args) {
        calls.push([proxy === account, labelOf(method), args]);
        return method.invoke(target, args);
      },
    });
    account.balance = 5;
    assert.equal([account.deposit(2), account.balance, target.balance], [7, 7, 7]);
    assert.equal(calls, [
      [true, 'set balance', [5]],
      [true, 'deposit', [2]],
      [true, 'get balance', []],
    ]);
  });

  test('NoOp overrides nothing', () => {
    const account = Enhancer.create(Account, NoOp, 3);
    assert.is(account.deposit, Account.prototype.deposit);
    assert.equal(Object.getOwnPropertyNames(Object.getPrototypeOf(account)), ['constructor']);
    assert.is(account.balance, 3);
  });

  test('fixedValue is asked on every call, with nothing', () => {
    const asked = [];
    const account = Enhancer.create(
      Account,
      fixedValue(function (...args) {
        return asked.push([this, args]);
      }),
    );
    assert.equal([account.deposit(9), account.balance], [1, 2]);
    assert.equal(asked, [
      [undefined, []],
      [undefined, []],
    ]);
  });

  test('lazyLoader loads once for each instance, at first use', () => {
    let loads = 0;
    const enhancer = new Enhancer(
      Account,
      lazyLoader(() => new Account(100 * ++loads)),
    );
    const Lazy = enhancer.createClass();
    const accounts = [enhancer.create(), enhancer.create(), new Lazy(), new Lazy()];
    assert.is(loads, 0);
    for (const account of accounts) account.deposit(1);
    assert.equal(
      accounts.map((account) => account.balance),
      [101, 201, 301, 401],
    );
  });

  test('what a lazyLoader loads for the constructor is kept', () => {
    let loads = 0;
    const nested = Enhancer.create(
      Nested,
      lazyLoader(() => (loads++, new Nested())),
    );
    assert.equal([loads, nested.outer(), loads], [1, 'outer(inner)', 1]);
  });

  test('lazyLoader loads again only if it threw', () => {
    const error = new Error('not yet');
    let loads = 0;
    const account = Enhancer.create(
      Account,
      lazyLoader(() => {
        if (++loads === 1) throw error;
        return new Account(7);
      }),
    );
    assert.is(
      thrownBy(() => account.balance),
      error,
    );
    assert.equal([account.balance, account.balance, loads], [7, 7, 2]);
  });

  test('a lazy object that its own load function uses is an error, not a stack overflow', () => {
    const account = Enhancer.create(
      Account,
      lazyLoader(() => account.balance),
    );
    throwsCode(() => account.deposit(1), 'INVALID_TARGET', 'own load function');
  });

  test('dispatcher is asked on every call, with the proxy', () => {
    const targets = [new Account(1), new Account(2)];
    const proxies = [];
    const account = Enhancer.create(
      Account,
      dispatcher((proxy) => targets[proxies.push(proxy) % 2]),
    );
    account.balance = 20;
    assert.equal([account.balance, account.deposit(1)], [1, 21]);
    assert.equal(
      proxies.map((proxy) => proxy === account),
      [true, true, true],
    );
  });

  test('a target that is missing, or lacks the method, is named', () => {
    for (const forward of [dispatcher, lazyLoader]) {
      for (const target of [undefined, null]) {
        const account = Enhancer.create(
          Account,
          forward(() => target),
        );
        throwsCode(() => account.deposit(1), 'INVALID_TARGET', 'Account.deposit');
        throwsCode(() => account.balance, 'INVALID_TARGET', 'Account.balance');
        throwsCode(() => (account.balance = 1), 'INVALID_TARGET', 'Account.balance');
      }
      const lacking = Enhancer.create(
        EveryKind,
        forward(() => ({ plain: 1 })),
      );
      throwsCode(() => lacking.plain(), 'INVALID_TARGET', 'EveryKind.plain');
      throwsCode(() => lacking[Symbol.iterator](), 'INVALID_TARGET', 'EveryKind[Symbol(Symbol.iterator)]');
    }
  });
});
