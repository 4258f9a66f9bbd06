import { defineInterface } from 'cglib-ts';
import { ProxyFactory, autoProxy, getTarget, hotSwappableTarget, lazyTarget } from 'cglib-ts/aop';
import * as assert from 'uvu/assert';
import { Account, Runner, STYLES, deferred, idle, tagging, throwing } from '../../support/advice.js';
import { rejectionOf, throwsCode, thrownBy } from '../../support/errors.js';
import { onBothBackends } from '../../support/suites.js';

function proxyFrom(source, ...advice) {
  return advice
    .reduce((factory, each) => factory.addAdvice(each), new ProxyFactory().setTargetSource(source))
    .getProxy();
}

class Pool {
  log = [];
  #made = 0;
  constructor(targetClass, fields) {
    Object.assign(this, { targetClass, fields });
  }
  getTarget() {
    const id = ++this.#made;
    this.log.push(`get ${id}`);
    return Object.assign(new this.targetClass(), { id });
  }
  releaseTarget({ id }) {
    this.log.push(`release ${id}`);
  }
}

onBothBackends('a lazy target', (test) => {
  const counting = (fields) => {
    const counter = { loads: 0 };
    counter.proxy = proxyFrom(lazyTarget(Account, () => ++counter.loads && new Account(), fields));
    return counter;
  };

  test('is not loaded by probes', async () => {
    const lazy = counting();
    const { proxy } = lazy;
    assert.is(await proxy, proxy);
    assert.equal(
      [proxy.__v_isRef, proxy.onModuleInit, proxy[Symbol.iterator], 'then' in proxy, String(proxy)],
      [undefined, undefined, undefined, false, '[object Object]'],
    );
    assert.instance(autoProxy([{ advice: tagging('a') }])(proxy), Account);
    assert.is(lazy.loads, 0);
  });

  test('is loaded once, by any use', () => {
    for (const use of [(proxy) => proxy.deposit(0), (proxy) => proxy.balance, (proxy) => (proxy.note = 1), getTarget]) {
      const lazy = counting();
      use(lazy.proxy);
      assert.is(lazy.loads, 1);
      use(lazy.proxy);
      assert.equal([lazy.proxy.owner, lazy.proxy.itself() === lazy.proxy, lazy.loads], ['Ada', true, 1]);
    }
  });

  test('is loaded by a use of its fields, though nobody has listed them', () => {
    const uses = [(proxy) => proxy.owner, JSON.stringify, (proxy) => ({ ...proxy }), (proxy) => 'owner' in proxy];
    for (const use of uses) assert.equal(use(counting().proxy), use(new Account()));
  });

  test('with a list of fields, is loaded by those alone', () => {
    const lazy = counting(['owner']);
    assert.equal([Object.keys(lazy.proxy), lazy.proxy.dispose, lazy.loads], [['owner'], undefined, 0]);
    assert.equal([lazy.proxy.owner, lazy.loads], ['Ada', 1]);
  });

  test('naming an accessor among the fields does not take its advice away', () => {
    const proxy = new ProxyFactory()
      .setTargetSource(lazyTarget(Account, () => new Account(), ['balance']))
      .addAdvisor({ pointcut: 'get(*.balance)', advice: tagging('a') })
      .getProxy();
    assert.is(proxy.balance, 'a(0)');
  });

  test('is loaded again after a failure, which an async method gives as a rejection', async () => {
    let loads = 0;
    const proxy = proxyFrom(lazyTarget(Runner, () => (++loads < 3 ? throwing('down')() : new Runner())));
    assert.is(
      thrownBy(() => proxy.sync()),
      'down',
    );
    assert.is(await rejectionOf(proxy.async()), 'down');
    assert.equal([proxy.sync(() => 1), proxy.sync(() => 2), loads], [1, 2, 3]);
  });

  test('can be described by an interface, or by an abstract class whose members are named as fields', () => {
    const Depository = defineInterface('Depository', { deposit: 'method' });
    const load = () => new Account();
    for (const source of [lazyTarget(Depository, load), lazyTarget(class Abstract {}, load, ['deposit'])]) {
      assert.is(proxyFrom(source, tagging('a')).deposit(1), 'a(1)');
    }
  });

  test('can be a promise, if that is its class', async () => {
    assert.is(await proxyFrom(lazyTarget(Promise, () => Promise.resolve(1))), 1);
  });
});

onBothBackends('a hot-swappable target', (test) => {
  test('swap moves methods, accessors and fields, and returns the old target', () => {
    const [first, second] = [new Account(), Object.assign(new Account(), { owner: 'Grace', extra: 1 })];
    const source = hotSwappableTarget(first);
    const proxy = proxyFrom(source, tagging('a'));
    proxy.deposit(1);
    assert.is(source.swap(second), first);
    assert.equal([proxy.deposit(5), proxy.balance, first.balance], ['a(5)', 5, 1]);
    assert.is(JSON.stringify(proxy), '{"owner":"Grace","extra":1}');
    assert.is(getTarget(proxy), second);
  });

  test('a function field that was read before follows the swap', () => {
    const source = hotSwappableTarget({ read: () => 'first' });
    const { read } = proxyFrom(source, tagging('a'));
    assert.is(read(), 'a(first)');
    source.swap({ read: () => 'second' });
    assert.is(read(), 'a(second)');
  });

  test('a read-only property can be written once the new target allows it', () => {
    const source = hotSwappableTarget({
      get size() {
        return 1;
      },
    });
    const proxy = proxyFrom(source);
    assert.instance(
      thrownBy(() => (proxy.size = 2)),
      TypeError,
    );
    source.swap({ size: 3 });
    proxy.size += 1;
    assert.is(source.getTarget().size, 4);
  });

  test('a call that is under way keeps its target', async () => {
    const first = new Account();
    const source = hotSwappableTarget(first);
    const call = proxyFrom(source, { invoke: (invocation) => idle().then(() => invocation.proceed()) }).deposit(1);
    source.swap(new Account());
    await call;
    assert.is(first.balance, 1);
  });

  test('a new target that lacks a method is reported by name', () => {
    const source = hotSwappableTarget(new Account());
    const proxy = proxyFrom(source);
    source.swap({});
    throwsCode(() => proxy.deposit(1), 'INVALID_TARGET', 'Account.deposit');
  });
});

onBothBackends('a pooled target', (test) => {
  test('a misspelt releaseTarget is refused, and other members of the source are not', () => {
    const source = { targetClass: Runner, getTarget: () => new Runner(), size: 3, release() {}, releaseTargets() {} };
    class Pool {
      releaseTraget() {}
    }
    throwsCode(() => proxyFrom({ ...source, releaseTaget() {} }), 'INVALID_TARGET', 'Write "releaseTarget"');
    throwsCode(() => proxyFrom(Object.assign(new Pool(), source)), 'INVALID_TARGET', '"releaseTraget"');
    assert.instance(proxyFrom(source), Runner);
  });

  for (const style of STYLES) {
    test(`is released once after a ${style} call, however that ends`, async () => {
      const pool = new Pool(Runner);
      const proxy = proxyFrom(pool, { after: () => void pool.log.push('after') });
      assert.is(await proxy[style]((self) => self), proxy);
      assert.is(await rejectionOf((async () => proxy[style](throwing('no')))()), 'no');
      assert.equal(pool.log, ['get 1', 'after', 'release 1', 'get 2', 'after', 'release 2']);
    });

    test(`is released when advice refuses a ${style} call`, async () => {
      const pool = new Pool(Runner);
      assert.is(await rejectionOf((async () => proxyFrom(pool, { before: throwing('no') })[style]())()), 'no');
      assert.equal(pool.log, ['get 1', 'release 1']);
    });
  }

  test('overlapping calls hold a target each until they settle', async () => {
    const pool = new Pool(Runner);
    const proxy = proxyFrom(pool);
    const gates = [deferred(), deferred()];
    const calls = gates.map((gate) => proxy.promising((self) => gate.promise.then(() => self.id)));
    gates[1].resolve();
    assert.is(await calls[1], 2);
    assert.equal(pool.log, ['get 1', 'get 2', 'release 2']);
    gates[0].resolve();
    assert.is(await calls[0], 1);
    assert.equal(pool.log.slice(3), ['release 1']);
  });

  test('is held until the generator or lazy query that it returned has ended', async () => {
    const query = () => ({ then: (resolve) => resolve(1) });
    const rows = function* () {
      yield* [1, 2];
    };
    const laterRows = async function* () {
      yield* [1, 2];
    };
    const cases = [
      ['sync', rows, (result) => [...result]],
      ['sync', rows, ([first]) => first],
      ['sync', rows, (result) => thrownBy(() => result.throw('no'))],
      ['async', rows, (result) => [...result]],
      ['sync', laterRows, async (result) => (await result.next(), result.return())],
      ['sync', query, async (result) => await result],
    ];
    for (const [style, make, finish] of cases) {
      const pool = new Pool(Runner);
      const returned = proxyFrom(pool)[style](make);
      const result = style === 'async' ? await returned : returned;
      await idle();
      assert.equal(pool.log, ['get 1']);
      await finish(result);
      assert.equal(pool.log, ['get 1', 'release 1']);
    }
  });

  test('is not held for a lazy object that it keeps in a field', () => {
    const pool = new Pool(Runner);
    proxyFrom(pool).sync((self) => (self.ready = { then() {} }));
    assert.equal(pool.log, ['get 1', 'release 1']);
  });

  test('is refused and given back if it is of a subclass whose advice the proxy lacks', () => {
    class Savings extends Account {
      interest() {
        return 1;
      }
    }
    const proxyWith = (pool, pointcut) =>
      new ProxyFactory()
        .setTargetSource({
          targetClass: Account,
          getTarget: () => pool.getTarget(),
          releaseTarget: (it) => pool.releaseTarget(it),
        })
        .addAdvisor({ pointcut, advice: tagging('a') })
        .getProxy();
    for (const pointcut of ['target(Savings)', 'within(Savings)']) {
      const pool = new Pool(Savings);
      throwsCode(() => proxyWith(pool, pointcut).deposit(1), 'INVALID_TARGET', 'would miss its advice');
      assert.equal(pool.log, ['get 1', 'release 1']);
    }
    const proxy = proxyWith(new Pool(Savings), 'target(Account)');
    assert.equal([proxy.deposit(1), proxy.interest()], ['a(1)', 'a(1)']);
  });

  test('a retry uses the same target', () => {
    const pool = new Pool(Account);
    assert.equal(proxyFrom(pool, { invoke: (call) => [call.proceed(), call.proceed()] }).deposit(1), [1, 2]);
    assert.equal(pool.log, ['get 1', 'release 1']);
  });

  test('a field borrows a target, and a probe does not', async () => {
    const pool = new Pool(Account, ['id']);
    const proxy = await proxyFrom(pool);
    assert.equal([proxy.owner, proxy.id], [undefined, 1]);
    proxy.id = 2;
    assert.equal(pool.log, ['get 1', 'release 1', 'get 2', 'release 2']);
  });

  test('nothing is released if nothing was given, and a failed release is not repeated', () => {
    let releases = 0;
    const releaseTarget = () => ++releases && throwing('release')();
    assert.is(
      thrownBy(() => proxyFrom({ targetClass: Account, getTarget: throwing('empty'), releaseTarget }).deposit(1)),
      'empty',
    );
    assert.is(releases, 0);
    assert.is(
      thrownBy(() => proxyFrom({ targetClass: Account, getTarget: () => new Account(), releaseTarget }).deposit(1)),
      'release',
    );
    assert.is(releases, 1);
  });
});

onBothBackends('a request-scoped target', (test) => {
  test('each use goes to the current request', () => {
    class Session {
      user = 'nobody';
      greet = () => `hello ${this.user}`;
    }
    const sessions = [new Session(), new Session()];
    let current;
    const proxy = proxyFrom(
      { targetClass: Session, fields: ['user', 'greet'], getTarget: () => sessions[current] },
      tagging('a'),
    );
    current = 0;
    proxy.user = 'Ada';
    const { greet } = proxy;
    current = 1;
    assert.equal([greet(), JSON.stringify(proxy)], ['a(hello nobody)', '{"user":"nobody"}']);
    assert.is(getTarget(proxy), sessions[1]);
    current = 0;
    assert.is(proxy.greet(), 'a(hello Ada)');
    current = undefined;
    throwsCode(() => proxy.user, 'INVALID_TARGET', 'Session');
  });
});
