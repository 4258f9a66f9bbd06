import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import { Keyv } from 'keyv';
import { CacheEvict, CachePut, Cacheable, Transactional } from 'cglib-ts/advice';
import { advise } from 'cglib-ts/aop';
import * as assert from 'uvu/assert';
import { NAMED, counter, describeClosing, prices } from '../../support/caches.js';
import { rejectsCode, throwsCode } from '../../support/errors.js';
import { advisedFunction, deferred, fail, fakeDatabase, marked, warningsDuring } from '../../support/ready-made.js';

const scope = () => 'all';
const codesDuring = async (action) => (await warningsDuring(action)).map(({ code }) => code);

/** A store on a Map. `before` gets each command and key first, and may wait, fail or give another key. */
function storeOn(map, before = () => {}) {
  const command = (name) => async (key, text) => map[name]((await before(name, key)) ?? key, text);
  return { get: command('get'), set: command('set'), delete: command('delete'), clear: fail };
}

describeClosing('a shared store of cached', (test, newCaching) => {
  const on = (store, options) => newCaching({ store: () => store, scope, ...options });

  test('gives values back as they were', async () => {
    const values = [undefined, null, NaN, -0, 1n, 'é\ud800\0\n', new Date(1), Buffer.of(1), Uint8Array.of(1), /a/g];
    values.push(new Map([[{}, new Set([undefined])]]), { a: undefined }, Object.create(null), new URL('a:b'));
    const caching = on(new Keyv());
    const { find } = prices(caching, (_, index) => values[index]);
    for (const [index, value] of values.entries()) {
      await find(index);
      assert.ok(isDeepStrictEqual(await find(index), value), `value ${index}`);
    }
    assert.is(caching.stats().hits, values.length);
  });

  test('refuses what would not come back as it was', async () => {
    const values = [{ run() {} }, Object.assign([1], { total: 9 }), { [Symbol()]: 1 }, Symbol()];
    const { find } = prices(on(new Keyv()), (_, index) => values[index]);
    for (const index of values.keys()) await rejectsCode(find(index), 'NOT_CACHEABLE', 'cannot hold');
  });

  test('refuses an instance unless revive makes it again', async () => {
    class Money {
      #cents;
      constructor(cents) {
        this.#cents = cents;
      }
      toJSON() {
        return this.#cents;
      }
    }
    class Lines extends Array {}
    class User {
      password = 'secret';
      credit = new Map([['eur', new Money(5)]]);
      lines = Lines.of(1);
    }
    const user = (data) => Object.assign(new User(), data);
    const revive = (data) =>
      user({ password: data.password, credit: new Map([['eur', new Money(data.credit.get('eur'))]]) });
    const map = new Map();
    const finder = (revive) =>
      prices(on(storeOn(map)), (_, id) => (id ? user({ password: 'kept' }) : null), { ...NAMED, revive }).find;
    await rejectsCode(finder()(1), 'NOT_CACHEABLE', 'instance of User', 'revive');
    await rejectsCode(finder(user)(1), 'NOT_CACHEABLE', 'an array', 'without its class');
    const wrongCredit = () => user({ password: 'kept', credit: new Map([['eur', new Money(6)]]) });
    await rejectsCode(finder(wrongCredit)(1), 'NOT_CACHEABLE', 'instance of Money');
    const forgetful = (data) => revive({ ...data, password: undefined });
    await rejectsCode(finder(forgetful)(1), 'NOT_CACHEABLE', 'instance of User', 'some of its state');
    const find = finder(revive);
    const [loaded, kept] = [await find(1), await find(1)];
    assert.equal(
      [kept !== loaded, kept instanceof User, kept.password, kept.credit.get('eur').toJSON()],
      [true, true, 'kept', 5],
    );
    assert.equal([await find(0), await find(0)], [null, null]);
    assert.is(await prices(on(storeOn(map))).find(1), 1, 'an entry that cannot be revived is a miss');
  });

  test('keeps an instance with private state that memory could not, and gives each waiting call its own', async () => {
    class Counter {
      #count;
      constructor(count) {
        this.#count = count;
      }
      get count() {
        return this.#count;
      }
      get broken() {
        return this.#count.missing.length;
      }
      next() {
        return ++this.#count;
      }
      toJSON() {
        return { count: this.#count };
      }
    }
    const finder = (revive) => prices(on(new Keyv()), (load) => new Counter(load), { ...NAMED, revive }).find;
    const find = finder(({ count }) => new Counter(count));
    const counters = [...(await Promise.all([find(), find()])), await find()];
    assert.equal(
      counters.map((each) => each.next()),
      [2, 2, 2],
    );
    await rejectsCode(finder(() => new Counter(0))(), 'NOT_CACHEABLE', 'instance of Counter');
  });

  test('keeps __proto__ as a key', async () => {
    const { find } = prices(on(new Keyv()), (load) => JSON.parse(`[{"__proto__":{"load":${load}}}]`));
    await find();
    assert.is(JSON.stringify(await find()), '[{"__proto__":{"load":1}}]');
  });

  test('needs an async method, a name, a ttl and a scope, and says so when the advisor is applied', async () => {
    const store = () => new Keyv();
    throwsCode(() => counter({ store, scope }, NAMED), 'INVALID_ADVICE', 'Counter.next must be async');
    for (const settings of [{ name: 'a' }, { ttl: 1 }]) {
      throwsCode(() => prices(on(new Keyv()), fail, settings), 'INVALID_ADVICE', 'a name and a ttl');
    }
    throwsCode(() => prices(newCaching({ store })), 'INVALID_ADVICE', 'needs a scope');
    throwsCode(() => prices(on(new Keyv()), fail, { ...NAMED, copy: false }), 'INVALID_ADVICE', 'always gives copies');
    const { find, change } = prices(on({}));
    await rejectsCode(find(), 'INVALID_ARGUMENT', 'a Keyv');
    assert.equal(await codesDuring(() => change(1)), ['CGLIB_CACHE_EVICTION']);
  });

  test('refuses two methods that it cannot tell apart', async () => {
    const caching = on(new Keyv());
    await prices(caching).find();
    await rejectsCode(prices(caching).find(), 'INVALID_ADVICE', 'Two different methods');
  });

  test('gives the method the arguments as they were when it was called', async () => {
    class Query {
      page = 1;
    }
    class Hidden {
      #page = 1;
      get page() {
        return this.#page;
      }
      set page(page) {
        this.#page = page;
      }
    }
    const { find } = prices(on(new Keyv()), (_, query) => query.page, {
      ...NAMED,
      key: (query, id) => [query.page, id],
    });
    const findAndChange = (query, id) => [find(query, id), (query.page = 3)][0];
    for (const [id, query] of [{ page: 1 }, new Query()].entries()) {
      assert.equal([await findAndChange(query, id), await find({ page: 1 }, id)], [1, 1]);
    }
    await rejectsCode(findAndChange(new Hidden(), 9), 'NOT_CACHEABLE', 'Await the call');
  });

  test('keeps answers apart in a store that folds, cuts or re-encodes its keys', async () => {
    const keys = ['a', 'A', 'é', 'e', '\ud800', '\ud801', 'x'.repeat(300), `${'x'.repeat(300)}y`];
    for (const length of [255, 20, 1]) {
      const store = storeOn(new Map(), (_, key) => Buffer.from(key.toUpperCase().slice(0, length)).toString('latin1'));
      const caching = on(store);
      const { find } = prices(caching, (_, key) => key);
      for (const key of [...keys, ...keys]) assert.is(await find(key), key);
      assert.is(caching.stats().hits, length === 1 ? 0 : keys.length);
    }
  });

  test('shows the store no argument and no scope, and takes what is not an entry for a miss', async () => {
    const map = new Map();
    const { find } = prices(on(storeOn(map), { scope: () => 'acme' }));
    await find('ada@example.test');
    assert.not.match([...map].join(), /ada@|acme/);
    const [key, text] = [...map].at(-1);
    for (const [index, other] of ['{"value":0}', text.slice(0, 120), text.slice(0, -1), 5].entries()) {
      map.set(key, other);
      assert.is(await find('ada@example.test'), index + 2);
    }
  });

  test('that is down fails no call, and warns whether it rejects or emits', async () => {
    for (const throwOnErrors of [false, true]) {
      const caching = on(new Keyv({ store: storeOn(new Map(), () => fail('down')), throwOnErrors }));
      const { find, change } = prices(caching);
      const codes = await codesDuring(async () => {
        assert.equal([await find(1), await find(1), await change(1, () => 'changed')], [1, 2, 'changed']);
      });
      assert.equal(codes, ['CGLIB_CACHE_STORE', 'CGLIB_CACHE_EVICTION']);
      assert.equal(await codesDuring(caching.close), ['CGLIB_CACHE_EVICTION']);
    }
  });

  test('that never answers is a miss, and gets the evictions that it missed once it is back', async () => {
    const map = new Map();
    let commands = 0;
    let isFrozen = false;
    const { find, change } = prices(
      on(
        storeOn(map, () => (commands++, isFrozen ? new Promise(() => {}) : undefined)),
        { timeout: 10 },
      ),
    );
    await find(1);
    const { size } = map;
    isFrozen = true;
    await warningsDuring(async () => {
      assert.is(await find(1), 2);
      commands = 0;
      assert.equal([await find(1), commands], [3, 0]);
      await change(1);
    });
    isFrozen = false;
    for (let waited = 0; map.size === size; waited += 20) assert.ok(await sleep(20, waited < 10_000));
    assert.equal([await find(1), await find(1)], [4, 4]);
  });

  test('gives no answer whose eviction has failed, however many have', async () => {
    const map = new Map();
    let canDelete = false;
    const caching = on(storeOn(map, (command) => void (command === 'delete' && !canDelete && fail())));
    const { find, change } = prices(caching);
    await Promise.all([find('a'), find('b')]);
    await warningsDuring(async () => {
      await change('a');
      assert.equal([await find('a'), await find('b')], [3, 2]);
      for (let key = 0; key < 5000; key++) await change(key);
    });
    assert.equal([await find('a'), await find('b')], [4, 5]);
    canDelete = true;
    await caching.close();
    assert.is(await prices(on(storeOn(map)), () => 'new').find('a'), 'new');
  });

  test('counts no entry that is written after its eviction', async () => {
    const gate = deferred();
    const { find, change } = prices(
      on(storeOn(new Map(), (command, key) => (command === 'set' && key[0] === 'e' ? gate.promise : undefined))),
    );
    const writing = find(1);
    await nextTurn();
    await change(1);
    gate.resolve();
    assert.equal([await writing, await find(1)], [1, 2]);
  });

  test('takes a @CachePut from another class, where the scope needs no object', async () => {
    const caching = on(new Keyv());
    class Users {
      async find(id, currency) {
        return `loaded ${id} ${currency}`;
      }
    }
    const users = new (advise(marked(Users, { find: Cacheable(NAMED) }), [caching]))();
    const save = advisedFunction(
      [caching],
      CachePut({ name: 'prices', key: ({ id }) => [id, 'eur'] }),
      ({ id }) => `saved ${id}`,
    );
    const user = { id: 1 };
    const saving = save(user);
    user.id = 2;
    assert.equal([await saving, await users.find(1, 'eur')], ['saved 1', 'saved 1']);
  });

  test('has lost its answers before the hooks of a transaction inside the evicting method run', async () => {
    const { tx } = fakeDatabase();
    const events = [];
    const caching = on(storeOn(new Map(), (command) => sleep(1).then(() => void events.push(command))));
    const marks = [CacheEvict({ name: 'prices' }), Transactional()];
    prices(caching);
    await advisedFunction([caching, tx], marks, () => {
      for (const hook of ['first', 'second']) tx.afterCommit(() => events.push(hook));
    })();
    assert.equal(events.slice(0, 3), ['delete', 'first', 'second']);
  });

  test('is disconnected by close, and again after a later eviction', async () => {
    let disconnects = 0;
    const caching = on({ ...storeOn(new Map()), disconnect: async () => disconnects++ });
    const { find, change } = prices(caching);
    await find(1);
    await caching.close();
    await change(1);
    assert.is(disconnects, 2);
  });
});
