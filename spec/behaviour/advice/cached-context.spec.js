import { AsyncLocalStorage } from 'node:async_hooks';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { CachePut, Cacheable, Secured, cached, secured } from 'cglib-ts/advice';
import { advise, autoProxy } from 'cglib-ts/aop';
import * as assert from 'uvu/assert';
import { NAMED, counter, describeCaches, prices } from '../../support/caches.js';
import { rejectsCode, throwsCode } from '../../support/errors.js';
import { runNode } from '../../support/processes.js';
import { advisedFunction, deferred, fail, marked, warningsDuring } from '../../support/ready-made.js';
import { describe } from '../../support/suites.js';

const tenant = new AsyncLocalStorage();
const readLate = async (load) => (await nextTurn(), `${tenant.getStore()} ${load}`);
const as = (value, action, ...args) => tenant.run(value, action, ...args);

// On Node 20, a storage that is enabled slows all later specs.
const disableAfter = (test) => test.after(() => tenant.disable());

describe('the async context of a cached answer', (test) => {
  disableAfter(test);

  test('keeps callers apart by a storage that the load has read', async () => {
    const { find, change } = prices(cached(), readLate);
    const findAll = async () => [
      await find(1),
      await as('a', find, 1),
      await as('b', find, 1),
      await as(Symbol.for('a'), () => find(1).catch(() => 'symbol')),
    ];
    const first = ['undefined 1', 'a 2', 'b 3', 'symbol'];
    assert.equal([await findAll(), await findAll()], [first, first]);
    await as('a', change, 1);
    assert.is(await as('b', find, 1), 'b 6');
  });

  test('shares a running load, and its failure, only within a context', async () => {
    const { find } = prices(cached(), async (load) =>
      (await readLate(load)).startsWith('x') ? fail('x') : readLate(load),
    );
    const together = (names, key) =>
      Promise.all([...names].map((name) => as(name, find, key).catch(({ message }) => message)));
    assert.equal(await together('abab', 1), ['a 1', 'b 2', 'a 1', 'b 2']);
    assert.equal(await together('xaxa', 2), ['x', 'a 4', 'x', 'a 4']);
  });

  test("does not wait for a load that is known to be another context's", async () => {
    const gate = deferred();
    const { find } = prices(cached(), (load) => (tenant.getStore() === 'slow' ? gate.promise : load));
    const slow = as('slow', find, 1);
    assert.is(await as('b', find, 1), 2);
    const joined = as('slow', find, 1);
    gate.resolve('slow');
    assert.equal([await slow, await joined, await as('c', find, 1)], ['slow', 'slow', 3]);
  });

  test('denies a guest what a load got from a @Secured method', async () => {
    const secret = advisedFunction([secured((role) => tenant.getStore() === role)], Secured('admin'), () => 'secret');
    const { find } = prices(cached(), secret);
    assert.is(await as('admin', find), 'secret');
    await rejectsCode(as('guest', find), 'ACCESS_DENIED');
  });

  test('asks a check again that takes the user from a variable, also through an inner cached method', async () => {
    let user;
    const secret = advisedFunction([secured((role) => user === role)], Secured('admin'), async () => 'secret');
    const inner = prices(cached(), async (load) => `${await secret()} ${load}`);
    const outer = prices(cached(), () => inner.find().catch(({ code }) => code));
    const ask = (name, find, key) => ((user = name), find(key));
    assert.equal([await ask('admin', outer.find, 1), await ask('admin', outer.find, 2)], ['secret 1', 'secret 1']);
    assert.is(await ask('guest', outer.find, 2), 'ACCESS_DENIED');
    assert.is(await ask('guest', outer.find, 1), 'ACCESS_DENIED');
    await rejectsCode(ask('guest', inner.find), 'ACCESS_DENIED');
    assert.match(await ask('admin', outer.find, 1), 'secret');
  });

  test('keeps no answer behind an async check that reads no storage, unless a scope says who shares it', async () => {
    let user = 'admin';
    const secret = advisedFunction([secured(async (role) => user === role)], Secured('admin'), async () => 'secret');
    const [plain, scoped] = [NAMED, { scope: () => user }].map((settings) =>
      prices(cached(), async (load) => `${await secret()} ${load}`, settings),
    );
    const warnings = await warningsDuring(async () => {
      assert.equal([await plain.find(), await scoped.find(), await scoped.find()], Array(3).fill('secret 1'));
    });
    assert.equal(
      warnings.map(({ code }) => code),
      ['CGLIB_CACHE_CONTEXT'],
    );
    user = 'guest';
    await rejectsCode(plain.find(), 'ACCESS_DENIED');
  });

  test('gives no answer ahead of a check that lies further in', async () => {
    class Vault {
      async read() {
        return 'secret';
      }
    }
    let isAllowed = true;
    marked(Vault, { read: [Secured('admin'), Cacheable()] });
    const vault = autoProxy([cached()])(new (advise(Vault, [secured(() => isAllowed)]))());
    await vault.read();
    isAllowed = false;
    await rejectsCode(vault.read(), 'ACCESS_DENIED');
  });

  test('passes from an inner cached method to an outer one, on a miss, a hit and a failure', async () => {
    for (const settings of [NAMED, { scope: () => tenant.getStore() }, { key: () => tenant.getStore() }]) {
      const inner = prices(
        cached(),
        async () => (await nextTurn(), tenant.getStore() === 'x' ? fail() : tenant.getStore()),
        settings,
      );
      const { find } = prices(cached(), () => inner.find().catch(() => 'failed'));
      for (const [key, first] of ['a', 'a', 'x'].entries()) {
        await as(first, find, key);
        assert.is(await as('b', find, key), 'b');
      }
    }
  });

  test('lets a load fall back on the answer of another tenant', async () => {
    const { find } = prices(cached(), () => (tenant.getStore() === 'default' ? 'logo' : as('default', find, 1)));
    assert.is(await as('a', find, 1), 'logo');
  });

  test('notices that the object in a storage has changed', async () => {
    const { find } = prices(cached(), (load) => `${tenant.getStore().get('user').name} ${load}`);
    const user = { name: 'ada' };
    await as(new Map([['user', user]]), async () => {
      assert.equal([await find(), await find()], ['ada 1', 'ada 1']);
      user.name = 'grace';
      assert.is(await find(), 'grace 2');
    });
  });

  test('notices a change that is far inside a context or hidden in it, or else keeps no answer', async () => {
    class Shown {
      #name;
      get name() {
        return this.#name;
      }
      set name(name) {
        this.#name = name;
      }
    }
    class Hidden {
      #values = new Map();
      get name() {
        return this.#values.get('name');
      }
      set name(name) {
        this.#values.set('name', name);
      }
    }
    const closure = (hidden) => ({
      get name() {
        return hidden;
      },
      set name(name) {
        hidden = name;
      },
    });
    const behind = (count) => ({ others: Array.from({ length: count }, () => ({})), far: { user: {} } });
    const parts = () => [new Date(0), Buffer.of(1), new ArrayBuffer(1), new URL('a:b'), new Intl.Collator()];
    const cases = [
      [behind(100), 2],
      [{ parts: parts(), far: { user: new Shown() } }, 2],
      [behind(5000), 3],
      [{ far: { user: new Hidden() } }, 3],
      [{ far: { user: closure() } }, 3],
      [{ far: { user: new Proxy({}, {}) } }, 3],
      [{ proxy: Object.create(Shown.prototype), far: { user: {} } }, 3],
    ];
    await warningsDuring(async () => {
      for (const [context, loads] of cases) {
        const { find } = prices(cached(), (load) => [tenant.getStore().far.user.name, load]);
        context.far.user.name = 'ada';
        await as(context, () => find().then(() => find()));
        context.far.user.name = 'grace';
        assert.equal(await as(context, find), ['grace', loads]);
      }
    });
  });

  test('leaves out a storage that the key has read', async () => {
    const { find } = prices(cached(), (load) => tenant.getStore() && load, { key: () => tenant.getStore().id });
    assert.equal([await as({ id: 1 }, find), await as({ id: 1 }, find), await as({ id: 2 }, find)], [1, 1, 2]);
  });

  test('warns once where every request misses, and not for a few tenants', async () => {
    const warningsFor = (contextOf) =>
      warningsDuring(async () => {
        const { find } = prices(cached(), () => tenant.getStore() && 1);
        for (let request = 0; request < 150; request++) await as(contextOf(request), find);
      });
    for (const contextOf of [() => ({ id: 'a' }), (request) => `request ${request}`]) {
      const warnings = await warningsFor(contextOf);
      assert.equal(
        warnings.map(({ code }) => code),
        ['CGLIB_CACHE_CONTEXT'],
      );
      assert.match(warnings[0].message, 'scope');
    }
    assert.equal(await warningsFor((request) => `tenant ${request % 30}`), []);
  });

  test('gives the result of a @CachePut to no other context', async () => {
    class Settings {
      read() {
        return `default of ${tenant.getStore()}`;
      }
      write(_, value) {
        return value;
      }
    }
    marked(Settings, { read: Cacheable(NAMED), write: CachePut({ name: 'prices', key: (name) => name }) });
    const settings = new (advise(Settings, [cached()]))();
    as('a', () => settings.write('logo', 'new'));
    assert.equal(
      ['a', 'b'].map((name) => as(name, () => settings.read('logo'))),
      ['new', 'default of b'],
    );
  });

  test('holds, in a process of its own, what fixtures/advice/cache-memory.js checks', () => {
    const { stdout } = runNode(['--expose-gc', 'fixtures/advice/cache-memory.js']);
    assert.equal(JSON.parse(stdout), {
      wrappedForScope: false,
      loadsAcrossSpans: 1,
      contextsAlive: 0,
      size: 1000,
      unbounded: [],
    });
  });

  test('refuses a scope that gives nothing', () => {
    throwsCode(() => counter({ scope: () => tenant.getStore() }).next(), 'NOT_CACHEABLE', 'scope function');
  });
});

describeCaches('the scope of cached', (test, newCaching) => {
  disableAfter(test);

  test('takes the place of the object and the context, and an eviction reaches every scope', async () => {
    let loads = 0;
    class Repository {
      async find() {
        return `${this.table} of ${tenant.getStore().id} ${++loads}`;
      }
    }
    marked(Repository, { find: Cacheable({ ...NAMED, scope: (target) => [tenant.getStore().id, target.region] }) });
    class Users extends Repository {
      table = 'users';
    }
    class Orders extends Repository {
      table = 'orders';
    }
    const caching = newCaching();
    const find = (id, Class, region) =>
      as({ id }, () => autoProxy([caching])(Object.assign(new Class(), { region })).find(1));
    const findAll = async () => [
      await find('a', Users),
      await find('b', Users),
      await find('a', Orders),
      await find('a', Users, 'eu'),
    ];
    const first = ['users of a 1', 'users of b 2', 'orders of a 3', 'users of a 4'];
    assert.equal([await findAll(), await findAll()], [first, first]);
    await caching.evict({ name: 'prices', key: 1 });
    await findAll();
    assert.is(loads, 8);
  });
});
