import * as assert from 'uvu/assert';
import { throwing } from '../advice.js';
import { rejectionOf } from '../errors.js';
import { forEach } from '../every-way.js';
import { FAILED, LazyPromise, Query, error, fails, gives, ok } from './worker.js';

export function declareThenables(test) {
  const STARTS = {
    await: async (thenable) => await thenable,
    'then without a second handler': (thenable) => thenable.then((value) => value),
    'then without handlers': (thenable) => thenable.then(),
    catch: (thenable) => thenable.catch((reason) => Promise.reject(reason)),
    finally: (thenable) => thenable.finally(() => {}),
    'Promise.all': async (thenable) => (await Promise.all([thenable]))[0],
  };

  for (const Thenable of [Query, LazyPromise]) {
    test(`a ${Thenable.name} is the same object, and only its caller starts it`, (worker, ends) =>
      forEach(STARTS, async (start) => {
        const [good, bad] = [new Thenable(gives(1)), new Thenable(fails)];
        const keys = Object.keys(good);
        assert.is(worker.give(good), good);
        assert.is(worker.give(bad), bad);
        for (let tick = 0; tick < 5; tick++) await null;
        assert.equal([good.starts, bad.starts, ends, Object.keys(good)], [0, 0, [], keys]);
        assert.is(await start(good), 1);
        assert.is(await rejectionOf(start(bad)), error);
        assert.equal([good.starts, bad.starts, ends.splice(0)], [1, 1, [ok(1), FAILED]]);
        assert.not.ok(['then', 'catch', 'finally'].some((name) => Object.hasOwn(good, name)));
      }));
  }

  test('a thenable that drops an error that nobody asked for still does', (worker, ends) => {
    let fail;
    worker.give({ then: (_, rejected) => void (fail = () => rejected?.(error)) }).then(() => {});
    fail();
    assert.equal(ends, [FAILED]);
  });

  test('a failure that the caller turns into a value is still a failure', async (worker, ends) => {
    assert.is(await worker.give(new Query(fails)).catch(() => 'fallback'), 'fallback');
    assert.is(await worker.give(new Query(fails)).then(null, () => 'fallback'), 'fallback');
    assert.equal(ends, [FAILED, FAILED]);
  });

  test("an error of the caller's own handler is no failure of the call", async (worker, ends) => {
    await rejectionOf(worker.give(new Query(gives(1))).then(throwing(error)));
    assert.equal(ends, [ok(1)]);
  });

  test('a thenable that several calls gave ends each of them once', async (worker, ends) => {
    const query = worker.give(worker.give(new Query(gives(1))));
    await Promise.all([query, query]);
    await query;
    assert.equal([query.starts, ends], [3, [ok(1), ok(1)]]);
  });

  test('handlers get all that a thenable passes them, and its own then comes back', (worker, ends) => {
    const then = (handler) => handler.call('context', 1, 'status');
    const thenable = worker.give({ then });
    const heard = thenable.then(function (...args) {
      return [this, ...args];
    });
    assert.equal([heard, ends, thenable], [['context', 1, 'status'], [ok(1)], { then }]);
  });

  test('a promise that is given the properties of a thenable keeps its own outcome', async (worker, ends) => {
    const query = worker.give(new Query(gives(1)));
    const copy = Object.defineProperties(Promise.resolve(2), Object.getOwnPropertyDescriptors(query));
    assert.equal([await copy.then((value) => value), await copy.catch(() => {}), ends], [2, 2, []]);
    assert.equal([await query, ends], [1, [ok(1)]]);
  });

  test('a then that throws ends the call', async (worker, ends) => {
    assert.is(await rejectionOf(Promise.resolve(worker.give({ then: throwing(error) }))), error);
    assert.equal(ends, [FAILED]);
  });

  test('a real promise with a then of its own ends, although await passes that by', async (worker, ends) => {
    const promise = Promise.reject(error);
    promise.then = (...handlers) => Promise.prototype.then.apply(promise, handlers);
    assert.is(await rejectionOf((async () => await worker.give(promise))()), error);
    assert.equal(ends, [FAILED]);
  });

  test('a thenable that is started by a method of its own never ends', async (worker, ends) => {
    assert.equal([await worker.give(new Query(gives(1))).exec(), ends], [1, []]);
  });

  test('a frozen thenable cannot be watched, and counts as a value', async (worker, ends) => {
    const frozen = Object.freeze({ then: (resolve) => resolve(1) });
    assert.equal([await worker.give(frozen), ends], [1, [ok(frozen)]]);
  });
}
