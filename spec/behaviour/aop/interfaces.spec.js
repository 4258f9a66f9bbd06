import { defineInterface } from 'cglib-ts';
import { ProxyFactory, getTarget, hotSwappableTarget, lazyTarget } from 'cglib-ts/aop';
import * as assert from 'uvu/assert';
import { Account, tagging, throwing } from '../../support/advice.js';
import { throwsCode } from '../../support/errors.js';
import { onBothBackends } from '../../support/suites.js';

const Readable = defineInterface('Readable', { balance: 'getter' });
const Depository = defineInterface('Depository', { deposit: 'method', itself: 'method', owner: 'property' }, [
  Readable,
]);
const Lockable = defineInterface('Lockable', { lock: 'method', locked: 'getter' });

class Lock {
  #locked = false;
  get locked() {
    return this.#locked;
  }
  lock() {
    this.#locked = true;
    return this;
  }
}

onBothBackends('a ProxyFactory with interfaces', (test) => {
  test('the proxy shows only their members', () => {
    const target = new Account();
    const proxy = new ProxyFactory(target).addInterface(Depository).getProxy();
    proxy.owner = 'Grace';
    assert.equal([proxy.deposit(1), proxy.balance, target.owner, proxy.depositTwice], [1, 1, 'Grace', undefined]);
    assert.equal(
      [proxy instanceof Depository, proxy instanceof Readable, proxy instanceof Account],
      [true, true, false],
    );
    assert.is(proxy.itself(), proxy);
    assert.is(getTarget(proxy), target);
  });

  test('a pointcut can name the interface or the class', () => {
    for (const [pointcut, expected] of [
      ['within(Depository)', 'a(1)'],
      ['within(Account)', 'a(1)'],
      ['within(Readable+)', 'a(1)'],
      ['within(Readable)', 1],
    ]) {
      const proxy = new ProxyFactory(new Account())
        .addInterface(Depository)
        .addAdvisor({ pointcut, advice: tagging('a') })
        .getProxy();
      assert.is(proxy.deposit(1), expected, pointcut);
    }
  });

  test('a member that two interfaces declare belongs to both', () => {
    const Other = defineInterface('Other', { deposit: 'method' });
    const factory = new ProxyFactory(new Account()).addInterface(Depository).addInterface(Other);
    assert.is(
      factory
        .addAdvisor({ pointcut: 'within(Other) && within(Depository)', advice: tagging('a') })
        .getProxy()
        .deposit(1),
      'a(1)',
    );
  });

  test('the implementation decides whether a member is async', async () => {
    const Job = defineInterface('Job', { run: 'method' });
    class AsyncJob {
      async run() {
        return 1;
      }
    }
    const guarded = (target) =>
      new ProxyFactory(target)
        .addInterface(Job)
        .addAdvice({ async before() {} })
        .getProxy();
    assert.equal([await guarded(new AsyncJob()).run(), await guarded({ run: async () => 2 }).run()], [1, 2]);
    throwsCode(() => guarded({ run: () => 3 }).run(), 'ASYNC_ADVICE', 'Job.run');
  });

  test('without a target, around advice answers the calls', async () => {
    const advice = { invoke: (call) => [call.method.name, call.method.isAbstract, call.args, call.target] };
    const proxy = new ProxyFactory().addInterface(Depository).addAdvice(advice).getProxy();
    assert.equal(proxy.deposit(1), ['deposit', true, [1], undefined]);
    assert.is(await proxy, proxy);
    throwsCode(() => proxy.balance, 'ABSTRACT_METHOD', 'Readable.balance');
  });

  test('a call that nothing answers names the member', () => {
    const proceeding = new ProxyFactory().addInterface(Depository).addAdvice({ invoke: (call) => call.proceed() });
    throwsCode(() => proceeding.getProxy().deposit(1), 'ABSTRACT_METHOD', 'Depository.deposit');
    throwsCode(
      () => new ProxyFactory({}).addInterface(Depository).getProxy().deposit(1),
      'INVALID_TARGET',
      'Depository.deposit',
    );
  });

  test('a class serves as an interface, for a target from a source too', () => {
    const source = hotSwappableTarget({ deposit: () => 'stub' });
    const proxy = new ProxyFactory().setTargetSource(source).addInterface(Account).getProxy();
    assert.is(proxy.deposit(1), 'stub');
    source.swap(new Account());
    assert.is(proxy.deposit(1), 1);
  });
});

onBothBackends('introductions', (test) => {
  test('the delegate answers the new members, under advice', () => {
    const calls = [];
    const [target, lock] = [new Account(), new Lock()];
    const advice = { before: (_method, _args, receiver) => void calls.push(receiver) };
    const proxy = new ProxyFactory(target).addIntroduction(Lockable, lock).addAdvice(advice).getProxy();
    assert.is(proxy.lock(), proxy);
    assert.equal(
      [proxy.locked, proxy.deposit(1), proxy instanceof Lockable, proxy instanceof Account],
      [true, 1, true, true],
    );
    assert.ok(calls.length === 2 && calls[0] === lock && calls[1] === target);
    assert.is(target.lock, undefined);
  });

  test("an introduction outranks the target's methods and fields", () => {
    class Door {
      locked = 'field';
      lock() {
        return 'method';
      }
    }
    for (const target of [new Door(), { locked: 'field', lock: () => 'function' }]) {
      const proxy = new ProxyFactory(target).addIntroduction(Lockable, new Lock()).getProxy();
      JSON.stringify(proxy);
      assert.is(proxy.lock().locked, true);
    }
  });

  test('they work beside interfaces, and alone', () => {
    const beside = new ProxyFactory(new Account())
      .addInterface(Depository)
      .addIntroduction(Lockable, new Lock())
      .getProxy();
    assert.equal([beside.deposit(1), beside.locked, beside instanceof Account], [1, false, false]);
    const alone = new ProxyFactory()
      .addIntroduction(Lockable, new Lock())
      .addIntroduction(Readable, { balance: 3 })
      .getProxy();
    assert.equal([alone.lock().locked, alone.balance], [true, 3]);
  });

  test('they do not load a lazy target', () => {
    const source = lazyTarget(Account, throwing(new Error('loaded')));
    assert.is(
      new ProxyFactory().setTargetSource(source).addIntroduction(Lockable, new Lock()).getProxy().lock().locked,
      true,
    );
  });
});
