// Promises that a method shares with its caller, and what advice may do to them.
import { AsyncLocalStorage } from 'node:async_hooks';
import * as assert from 'uvu/assert';
import { idle, throwing } from '../../support/advice.js';
import { rejectionOf } from '../../support/errors.js';
import { HARMLESS, PASSING, WAITING, errorOf, forEach, observer, onEveryWay } from '../../support/every-way.js';
import { EVERY_WAY, WOVEN, unhandledDuring } from '../../support/node-ways.js';
import { PROXIES, WITHOUT_PROXY, without } from '../../support/ways.js';

const defineClient = () =>
  class Client {
    give({ promise }) {
      return promise;
    }
    get(error) {
      const promise = Promise.reject(error);
      promise.json = () => promise.then((response) => response);
      return promise;
    }
    incr(error, done) {
      const promise = Promise.reject(error);
      promise.catch(done);
      return promise;
    }
    quit(done) {
      const promise = Promise.reject('closed');
      promise.catch(done);
      return promise;
    }
    ping(...args) {
      const promise = Promise.reject('closed');
      promise.catch(args.at(-1));
      return promise;
    }
    transaction(work) {
      return Promise.resolve().then(work);
    }
    within(options, work) {
      return Promise.resolve(work);
    }
    async each(item, visit) {
      return visit(item);
    }
    flush(error) {
      const promise = Promise.reject(error);
      promise.catch(() => {});
      return promise;
    }
    start() {
      return (this.running ??= Promise.resolve('connected'));
    }
    ready() {
      return Promise.resolve(this);
    }
    async opened() {
      return this;
    }
  };

const defineCache = () =>
  class Cache {
    start(error) {
      return Object.assign(Promise.reject(error), { key: 1 });
    }
    fetch(error) {
      const stored = (this.pending = this.start(error));
      return stored.catch((reason) => {
        if (this.pending === stored && stored.key === 1) throw reason;
      });
    }
  };

const error = errorOf('failed');
const fault = errorOf('in advice');
const WITH_NONE = { ...HARMLESS, 'no advice': { pointcut: () => false, advice: PASSING.before } };
const assertQuiet = async (action) => assert.equal(await unhandledDuring(action), []);

onEveryWay('a shared promise', EVERY_WAY, (test) => {
  const underAnyAdvice = (name, check, define = defineClient) =>
    test(name, (create) => forEach(WITH_NONE, (advice) => assertQuiet(() => check(create(define, advice)))));

  underAnyAdvice('an error that is handled through a helper on the promise is handled', async (client) => {
    assert.is(await rejectionOf(client.get(error).json()), error);
  });

  underAnyAdvice('any property of its own keeps it the same object', (client) => {
    for (const key of ['abort', Symbol('state')]) {
      for (const descriptor of [{ value: undefined }, { get: assert.unreachable }]) {
        const promise = Object.defineProperty(Promise.resolve(), key, descriptor);
        assert.is(client.give({ promise }), promise);
      }
    }
  });

  underAnyAdvice('a caller that gave a callback may ignore the promise', async (client) => {
    const heard = [];
    client.incr(error, (reason) => heard.push(reason));
    client.incr(error, () => heard.push('no parameters'));
    client.incr(error, (reason) => heard.push(reason), undefined);
    client.incr(error, async (reason) => heard.push(reason));
    client.quit((reason) => heard.push(reason));
    client.quit((reason, value) => heard.push(value ?? reason));
    client.quit((...args) => heard.push(...args));
    await null;
    assert.equal(heard, [error, 'no parameters', error, error, 'closed', 'closed', 'closed']);
  });

  underAnyAdvice('so may one whose callback takes nothing, if the method declares no parameter', async (client) => {
    await new Promise((resolve) => void client.ping(() => resolve()));
  });

  underAnyAdvice(
    'a class that stores its own promise finds it again',
    async (cache) => assert.is(await rejectionOf(cache.fetch(error)), error),
    defineCache,
  );

  test('after-advice runs beside it, and an error of its own is reported', async (create) => {
    const heard = [];
    const failing = (outcome) => {
      heard.push(outcome);
      throw fault;
    };
    const client = create(defineClient, { afterReturning: failing, afterThrowing: failing });
    const unhandled = await unhandledDuring(async () => {
      assert.is(await client.give({ promise: Object.assign(Promise.resolve(1), { id: 1 }) }), 1);
      assert.is(await rejectionOf(client.get(error)), error);
    });
    assert.equal(heard, [1, error]);
    assert.equal(unhandled, [fault, fault]);
  });

  test('its rejection is reported if nobody handles it', (create) =>
    forEach(HARMLESS, async (advice) =>
      assert.equal(await unhandledDuring(() => void create(defineClient, advice).get(error)), [error]),
    ));
});

onEveryWay('a promise that is not shared', EVERY_WAY, (test) => {
  test('after-advice replaces its outcome, also amid the keys of async hooks', async (create) => {
    const client = create(defineClient, { afterReturning: throwing(fault) });
    const storage = new AsyncLocalStorage();
    const calls = [
      client.start(),
      storage.run('request', () => client.give({ promise: Promise.resolve() })),
      client.transaction(() => 1),
      client.transaction((connection) => connection),
      client.each(1, (item) => item),
      client.within({}, async (connection) => connection),
      client.within(
        {},
        class Entity {
          constructor(id, name) {
            Object.assign(this, { id, name });
          }
        },
      ),
    ];
    storage.disable();
    assert.equal(await Promise.all(calls.map(rejectionOf)), Array(7).fill(fault));
  });

  test('its rejection is reported if the only function is work, or the method is async', (create) =>
    forEach({ ...PASSING, ...WAITING }, async (advice) => {
      const client = create(defineClient, advice);
      assert.equal(await unhandledDuring(() => void client.transaction(() => Promise.reject(error))), [error]);
      assert.equal(await unhandledDuring(() => void client.each(1, throwing(error))), [error]);
    }));

  test('its rejection is reported if a function that may be a callback was not told', (create) =>
    forEach(HARMLESS, async (advice) => {
      const ignore = () => void create(defineClient, advice).transaction((reason) => Promise.reject(reason ?? error));
      assert.equal(await unhandledDuring(ignore), [error]);
    }));

  test('one that a method gives twice is the same both times', (create) =>
    forEach(without(WITH_NONE, ...Object.keys(WAITING)), async (advice) => {
      const client = create(defineClient, advice);
      const first = client.start();
      assert.is(client.start(), first);
      assert.is(await first, 'connected');
      assert.is(client.start(), first);
    }));

  test('under after-advice each call gets its own', async (create) => {
    const client = create(defineClient, WAITING.afterReturning);
    const both = [client.start(), client.start()];
    assert.is.not(...both);
    assert.equal(await Promise.all(both), ['connected', 'connected']);
  });

  test(
    'a promise of the target gives the proxy',
    (create) =>
      forEach(HARMLESS, async (advice) => {
        const client = create(defineClient, advice);
        assert.is(await client.opened(), client);
        assert.is(await client.ready(), client);
        assert.is(await client.ready((reason, value) => reason ?? value), client);
      }),
    PROXIES,
  );
});

onEveryWay('the limits of after-advice', EVERY_WAY, (test) => {
  const flushing = (client) => unhandledDuring(() => void client.flush(error));

  test('it does not report a promise that its method handled and its caller ignores', (create) =>
    forEach(WAITING, async (advice) => assert.equal(await flushing(create(defineClient, advice)), [])));

  test(
    'a proxy by itself does',
    async (create) => assert.equal(await flushing(create(defineClient, PASSING.before)), [error]),
    PROXIES,
  );

  test(
    'other advice does not, where there is no proxy',
    (create) => forEach(PASSING, async (advice) => assert.equal(await flushing(create(defineClient, advice)), [])),
    { ...WITHOUT_PROXY, ...WOVEN },
  );

  test('observe does not, and sees the failure', async (create) => {
    const advice = observer();
    assert.equal(await flushing(create(defineClient, advice)), []);
    assert.equal(advice.ends, [{ ok: false, error }]);
  });

  test('it takes a failed callback or thenable for a success, and observe does not', async (create) => {
    const defineOld = () =>
      class Old {
        read(reason, done) {
          queueMicrotask(() => done(reason));
        }
        query(reason) {
          return { then: (_, reject) => reject(reason) };
        }
      };
    const heard = [];
    const advice = observer({ callback: true });
    const after = { afterReturning: () => void heard.push('returned'), afterThrowing: () => void heard.push('threw') };
    const old = create(defineOld, after, advice);
    old.read(error, () => {});
    await rejectionOf(Promise.resolve(old.query(error)));
    await idle();
    assert.equal(heard, ['returned', 'returned']);
    assert.equal(advice.ends, Array(2).fill({ ok: false, error }));
  });
});
