// Random programs, which must give the same answers with a cache as without one.
import { AsyncLocalStorage } from 'node:async_hooks';
import fc from 'fast-check';
import { CacheEvict, CachePut, Cacheable, cached, transactional } from 'cglib-ts/advice';
import { advise } from 'cglib-ts/aop';
import * as assert from 'uvu/assert';
import { fail, marked } from '../../support/ready-made.js';
import { describe } from '../../support/suites.js';

const tenant = new AsyncLocalStorage();

async function pause(ticks) {
  for (let tick = 0; tick < ticks; tick++) await null;
}

/** Two shops on one database, whose transactions keep their writes to themselves until the commit. */
function createShops(options) {
  const rows = new Map();
  async function begin(work) {
    const written = new Map();
    await work(written);
    for (const [key, value] of written) rows.set(key, value);
  }
  const tx = transactional({ connection: rows, begin });
  const keyOf = (shop, id) => `${tenant.getStore()} ${shop.region} ${id}`;
  const read = (shop, id) => ({
    id,
    prices: [tx.current().get(keyOf(shop, id)) ?? rows.get(keyOf(shop, id)) ?? keyOf(shop, id)],
  });
  let delay = 0;

  class Shop {
    constructor(region) {
      this.region = region;
    }
    async find(id) {
      await pause(delay % 3);
      const row = read(this, id);
      await pause(delay);
      return row;
    }
    async list() {
      return [await this.find(0), await this.find(1)];
    }
    async #write(id, price, isFailing) {
      tx.current().set(keyOf(this, id), price);
      await pause(delay);
      return isFailing ? fail() : read(this, id);
    }
    byKey(...args) {
      return this.#write(...args);
    }
    byTag(...args) {
      return this.#write(...args);
    }
    byName(...args) {
      return this.#write(...args);
    }
    async byPut(...args) {
      return this.#write(...args);
    }
  }

  const key = (id) => id;
  const lists = CacheEvict({ name: 'model lists' });
  const caching = options && cached(options);
  if (caching) {
    marked(Shop, {
      find: Cacheable({ name: 'model rows', ttl: 600_000, tags: (row) => [row.id] }),
      list: Cacheable({ name: 'model lists', ttl: 600_000, tags: (list) => list.map(({ id }) => id) }),
      byKey: [CacheEvict({ name: 'model rows', key }), lists],
      byTag: CacheEvict({ tags: (id) => [id] }),
      byName: [CacheEvict({ name: 'model rows' }), lists],
      byPut: [CachePut({ name: 'model rows', key }), lists],
    });
  }
  const Advised = caching ? advise(Shop, [caching]) : Shop;
  return { shops: [new Advised('eu'), new Advised('us')], tx, caching, setDelay: (ticks) => (delay = ticks) };
}

const { steps } = fc.letrec((tie) => {
  const who = {
    tenant: fc.constantFrom('a', 'a', 'b'),
    shop: fc.constantFrom(0, 0, 1),
    id: fc.nat(1),
    delay: fc.nat(120),
  };
  const read = fc.record({ ...who, read: fc.constantFrom('find', 'list'), isAwaited: fc.boolean() });
  const write = fc.record({
    ...who,
    write: fc.constantFrom('byKey', 'byTag', 'byName', 'byPut'),
    isFailing: fc.boolean(),
  });
  return {
    step: fc.oneof(read, read, read, write, fc.record({ evict: fc.constantFrom({}, { key: 0 }, { tags: [1] }) })),
    steps: fc.array(
      fc.oneof(
        { arbitrary: tie('step'), weight: 5 },
        fc.record({
          inside: fc.array(fc.record({ step: tie('step'), isOutside: fc.boolean() }), { maxLength: 4 }),
          isFailing: fc.boolean(),
        }),
      ),
      { minLength: 10, maxLength: 30 },
    ),
  };
});

/** Gives the answers of the calls that are awaited. The others run beside later steps, and leave loads to overtake. */
async function answersOf(program, options) {
  const { shops, tx, caching, setDelay } = createShops(options);
  const answers = [];
  const background = [];
  let price = 0;
  async function perform(step) {
    if (step.evict) return caching?.evict(step.evict);
    setDelay(step.delay);
    const shop = shops[step.shop];
    const result = tenant.run(step.tenant, () =>
      step.read
        ? shop[step.read](...(step.read === 'find' ? [step.id] : []))
        : shop[step.write](step.id, ++price, step.isFailing).catch(String),
    );
    if (step.isAwaited === false) return void background.push(result.catch(() => {}));
    const answer = await result;
    answers.push(JSON.stringify(answer));
    for (const row of [answer].flat()) row.prices?.push('spoilt');
  }
  for (const step of program) {
    if (!step.inside) await perform(step);
    else {
      // Each row that is written is read by an outsider before the commit, and again after it.
      const readsBack = step.inside.flatMap(({ step: inner }) => (inner.write ? { ...inner, read: 'find' } : []));
      const outside = (inner) => tx.run(() => perform(inner), { propagation: 'notSupported' });
      const work = async () => {
        for (const { step: inner, isOutside } of step.inside) {
          await (isOutside ? outside(inner) : perform({ ...inner, isAwaited: true }));
        }
        for (const read of readsBack) await outside(read);
        if (step.isFailing) fail();
      };
      await tx.run(work).catch((error) => assert.is(error.message, 'failed'));
      for (const read of readsBack) await perform(read);
    }
  }
  await Promise.all(background);
  await caching?.close();
  return { answers, hits: caching?.stats().hits };
}

/** Its commands take different times, so they overtake each other. */
function unorderedStore() {
  const map = new Map();
  let count = 0;
  const command = (name) => (key, text) => pause((++count * 7) % 11).then(() => map[name](key, text));
  return { get: command('get'), set: command('set'), delete: command('delete') };
}

const scope = (shop) => [tenant.getStore(), shop.region];
const SETUPS = {
  'by default': {},
  'with little room': { max: 2 },
  'with a scope': { scope },
  'in a store': { scope, store: unorderedStore },
};

describe('a program with cached', (test) => {
  test.after(() => tenant.disable());

  for (const [name, options] of Object.entries(SETUPS)) {
    test(`gives the answers that it gives with no cache, ${name}`, async () => {
      let hits = 0;
      const isSame = async (program) => {
        const actual = await answersOf(program, options);
        assert.equal(actual.answers, (await answersOf(program)).answers);
        hits += actual.hits;
      };
      await fc.assert(fc.asyncProperty(steps, isSame), { seed: 1, numRuns: Number(process.env.PROPERTY_RUNS ?? 25) });
      assert.ok(hits > 25, `only ${hits} hits`);
    });
  }
});
