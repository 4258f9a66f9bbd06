// Results that a careless look would disturb.
import * as assert from 'uvu/assert';
import { idle, throwing } from '../advice.js';
import { rejectionOf } from '../errors.js';
import { forEach } from '../every-way.js';
import { FAILED, Query, error, fails, gives, ok } from './worker.js';

const awaiting = async (value) => await value;

/** An ES Proxy around `target` that passes everything on, after it has told `onTrap`. */
function spyOn(target, onTrap) {
  const trap = (name) => [name, (...args) => (onTrap(name), Reflect[name](...args))];
  const names = Object.getOwnPropertyNames(Reflect);
  return new Proxy(target, Object.fromEntries(names.map(trap)));
}

export function declareUnusualResults(test) {
  test('of an ES Proxy, only descriptors and prototypes are read', (worker, ends) => {
    for (const target of [{}, [], new Map(), () => {}, { next() {} }, { then: 'later' }]) {
      const traps = new Set();
      const value = spyOn(target, (name) => traps.add(name));
      assert.ok(worker.give(value) === value && ends.pop().value === value);
      assert.equal([...traps].sort(), ['getOwnPropertyDescriptor', 'getPrototypeOf']);
    }
  });

  test('a trap that calls advised code for the same ES Proxy comes to an end', (worker) => {
    let traps = 0;
    const value = spyOn({}, () => ++traps < 10_000 && worker.give(value));
    assert.ok(worker.give(value) === value);
    assert.ok(traps < 1000, `${traps} traps ran`);
  });

  test('an ES Proxy that is its own prototype is a value', (worker, ends) => {
    // V8 gives up on such a chain by itself. Bun's `instanceof` would follow it for ever.
    let steps = 0;
    const value = new Proxy({}, { getPrototypeOf: () => (++steps % 200_000 ? value : null) });
    assert.ok(worker.give(value) === value && ends.pop().value === value);
  });

  test('a then that only a trap supplies is not seen', async (worker, ends) => {
    const value = new Proxy({}, { get: (_, key) => (key === 'then' ? (_, reject) => reject(error) : undefined) });
    assert.is(await rejectionOf(awaiting(worker.give(value))), error);
    assert.ok(ends.length === 1 && ends[0].value === value);
  });

  test("a thenable behind an ES Proxy whose descriptors have no values, as Prisma's, is watched", async (worker, ends) => {
    const then = (_, reject) => reject(error);
    const query = { then };
    const getOwnPropertyDescriptor = () => ({ enumerable: true, configurable: true, writable: true });
    assert.is(await rejectionOf(awaiting(worker.give(new Proxy(query, { getOwnPropertyDescriptor })))), error);
    assert.equal([ends, query], [[FAILED], { then }]);
  });

  test('a then getter runs only when the caller reads it, and is asked each time', async (worker, ends) => {
    class Server {
      reads = 0;
      isBooted = false;
      get then() {
        this.reads++;
        return this.isBooted ? undefined : (resolve, reject) => (this.fails ? reject(error) : resolve('booted'));
      }
    }
    const server = worker.give(new Server());
    assert.equal([server.reads, ends], [0, []]);
    assert.is(await server, 'booted');
    server.fails = true;
    assert.is(await rejectionOf(awaiting(worker.give(server))), error);
    worker.give(server).isBooted = true;
    assert.is(await server, server);
    assert.equal([server.reads, Object.hasOwn(server, 'then')], [3, false]);
    assert.equal(ends, [ok('booted'), FAILED, ok(server)]);
  });

  test('a then that returns this keeps all its handlers', (worker, ends) => {
    const KINDS = {
      list: (all = []) => ({
        then(...handlers) {
          all.push(handlers);
          return this;
        },
        settle: (index, outcome) => all.forEach((handlers) => handlers[index]?.(outcome)),
      }),
      slots: (slots = []) => ({
        then(...handlers) {
          handlers.forEach((handler, index) => handler && (slots[index] = handler));
          return this;
        },
        settle: (index, outcome) => slots[index](outcome),
      }),
    };
    return forEach(KINDS, (make) => {
      const heard = [];
      [1, error].forEach((outcome, index) =>
        worker
          .give(make())
          .then((value) => heard.push(['value', value]))
          .then(undefined, (reason) => heard.push(['error', reason]))
          .settle(index, outcome),
      );
      assert.equal(heard, [
        ['value', 1],
        ['error', error],
      ]);
      assert.equal(ends.splice(0), [ok(1), FAILED]);
    });
  });

  test('a then that fails at once does not throw at a caller who gave no handler', (worker, ends) => {
    worker.give({ then: (_, reject) => void reject?.(error) }).then(() => {});
    assert.equal(ends, [FAILED]);
  });

  test('a thenable that resolves to another ends as that one does', async (worker, ends) => {
    const resolvingTo = (make) => ({ then: (resolve) => void resolve(make()) });
    const FAILURES = {
      promise: () => Promise.reject(error),
      query: () => new Query(fails),
      'two deep': () => resolvingTo(() => ({ then: throwing(error) })),
    };
    await forEach(FAILURES, async (make) => {
      assert.is(await rejectionOf(awaiting(worker.give(resolvingTo(make)))), error);
      assert.equal(ends.splice(0), [FAILED]);
    });
    const query = new Query(gives(1));
    assert.equal([await worker.give(resolvingTo(() => query)), query.starts, ends], [1, 1, [ok(1)]]);
  });

  test('of the calls that return one unsettled thenable, the last 1,000 wait for it and the others end with it', async (worker, ends) => {
    const query = new Query(gives(1));
    for (let count = 0; count < 1100; count++) worker.give(query);
    await query;
    await idle();
    const count = (value) => ends.filter((end) => end.ok && end.value === value).length;
    // Behind a pool, each call takes a second place, for giving its target back.
    assert.ok([1000, 500].includes(count(1)), `${count(1)} waited`);
    assert.is(count(query), 1100 - count(1));
  });
}
