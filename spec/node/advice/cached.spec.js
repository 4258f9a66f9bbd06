import { Readable } from 'node:stream';
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import { runInNewContext } from 'node:vm';
import { TimeoutStrategy, timeout } from 'cockatiel';
import fc from 'fast-check';
import { Keyv } from 'keyv';
import { CacheEvict, Cacheable, Resilient, Transactional, cached, currentSignal, resilient } from 'cglib-ts/advice';
import { advise, instrument } from 'cglib-ts/aop';
import * as assert from 'uvu/assert';
import { rejectionOf, rejectsCode, throwsCode } from '../../support/errors.js';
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

const NAMED = { name: 'prices', ttl: 60_000 };
const ignore = () => {};

/** A cached `find` that gives the number of its load unless `body` says otherwise, and two ways to evict. */
function prices(caching, body = (load) => load, settings = NAMED) {
  let loads = 0;
  return {
    find: advisedFunction([caching], Cacheable(settings), (...args) => body(++loads, ...args)),
    change: advisedFunction([caching], CacheEvict({ name: 'prices', key: (key) => key }), (_, work) => work?.()),
    clear: advisedFunction([caching], CacheEvict({ name: 'prices' }), ignore),
  };
}

/** A synchronous method with the default store, which gives the number of its load. */
function counter(options, settings) {
  class Counter {
    loads = 0;
    next(...args) {
      return typeof args[0] === 'function' ? args[0]() : ++this.loads;
    }
  }
  return new (advise(marked(Counter, { next: Cacheable(settings) }), [cached(options)]))();
}

const STORES = { 'in memory': () => cached(), 'on Keyv': () => cached({ store: () => new Keyv() }) };

for (const [where, newCaching] of Object.entries(STORES)) {
  describe(`cached ${where}`, (test) => {
    test('lets misses at the same time share one load, and keeps undefined but no failure', async () => {
      let loads = 0;
      const { find } = prices(
        newCaching(),
        async (load) => ((loads = load), await nextTurn(), load === 1 ? fail() : undefined),
      );
      const [first, second] = await Promise.all([rejectionOf(find(1)), rejectionOf(find(1))]);
      assert.is(first, second);
      assert.equal(
        [...(await Promise.all([find(1), find(1)])), await find(1), loads],
        [undefined, undefined, undefined, 2],
      );
    });

    test("gives a shared load no caller's signal", async () => {
      const gate = deferred();
      const { find } = prices(newCaching(), async () => (await gate.promise, `signal: ${currentSignal()}`));
      const impatient = advisedFunction([resilient()], Resilient(timeout(1, TimeoutStrategy.Aggressive)), find);
      const [first, second] = [impatient(1), find(1)];
      await rejectionOf(first);
      gate.resolve();
      assert.is(await second, 'signal: undefined');
    });

    test('evicts one key or all, and only after a success', async () => {
      const { find, change, clear } = prices(newCaching());
      const findAll = async () => [await find(1), await find('1'), await find('a', 2), await find(['a', 2])];
      assert.equal(await findAll(), [1, 2, 3, 4]);
      await rejectionOf(change(1, fail));
      await change('1');
      assert.equal(await findAll(), [1, 5, 3, 4]);
      await change(['a', 2]);
      assert.equal(await findAll(), [1, 5, 6, 7]);
      await clear();
      assert.equal(await findAll(), [8, 9, 10, 11]);
    });

    test('neither stores nor joins a load that began before an eviction', async () => {
      for (const evict of ['change', 'clear']) {
        const gate = deferred();
        const service = prices(newCaching(), (load) => (load === 1 ? gate.promise : load));
        const stale = service.find(1);
        await nextTurn();
        await service[evict](1);
        assert.is(await service.find(1), 2);
        gate.resolve('stale');
        assert.equal([await stale, await service.find(1)], ['stale', 2]);
      }
    });

    test('neither reads nor stores inside a transaction of any database', async () => {
      const { tx } = fakeDatabase({ database: 'other' });
      const { find } = prices(newCaching());
      assert.is(await find(1), 1);
      let later;
      await tx.run(async () => {
        assert.equal([await find(1), await find(2), await find(2)], [2, 3, 4]);
        assert.is(await tx.run(() => find(1), { propagation: 'notSupported' }), 1);
        later = sleep(1).then(() => find(1));
      });
      assert.equal([await find(1), await find(2), await later], [1, 5, 1]);
    });

    test('evicts after the outermost commit, and not for what was rolled back', async () => {
      const { tx } = fakeDatabase();
      const { find, change } = prices(newCaching());
      const outside = () => tx.run(() => find(1), { propagation: 'notSupported' });
      await find(1);
      await rejectionOf(tx.run(() => change(1).then(fail)));
      await tx.run(() => rejectionOf(tx.run(() => change(1).then(fail), { propagation: 'nested' })));
      await tx.run(async () => {
        await tx.run(() => change(1), { propagation: 'nested' });
        assert.is(await outside(), 1);
      });
      assert.is(await find(1), 2);
    });

    test("evicts for a method whose own transaction has committed, although its caller's rolls back", async () => {
      const [main, other] = [fakeDatabase(), fakeDatabase({ database: 'other' })];
      for (const settings of [{ propagation: 'requiresNew' }, { propagation: 'notSupported' }, { database: 'other' }]) {
        const caching = newCaching();
        const { find } = prices(caching);
        const marks = [CacheEvict({ name: 'prices' }), Transactional(settings)];
        const change = advisedFunction([caching, main.tx, other.tx], marks, ignore);
        await find(1);
        await rejectionOf(main.tx.run(() => change().then(fail)));
        assert.is(await find(1), 2);
      }
    });

    test('has one key space for a name, under one advisor', async () => {
      const caching = newCaching();
      const giving = (advisor, value, name) => prices(advisor, () => value, { ...NAMED, name }).find(1);
      assert.is(await giving(caching, 'first', 'a'), 'first');
      assert.is(await giving(caching, 'second', 'a'), 'first');
      assert.is(await giving(caching, 'third', 'b'), 'third');
      assert.is(await giving(newCaching(), 'fourth', 'a'), 'fourth');
    });

    test('keeps tenants apart if the key names the tenant', async () => {
      let tenant = 'a';
      const { find } = prices(newCaching(), () => tenant, { ...NAMED, key: (id) => [tenant, id] });
      assert.is(await find(1), 'a');
      tenant = 'b';
      assert.is(await find(1), 'b');
    });

    test('forgets an answer after its ttl', async () => {
      const { find } = prices(newCaching(), undefined, { name: 'prices', ttl: 1 });
      await find(1);
      await sleep(10);
      assert.is(await find(1), 2);
    });

    test('refuses a result that can be read only once', async () => {
      const results = [
        (function* () {})(),
        (async function* () {})(),
        [].values(),
        Readable.from([]),
        new Response(''),
        new ReadableStream(),
      ];
      const { find } = prices(newCaching(), (_, index) => results[index]);
      for (const index of results.keys()) await rejectsCode(find(index), 'NOT_CACHEABLE', 'only one caller');
    });

    test('lets an override wait for super, which has the same key', async () => {
      class Base {
        async find(id) {
          return id;
        }
      }
      class Sub extends marked(Base, { find: Cacheable(NAMED) }) {
        async find(id) {
          await nextTurn();
          return (await super.find(id)) + 1;
        }
      }
      const caching = newCaching();
      instrument(Base, [caching]);
      const sub = new (advise(Sub, [caching]))();
      assert.equal([await sub.find(1), await sub.find(1)], [2, 2]);
    });
  });
}

describe('the default store of cached', (test) => {
  test('keeps a synchronous method synchronous, and keeps no failure', () => {
    const service = counter({}, { key: () => 1 });
    assert.throws(() => service.next(fail), /failed/);
    assert.equal([service.next(), service.next()], [1, 1]);
  });

  test('runs a lazy query once', async () => {
    let runs = 0;
    const service = counter({}, { key: () => 1 });
    const query = () => lazy(() => ++runs);
    assert.equal([await service.next(query), await service.next(query)], [1, 1]);
  });

  test('drops the answer that was used longest ago', () => {
    const service = counter({ max: 2 });
    assert.equal(
      [...'abacab'].map((key) => service.next(key)),
      [1, 2, 1, 3, 1, 4],
    );
  });

  test('shares no answers between unnamed methods or objects', () => {
    class Account {
      constructor(owner) {
        this.owner = owner;
      }
      name() {
        return this.owner;
      }
      shout() {
        return this.owner.toUpperCase();
      }
    }
    const Cached = advise(marked(Account, { name: Cacheable(), shout: Cacheable() }), [cached()]);
    const [ada, grace] = [new Cached('ada'), new Cached('grace')];
    assert.equal([ada.name(), ada.shout(), grace.name()], ['ada', 'ADA', 'grace']);
  });
});

describe('the keys of cached', (test) => {
  test('are equal for equal data, also from another realm, and differ for all else', () => {
    const source = `[[], [undefined], [null], [1], ['1'], [1n], ['=1n'], [0], [-0], [NaN], [''], [true], ['true'], [1, 2], [[1, 2]],
      ['1,2'], ['=(1,2)'], [[]], [[[]]], [{}], [{ a: undefined }], [{ a: 1, b: 2 }], [{ b: 2, a: 1 }], [[['a', 1]]], [{ a: 1 }],
      [new Map([['a', 1]])], [new Set([['a', 1]])], [new Date(1)], [new Date(2)], [new Date(1).toJSON()]]`;
    const service = counter();
    const answersFor = (lists) => Array.from(lists, (args) => service.next(...args));
    const first = answersFor(new Function(`return ${source}`)());
    assert.is(new Set(first).size, first.length);
    assert.equal(answersFor(runInNewContext(source)), first);
  });

  test('never give one call the answer to another', () => {
    class Printer {
      print(...args) {
        return fc.stringify(args);
      }
    }
    const printer = new (advise(marked(Printer, { print: Cacheable() }), [cached()]))();
    const text = fc.string({ unit: fc.constantFrom(...'=1,"[]()n'), maxLength: 3 });
    const values = [text, fc.constantFrom(0, 1, 1n, null, undefined)];
    const anything = fc.anything({ key: text, values, maxDepth: 2, maxKeys: 2, withMap: true, withSet: true });
    const isRight = (args) => printer.print(...args) === fc.stringify(args);
    fc.assert(fc.property(fc.array(anything, { maxLength: 2 }), isRight), {
      seed: 1,
      numRuns: Number(process.env.PROPERTY_RUNS ?? 3000),
    });
  });

  test('refuse all other arguments, before the method runs', () => {
    const circle = [];
    circle.push(circle);
    const service = counter();
    for (const value of [
      ignore,
      Symbol(),
      new URL('a:b'),
      /a/,
      Buffer.of(1),
      { [Symbol()]: 1 },
      circle,
      Promise.resolve(),
    ]) {
      throwsCode(() => service.next({ value }), 'NOT_CACHEABLE', 'Counter.next', 'key function');
    }
    throwsCode(() => counter({}, { key: ignore }).next(), 'NOT_CACHEABLE', 'gave undefined');
    assert.is(service.loads, 0);
  });

  test('of evictions are made before the method changes its arguments, for each mark', async () => {
    const caching = cached();
    const { find } = prices(caching);
    const marks = ['from', 'to'].map((side) => CacheEvict({ name: 'prices', key: (move) => move[side] }));
    const move = advisedFunction([caching], marks, (move) => void (move.from = move.to = 'c'));
    const findAll = async () => [await find('a'), await find('b'), await find('c')];
    await findAll();
    await move({ from: 'a', to: 'b' });
    assert.equal(await findAll(), [4, 5, 3]);
  });
});

describe('a shared store of cached', (test) => {
  const onMap = (map, options) => cached({ store: () => new Keyv({ store: map, ...options }) });

  test('gives the same JSON on a miss and on a hit, and refuses what JSON would lose', async () => {
    const results = [{ at: new Date(0) }, 1n, { tags: new Set() }];
    const { find } = prices(onMap(new Map()), (_, index) => results[index]);
    assert.equal([await find(0), await find(0)], Array(2).fill({ at: '1970-01-01T00:00:00.000Z' }));
    for (const index of [1, 2]) await rejectsCode(find(index), 'NOT_CACHEABLE', 'JSON');
  });

  test('needs an async method, a name and a ttl, and says so when the advisor is applied', () => {
    const store = () => new Keyv();
    throwsCode(() => counter({ store }, NAMED), 'INVALID_ADVICE', 'Counter.next must be async');
    for (const settings of [{ name: 'a' }, { ttl: 1 }]) {
      throwsCode(() => prices(cached({ store }), ignore, settings), 'INVALID_ADVICE', 'a name and a ttl');
    }
  });

  test('that is down fails no call, and a failed eviction is reported', async () => {
    for (const throwOnErrors of [false, true]) {
      const down = () => Promise.reject(new Error('down'));
      const { find, change, clear } = prices(
        onMap({ get: down, set: down, delete: down, clear: down }, { throwOnErrors }),
      );
      const warnings = await warningsDuring(async () => {
        assert.equal(
          [await find(1), await find(1), await change(1, () => 'changed'), await clear()],
          [1, 2, 'changed', undefined],
        );
      });
      const evictions = warnings.filter(({ code }) => code === 'CGLIB_CACHE_EVICTION').map(({ message }) => message);
      assert.equal(evictions, Array(2).fill('Evicting from the cache "prices" failed: down'));
      assert.is(warnings.length, throwOnErrors ? 6 : 2);
    }
  });

  test('that is slow cannot put a write after an eviction, or a read before one', async () => {
    const { tx } = fakeDatabase();
    const keyv = new Keyv();
    const slowly =
      (name) =>
      (...args) =>
        sleep(name === 'set' ? 6 : 2).then(() => keyv[name](...args));
    const store = { get: (key) => keyv.get(key), set: slowly('set'), delete: slowly('delete'), clear: slowly('clear') };
    const { find, change } = prices(cached({ store: () => store }));
    const writing = find(1);
    await nextTurn();
    await Promise.all([change(1), writing]);
    assert.is(await find(1), 2);
    await tx.run(() => change(1));
    assert.is(await find(1), 3);
  });
});
