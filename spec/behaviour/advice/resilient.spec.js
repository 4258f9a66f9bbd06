import { AsyncLocalStorage } from 'node:async_hooks';
import { getEventListeners, once } from 'node:events';
import { createServer } from 'node:http';
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import * as cockatiel from 'cockatiel';
import Keyv from 'keyv';
import { CacheEvict, Resilient, Transactional, cached, currentSignal, resilient } from 'cglib-ts/advice';
import { advise } from 'cglib-ts/aop';
import * as assert from 'uvu/assert';
import { rejectionOf, rejectsCode } from '../../support/errors.js';
import { HOST } from '../../support/loopback.js';
import {
  advisedFunction,
  deferred,
  fail,
  fakeDatabase,
  lazy,
  marked,
  warningsDuring,
} from '../../support/ready-made.js';
import { describe } from '../../support/suites.js';

const { ConsecutiveBreaker, TimeoutStrategy, bulkhead, circuitBreaker, handleAll, retry, timeout, wrap } = cockatiel;

const twice = () => retry(handleAll, { maxAttempts: 1 });
/** The tests make it strike by waiting for the signal, so they do not depend on the machine's speed. */
const soon = () => timeout(5, TimeoutStrategy.Aggressive);
const never = () => timeout(60_000, TimeoutStrategy.Aggressive);
const timedOut = () => once(currentSignal(), 'abort');
const under = (policy, body) => advisedFunction([resilient()], Resilient(policy), body);

describe('resilient', (test) => {
  test('retries, breaks a circuit and times out', async () => {
    let calls = 0;
    assert.is(await under(twice(), (n) => (++calls < 2 ? fail() : n))(7), 7);
    const broken = under(
      circuitBreaker(handleAll, { halfOpenAfter: 60_000, breaker: new ConsecutiveBreaker(1) }),
      fail,
    );
    await rejectionOf(broken());
    assert.ok((await rejectionOf(broken())).isBrokenCircuitError);
    assert.ok((await rejectionOf(under(soon(), () => new Promise(() => {}))())).isTaskCancelledError);
  });

  test('nests repeated policies in written order, and takes any object with execute', async () => {
    const seen = [];
    const noting = (name) => Resilient({ execute: (attempt) => (seen.push(name), attempt()) });
    await advisedFunction([resilient()], [noting('outer'), noting('inner')], () => seen.push(currentSignal()))();
    assert.equal(seen, ['outer', 'inner', undefined]);
  });

  test('starts a lazy query in each attempt, and refuses a plain result without a retry', async () => {
    class Queries {
      calls = 0;
      give(result) {
        return result(++this.calls);
      }
    }
    const queries = new (advise(marked(Queries, { give: Resilient(twice()) }), [resilient()]))();
    const result = queries.give((calls) => lazy(() => (calls < 2 ? fail() : currentSignal())));
    assert.is(result.constructor, Promise);
    assert.instance(await result, AbortSignal);
    await rejectsCode(queries.give(Number), 'INVALID_ADVICE', 'must give a promise');
    assert.is(queries.calls, 3);
  });

  test('on a class, leaves synchronous members as they are, and serves a method that gives a promise', async () => {
    class Shop {
      calls = 0;
      isOpen() {
        return false;
      }
      *items() {
        yield 'tea';
      }
      find() {
        return ++this.calls % 2 ? once(currentSignal(), 'abort').then(fail) : Promise.resolve(this.calls);
      }
    }
    const shop = new (advise(Resilient(wrap(twice(), soon()))(Shop) ?? Shop, [resilient()]))();
    assert.equal([shop.isOpen(), [...shop.items()], await shop.find(), await shop.find()], [false, ['tea'], 2, 4]);
  });

  test("runs a call that a bulkhead has queued in its own caller's context", async () => {
    const user = new AsyncLocalStorage();
    const whoAmI = under(bulkhead(1, 5), async () => (await nextTurn(), user.getStore()));
    const users = ['ada', 'grace', 'edsger'];
    assert.equal(await Promise.all(users.map((name) => user.run(name, whoAmI))), users);
    user.disable();
  });
});

describe('currentSignal', (test) => {
  test("gives the attempt's signal across await, and nothing outside it or after its success", async () => {
    const { signal } = new AbortController();
    let later;
    const work = under({ execute: (attempt) => attempt({ signal }) }, async () => {
      await nextTurn();
      later = nextTurn().then(currentSignal);
      return currentSignal();
    });
    assert.instance(await work(), AbortSignal);
    assert.is(await later, undefined);
    assert.is(currentSignal(), undefined);
  });

  test('lets the caller read a response that came in time', async () => {
    const gate = deferred();
    const server = createServer(
      (_, response) => (response.write('first '), gate.promise.then(() => response.end('last'))),
    );
    await once(server.listen(0, HOST), 'listening');
    try {
      const get = under(never(), () => fetch(`http://${HOST}:${server.address().port}`, { signal: currentSignal() }));
      const response = await get();
      gate.resolve();
      assert.is(await response.text(), 'first last');
    } finally {
      server.close().closeAllConnections();
    }
  });

  test('is fresh in each run of a poller that schedules itself and has timed out once', async () => {
    for (const firstRunEnds of [true, false]) {
      const done = deferred();
      const outcomes = [];
      let runs = 0;
      const next = () =>
        poll().then(
          () => outcomes.push('ok'),
          () => outcomes.push('failed'),
        );
      const poll = under(timeout(50, TimeoutStrategy.Aggressive), async () => {
        currentSignal().throwIfAborted();
        const run = ++runs;
        if (run === 1) await timedOut();
        setTimeout(run < 4 ? next : done.resolve, 1);
        if (run === 1 && !firstRunEnds) await new Promise(() => {});
      });
      void next();
      await done.promise;
      assert.is(outcomes.join(), 'failed,ok,ok,ok');
    }
  });

  test('keeps no earlier run of such a poller alive', async () => {
    setFlagsFromString('--expose-gc');
    const collect = runInNewContext('gc');
    const { tx } = fakeDatabase();
    const done = deferred();
    const kept = [];
    const poll = advisedFunction([tx, resilient()], [Transactional(), Resilient(never())], () => {
      const result = {};
      kept.push(new WeakRef(result), new WeakRef(tx.current()));
      void tx.run(async () => {});
      if (kept.length < 100) setTimeout(poll, 1);
      else done.resolve((collect(), kept.slice(0, 50).filter((each) => each.deref()).length));
      return result;
    });
    await poll();
    assert.is(await done.promise, 0);
  });

  test('aborts when an enclosing policy gives up, which also stops inner retries', async () => {
    let calls = 0;
    let inner;
    const retried = under(twice(), async () => (calls++, await timedOut(), fail('aborted')));
    await rejectionOf(under(soon(), () => (inner = retried()))());
    assert.is((await rejectionOf(inner)).message, 'aborted');
    assert.is(calls, 1);
  });

  test('does not abort when an enclosing call succeeds, and leaves no listener behind', async () => {
    let inner;
    const background = under(never(), async () => (await nextTurn(), currentSignal().aborted));
    await under(never(), () => void (inner = background()))();
    assert.is(await inner, false);
    const { signal } = new AbortController();
    await under({ execute: (attempt) => attempt({ signal }) }, background)();
    assert.is(getEventListeners(signal, 'abort').length, 0);
  });
});

describe('resilient with transactional', (test) => {
  const both = (tx, policy, body, settings) =>
    advisedFunction([tx, resilient()], [Transactional(settings), Resilient(policy)], body);

  test('gives each attempt a transaction of its own', async () => {
    const { tx, rows, events, write } = fakeDatabase();
    let attempts = 0;
    await both(tx, twice(), () => (write(++attempts), attempts < 2 && fail()))();
    assert.equal([rows, events], [[2], ['begin', 'rollback', 'begin', 'commit']]);
  });

  test('does not commit an attempt that has timed out and goes on', async () => {
    const { tx, rows, events, write } = fakeDatabase();
    const retried = deferred();
    let attempts = 0;
    await both(tx, wrap(twice(), soon()), async () => {
      const attempt = ++attempts;
      if (attempt === 1) await retried.promise;
      write(attempt);
    })();
    retried.resolve();
    await nextTurn();
    assert.equal([rows, events], [[2], ['begin', 'rollback', 'begin', 'commit']]);
  });

  test('does not commit under an enclosing policy that has timed out', async () => {
    const { tx, rows, write } = fakeDatabase();
    let inner;
    const ignoresSignals = { execute: (attempt) => attempt() };
    const save = both(tx, ignoresSignals, async () => (write('a'), await timedOut()));
    await rejectionOf(under(soon(), () => (inner = save()))());
    assert.is((await rejectionOf(inner)).name, 'AbortError');
    assert.equal(rows, []);
  });

  test('does not commit half of a joined call that has timed out, although the caller catches the timeout', async () => {
    for (const goesOn of [() => new Promise(() => {}), timedOut]) {
      const { tx, rows, write } = fakeDatabase();
      const slow = both(tx, soon(), () => (write('half'), goesOn()));
      await rejectsCode(
        tx.run(() => rejectionOf(slow()).then(() => nextTurn())),
        'ROLLBACK_ONLY',
      );
      assert.equal(rows, []);
    }
  });

  test('commits later work, although cockatiel aborts its signal after a success', async () => {
    const { tx, rows, write } = fakeDatabase();
    let signal, later;
    await both(tx, never(), () => {
      signal = currentSignal();
      later = nextTurn().then(() => tx.run(() => write('later')));
      tx.afterCommit(() => tx.run(async () => (await nextTurn(), write(`hook ${currentSignal()}`))));
    })();
    await later;
    await nextTurn();
    assert.not(signal.aborted);
    assert.equal(rows.sort(), ['hook undefined', 'later']);
  });

  test('writes once, and succeeds, if the timeout strikes during the commit', async () => {
    for (const policy of [soon(), wrap(twice(), soon())]) {
      const database = fakeDatabase();
      let aborted;
      database.beforeCommit = () => aborted.then(() => sleep(20));
      assert.is(
        await both(database.tx, policy, () => ((aborted = timedOut()), database.write('a'), 'result'))(),
        'result',
      );
      await sleep(30);
      assert.equal(database.rows, ['a']);
    }
  });

  test('writes once if the timeout strikes after the commit, while a shared cache is evicting', async () => {
    const { tx, rows, write } = fakeDatabase();
    let aborted;
    const store = new Keyv();
    for (const name of ['set', 'delete', 'clear']) {
      const original = store[name].bind(store);
      store[name] = async (...args) => (rows.length > 0 && (await aborted, await sleep(10)), original(...args));
    }
    const evict = advisedFunction(
      [cached({ store: () => store, scope: () => 'all' })],
      CacheEvict({ name: 'totals' }),
      () => {},
    );
    const place = both(tx, wrap(twice(), soon()), async () => ((aborted = timedOut()), write('a'), await evict()));
    // Nothing declares that cache, which draws a warning.
    await warningsDuring(place);
    assert.equal(rows, ['a']);
  });

  test('runs again if the commit during which the timeout struck fails', async () => {
    const database = fakeDatabase();
    let attempts = 0;
    let aborted;
    database.beforeCommit = () => attempts === 1 && aborted.then(fail);
    await both(database.tx, wrap(twice(), soon()), () => ((aborted = timedOut()), database.write(++attempts)))();
    assert.equal(database.rows, [2]);
  });

  test('shows the outer policy the first error of a joined call that has a policy too', async () => {
    class Busy extends Error {}
    const { tx, rows, write } = fakeDatabase();
    const whileBusy = retry(cockatiel.handleType(Busy), { maxAttempts: 2 });
    let calls = 0;
    const inner = both(tx, whileBusy, () => (write(++calls), calls === 1 && Promise.reject(new Busy())));
    await both(tx, whileBusy, inner)();
    assert.equal(rows, [2]);
  });
});
