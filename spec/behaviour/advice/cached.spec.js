import { Readable } from 'node:stream';
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import { runInNewContext } from 'node:vm';
import { TimeoutStrategy, timeout } from 'cockatiel';
import fc from 'fast-check';
import { of } from 'rxjs';
import { CacheEvict, CachePut, Cacheable, Resilient, Transactional } from 'cglib-ts/advice';
import { cached, currentSignal, resilient } from 'cglib-ts/advice';
import { advise, autoProxy, instrument } from 'cglib-ts/aop';
import * as assert from 'uvu/assert';
import { NAMED, counter, describeCaches, prices } from '../../support/caches.js';
import { rejectionOf, rejectsCode, throwsCode } from '../../support/errors.js';
import { advisedFunction, deferred, fail, fakeDatabase, lazy, marked } from '../../support/ready-made.js';
import { warningsDuring } from '../../support/ready-made.js';
import { describe } from '../../support/suites.js';

const ignore = () => {};
const never = () => new Promise(ignore);

describeCaches('cached', (test, newCaching) => {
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

  test('evicts one key or all, also after a failure', async () => {
    const { find, change, clear } = prices(newCaching());
    const findAll = async () => [await find(1), await find('1'), await find('a', 2), await find(['a', 2])];
    assert.equal(await findAll(), [1, 2, 3, 4]);
    await rejectionOf(change('1', fail));
    assert.equal(await findAll(), [1, 5, 3, 4]);
    await change(['a', 2]);
    assert.equal(await findAll(), [1, 5, 6, 7]);
    await clear();
    assert.equal(await findAll(), [8, 9, 10, 11]);
  });

  test('evicts again when a write that has timed out comes to its end', async () => {
    const impatient = Resilient(timeout(1, TimeoutStrategy.Aggressive));
    for (const isOwnPolicy of [true, false]) {
      const caching = newCaching();
      const gate = deferred();
      let price = 'old';
      const write = () => gate.promise.then(() => (price = 'new'));
      const { find, change } = prices(caching, () => price);
      await rejectionOf(
        isOwnPolicy
          ? advisedFunction([caching, resilient()], [CacheEvict({ name: 'prices' }), impatient], write)()
          : change(1, advisedFunction([resilient()], impatient, write)),
      );
      assert.is(await find(1), 'old');
      gate.resolve();
      await nextTurn();
      assert.is(await find(1), 'new');
    }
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

  test('does not take the work of a transaction that was rolled back out of it', async () => {
    const { tx, rows } = fakeDatabase();
    const { find } = prices(newCaching(), () => tx.current().write('created'));
    const gate = deferred();
    let later;
    await rejectionOf(tx.run(() => ((later = gate.promise.then(() => find(1))), fail())));
    gate.resolve();
    await rejectsCode(later, 'TRANSACTION_ENDED');
    assert.equal(rows, []);
  });

  test('evicts what others have loaded during a transaction, before its hooks run', async () => {
    const { tx } = fakeDatabase();
    let price = 'old';
    const { find, change } = prices(newCaching(), () => price);
    const seen = [];
    await tx.run(async () => {
      tx.afterCommit(() => seen.push(find(1)));
      await tx.run(() => change(1), { propagation: 'nested' });
      await nextTurn();
      seen.push(await tx.run(() => find(1), { propagation: 'notSupported' }));
      price = 'new';
    });
    assert.equal(await Promise.all([...seen, find(1)]), ['old', 'new', 'new']);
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

  test('shares no answers between methods that use one name, and evicts from all of them', async () => {
    class Users {
      version = 1;
      async find(id) {
        return `user ${id}.${this.version}`;
      }
      async count(id) {
        return `count ${id}.${this.version}`;
      }
    }
    marked(Users, { find: Cacheable(NAMED), count: Cacheable(NAMED) });
    const caching = newCaching();
    const users = new (advise(Users, [caching]))();
    const readBoth = async () => [await users.find(7), await users.count(7)];
    await readBoth();
    users.version++;
    assert.equal(await readBoth(), ['user 7.1', 'count 7.1']);
    await caching.evict({ name: 'prices', key: 7 });
    assert.equal(await readBoth(), ['user 7.2', 'count 7.2']);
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
      of(1),
      { body: Readable.from([]) },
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

  test('evicts from another cached(), and never runs an evicting method that has no advice', async () => {
    const { find } = prices(newCaching());
    await find(1);
    await prices(cached()).change(1);
    assert.is(await find(1), 2);
    for (const mark of [CacheEvict({ name: 'prices' }), CachePut({ name: 'prices', key: () => 1 })]) {
      await rejectsCode(advisedFunction([], mark, fail)(), 'NOT_ADVISED');
    }
  });

  test("evicts for an override's mark and for its parent's, with the arguments of each", async () => {
    const caching = newCaching();
    const { find } = prices(caching);
    const mark = () => CacheEvict({ name: 'prices', key: (id) => id });
    class Base {
      async change() {}
    }
    class Sub extends marked(Base, { change: mark() }) {
      async change(id) {
        await super.change(id + 1);
      }
    }
    const findAll = async () => [await find(1), await find(2), await find(3)];
    await findAll();
    await new (advise(marked(Sub, { change: mark() }), [caching]))().change(1);
    assert.equal(await findAll(), [4, 5, 3]);
  });

  test('lets an evicting method read what it has written', async () => {
    let price = 1;
    const { find, change } = prices(newCaching(), () => price);
    await find('tea');
    assert.is(await change('tea', async () => (await nextTurn(), (price = 2), find('tea'))), 2);
  });

  function counting(caching) {
    let loads = 0;
    class Items {
      async named(kind, limit) {
        return `${++loads} ${kind} ${limit}`;
      }
      async rest(...ids) {
        return `${++loads} ${ids.length}`;
      }
      async listed() {
        return `${++loads} ${arguments.length}`;
      }
    }
    const mark = Cacheable(NAMED);
    return new (advise(marked(Items, { named: mark, rest: mark, listed: mark }), [caching]))();
  }

  test('takes an undefined at the end of the arguments as left out', async () => {
    const caching = newCaching();
    const items = counting(caching);
    assert.equal([await items.named('a'), await items.named('a', undefined)], Array(2).fill('1 a undefined'));
    await prices(caching).change('a');
    assert.is(await items.named('a', undefined), '2 a undefined');
  });

  for (const name of ['rest', 'listed']) {
    test(`does not where the method can count its arguments, but evicts both: ${name}`, async () => {
      const caching = newCaching();
      const items = counting(caching);
      const both = async (...args) => [await items[name](...args), await items[name](...args, undefined)];
      assert.equal([await both(), await both('a'), await both('a')].flat(), ['1 0', '2 1', '3 1', '4 2', '3 1', '4 2']);
      await prices(caching).change('a');
      assert.equal(await both('a'), ['5 1', '6 2']);
    });
  }

  test('expires while it is called without a pause', async () => {
    const { find } = prices(newCaching(), undefined, { name: 'prices', ttl: 5 });
    const deadline = Date.now() + 5000;
    while ((await find(1)) < 3) assert.ok(Date.now() < deadline);
  });

  test('loads again when a load never ends: for those who wait, after the ttl, and after a timeout', async () => {
    const hangsOnce = (load) => (load === 1 ? never() : load);
    const waited = prices(newCaching({ maxWait: 20 }), hangsOnce);
    void waited.find(1);
    assert.equal(await Promise.all([waited.find(1), waited.find(1)]), [2, 2]);

    const patient = () => newCaching({ maxWait: 1e9 });
    const short = prices(patient(), hangsOnce, { name: 'prices', ttl: 5 });
    void short.find(1);
    await sleep(15);
    assert.is(await short.find(1), 2);

    const { find } = prices(patient(), hangsOnce);
    await rejectionOf(advisedFunction([resilient()], Resilient(timeout(5, TimeoutStrategy.Aggressive)), find)(1));
    assert.is(await find(1), 2);
  });

  test('gives those who have stopped waiting a slow load, if it ends first', async () => {
    const [slow, second] = [deferred(), deferred()];
    const { find } = prices(newCaching({ maxWait: 250 }), (load) =>
      load === 1 ? slow.promise : (second.resolve(), never()),
    );
    const calls = [find(1), find(1)];
    await second.promise;
    slow.resolve('slow');
    assert.equal([...(await Promise.all(calls)), await find(1)], ['slow', 'slow', 'slow']);
  });

  test('refuses a load that calls itself with the same key', async () => {
    const { find } = prices(
      newCaching(),
      async (_, id, ...rest) => (await nextTurn(), id === 0 ? 'end' : find(id === 2 ? 0 : id, ...rest)),
    );
    await rejectsCode(find(1), 'NOT_CACHEABLE', 'called itself');
    assert.is(await find(2), 'end');
  });

  test('keeps no answer under a key that its caller has changed meanwhile', async () => {
    const { find } = prices(newCaching(), async (_, query) => (await nextTurn(), query.page));
    const query = { page: 1 };
    const first = find(query);
    query.page = 3;
    await first;
    assert.is(await find({ page: 1 }), 1);
  });

  test('evicts by tags, under one name or all, and keeps nothing that a running load gives', async () => {
    const caching = newCaching();
    const tags = (value, owner) => [`owner:${owner}`, value];
    const gate = deferred();
    const body = (load, owner) => (owner === 'slow' && load === 5 ? gate.promise : load);
    const [a, b] = ['prices', 'stock'].map((name) => prices(caching, body, { ...NAMED, name, tags }).find);
    const findAll = async () => [await a('x'), await a('y'), await b('x')];
    const change = advisedFunction([caching], CacheEvict({ tags: (owner) => [`owner:${owner}`] }), ignore);
    assert.equal([await findAll(), await findAll()], Array(2).fill([1, 2, 1]));
    await change('x');
    assert.equal(await findAll(), [3, 2, 2]);
    await caching.evict({ name: 'prices', tags: [2] });
    await caching.evict({ tags: [] });
    assert.equal(await findAll(), [3, 4, 2]);

    const overtaken = a('slow');
    await nextTurn();
    await change('slow');
    gate.resolve('old');
    assert.equal([await overtaken, await a('slow')], ['old', 6]);
  });

  test('asks unless and ttl about each answer', async () => {
    const settings = { name: 'prices', unless: (_, kind) => kind === 'skip', ttl: (_, kind) => kind };
    const { find } = prices(newCaching(), undefined, settings);
    const twice = async (kind) => (await find(kind)) === (await sleep(5), await find(kind));
    assert.equal(
      [await twice('skip'), await twice(0), await twice(1), await twice(60_000)],
      [false, false, false, true],
    );
    await rejectsCode(find('1m'), 'INVALID_ARGUMENT', 'ttl of Service.work');
  });

  test('gives a stale answer while one load renews it, and warns if that fails', async () => {
    const gate = deferred();
    const body = (load) => (load === 2 ? fail('down') : load === 3 ? gate.promise : load);
    const ttl = (value) => (value === 1 ? 1 : 60_000);
    const { find, change } = prices(newCaching(), body, { name: 'prices', ttl, stale: 60_000 });
    await find(1);
    await sleep(5);
    const warnings = await warningsDuring(async () => assert.is(await find(1), 1));
    assert.equal(
      warnings.map(({ code }) => code),
      ['CGLIB_CACHE_RENEWAL'],
    );
    assert.equal([await find(1), await nextTurn(), await find(1)], [1, undefined, 1]);
    gate.resolve('renewed');
    await nextTurn();
    assert.is(await find(1), 'renewed');
    await change(1);
    assert.is(await find(1), 4);
  });

  test('gives no answer that is past its stale time', async () => {
    const { find } = prices(newCaching(), undefined, { name: 'prices', ttl: 1, stale: 1 });
    await find(1);
    await sleep(10);
    assert.is(await find(1), 2);
  });

  function users(caching, readers = { find: Cacheable(NAMED) }) {
    class Users {
      loads = 0;
      async find() {
        return `load ${++this.loads}`;
      }
      async count() {
        return 'count';
      }
      async save(id, work) {
        return work();
      }
    }
    return new (advise(marked(Users, { ...readers, save: CachePut({ name: 'prices', key: (id) => id }) }), [
      caching,
    ]))();
  }

  test('keeps a copy of what a @CachePut method gives, with its tags', async () => {
    const caching = newCaching();
    const service = users(caching, { find: Cacheable({ ...NAMED, tags: (_, id) => [id] }) });
    (await service.save(1, () => ['saved'])).pop();
    await service.save([2], () => 'array');
    assert.equal([await service.find(1), await service.find([2]), service.loads], [['saved'], 'array', 0]);
    await caching.evict({ tags: [1] });
    assert.is(await service.find(1), 'load 1');
  });

  test('only evicts for a @CachePut that fails, gives nothing, is in a transaction or overlaps another', async () => {
    const { tx } = fakeDatabase();
    const service = users(newCaching());
    const overlap = async () => {
      const gate = deferred();
      const late = service.save(1, () => gate.promise);
      await nextTurn();
      await service.save(1, () => 'second');
      gate.resolve('first');
      await late;
    };
    const writes = [
      () => rejectionOf(service.save(1, fail)),
      () => service.save(1, ignore),
      () => rejectionOf(tx.run(() => service.save(1, () => 'undone').then(fail))),
      () => warningsDuring(() => service.save(1, () => [].values())),
      overlap,
    ];
    await service.find(1);
    for (const [index, write] of writes.entries()) {
      await write();
      assert.is(await service.find(1), `load ${index + 2}`);
    }
  });

  test('only evicts for a @CachePut that two methods could read, or whose tags need the arguments', async () => {
    const two = users(newCaching(), { find: Cacheable(NAMED), count: Cacheable(NAMED) });
    const keyed = (tags) => users(newCaching(), { find: Cacheable({ ...NAMED, key: (id) => id, tags }) });
    const services = [two, keyed((_, id) => [id]), keyed((_, ...args) => args), keyed((value) => [value])];
    const answers = [];
    for (const service of services) answers.push(await service.save(1, () => 'saved').then(() => service.find(1)));
    assert.equal([...answers, await two.count(1)], ['load 1', 'load 1', 'load 1', 'saved', 'count']);
  });

  test('has evict, stats and close', async () => {
    const caching = newCaching();
    const { find, change } = prices(caching);
    await Promise.all([find(1), find(1), find(2)]);
    await caching.evict({ key: 1 });
    assert.equal([await find(1), await find(2)], [3, 2]);
    const { hits, misses } = caching.stats();
    assert.equal([hits, misses], [2, 3]);
    await caching.evict();
    assert.is(await find(2), 4);
    await rejectsCode(caching.evict({ nmae: 'prices' }), 'INVALID_ARGUMENT', '"name"');
    await rejectsCode(caching.evict({ tags: 'a' }), 'NOT_CACHEABLE', 'must be an array');
    await caching.close();
    assert.equal([await find(2), await change(2), await find(2), caching.stats().size], [5, undefined, 6, 0]);
  });
});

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

  test('warns once of a name that no @Cacheable has', async () => {
    const caching = cached();
    prices(caching);
    const change = advisedFunction([caching], CacheEvict({ name: 'prcies' }), ignore);
    const warnings = await warningsDuring(() => change().then(change));
    assert.equal(
      warnings.map(({ code }) => code),
      ['CGLIB_CACHE_NAME'],
    );
    assert.match(warnings[0].message, 'Did you mean "prices"?');
  });

  test('evicts again at the end of a result that writes later', () => {
    const caching = cached();
    let price = 1;
    class Prices {
      find() {
        return price;
      }
      change(next) {
        if (!next) fail();
        return (function* () {
          yield (price = next);
        })();
      }
    }
    const service = new (advise(marked(Prices, { find: Cacheable(NAMED), change: CacheEvict({ name: 'prices' }) }), [
      caching,
    ]))();
    const steps = service.change(2);
    assert.equal([service.find(), ...steps, service.find()], [1, 2, 2]);
    price = 3;
    assert.throws(() => service.change(), /failed/);
    assert.is(service.find(), 3);
  });

  test('serves a proxy around an object that it advises too', async () => {
    const caching = cached();
    class Prices {
      loads = 0;
      async find() {
        return ++this.loads;
      }
    }
    marked(Prices, { find: Cacheable({ scope: () => 'all' }) });
    const proxy = autoProxy([caching])(new (advise(Prices, [caching]))());
    assert.equal([await proxy.find(), await proxy.find()], [1, 1]);
  });

  test('refuses wrong settings', () => {
    const wrong = [
      [() => cached({ scope: 'all' }), 'scope'],
      [() => cached({ maxWait: 2 ** 31 }), 'maxWait'],
      [() => cached({ timeout: 5 }), 'only to a store'],
      [() => counter({}, { stale: 1 }), 'Give it a ttl'],
      [() => counter({}, { tags: ['a'] }), 'tags'],
      [() => advisedFunction([], CachePut({ name: 'a' })), 'key'],
      [() => advisedFunction([], CacheEvict({ key: ignore, tags: ignore })), 'name'],
    ];
    for (const [action, mention] of wrong) throwsCode(action, 'INVALID_ARGUMENT', mention);
  });

  test('shares no answers between methods or objects', () => {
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
    const Cached = advise(marked(Account, { name: Cacheable(NAMED), shout: Cacheable(NAMED) }), [cached()]);
    const [ada, grace] = [new Cached('ada'), new Cached('grace')];
    assert.equal([ada.name(), ada.shout(), grace.name()], ['ada', 'ADA', 'grace']);
  });
});

describe('the keys of cached', (test) => {
  test('are equal for equal data, also from another realm, and differ for all else', () => {
    const source = `[[], [undefined, 1], [null], [1], ['1'], [1n], ['=1n'], [0], [-0], [NaN], [''], [true], ['true'], [1, 2], [[1, 2]],
      ['1,2'], ['=(1,2)'], [[]], [[[]]], [{}], [{ a: undefined }], [{ a: 1, b: 2 }], [{ b: 2, a: 1 }], [[['a', 1]]], [{ a: 1 }],
      [new Map([['a', 1]])], [new Set([['a', 1]])], [new Date(1)], [new Date(2)], [new Date(1).toJSON()],
      [[1]], [Object.assign([1], { a: 1 })], [Object.assign([1], { a: 2 })], [[undefined]], [[null]], [[NaN]], [[0]], [[-0]], [Array(1)],
      [Object.assign(Array(1), { a: null })], [Object.assign(new Date(1), { zone: 'a' })], [Object.defineProperty({}, 'a', { value: 2 })],
      ['a'.repeat(5000)], ['a'.repeat(5000) + '\\ud800'], ['a'.repeat(5000) + '\\ud801']]`;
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
    const isRight = (args) => printer.print(...args, 0) === fc.stringify([...args, 0]);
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
      new (class extends Date {})(),
      Array.from({ length: 100_000 }).reduce((inner) => [inner], []),
      Promise.resolve(),
    ]) {
      throwsCode(() => service.next({ value }), 'NOT_CACHEABLE', 'Counter.next', 'key function');
    }
    throwsCode(() => counter({}, { key: ignore }).next(), 'NOT_CACHEABLE', 'gave undefined');
    assert.is(service.loads, 0);
  });

  test('are made with the object as this', () => {
    const service = counter(
      {},
      {
        key() {
          return this.region;
        },
      },
    );
    const inRegion = (region) => Object.assign(service, { region }).next();
    assert.equal(['eu', 'us', 'eu'].map(inRegion), [1, 2, 1]);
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
