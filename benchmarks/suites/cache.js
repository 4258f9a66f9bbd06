import { setImmediate as nextTurn } from 'node:timers/promises';
import { hasRedis, startRedis } from '../support/redis.js';

export const title = 'A cache';
export const description = `An async method under \`cached\`, beside a hand-written LRU cache, memoizee and cache-manager. All have
a time to live, and all but cache-manager a bound. Only \`cached\` gives each caller a copy of the answer. The row for Redis
runs if \`redis-server\` is on the path, and counts only the client's time.`;
export const unit = 'ns a call';

export const subjects = {
  hand: 'written by hand',
  memoizee: 'memoizee',
  cacheManager: 'cache-manager',
  cached: '`cached`',
};
export const countedSubjects = ['cached'];

export const rows = [
  { id: 'row', label: 'a hit: a number gives one row' },
  { id: 'rows', label: 'a hit: an object of 8 properties gives 100 rows' },
  { id: 'miss', label: 'a miss that pushes out another answer' },
  ...(hasRedis ? [{ id: 'redis', label: 'a hit through Redis', subjects: ['cacheManager', 'cached'] }] : []),
];

const CALLS = 500;
const KEYS = 100;
const MAX = 200;
const TTL = 3_600_000;

const rowOf = (id) => ({ id, name: `Item ${id}`, price: id * 100, currency: 'EUR', isActive: true, supplier: null });

const queryOf = (page) => ({
  page,
  size: 100,
  search: 'green tea',
  sort: 'price',
  isAscending: true,
  currency: 'EUR',
  maxPrice: 5000,
  supplier: null,
});

let loads = 0;

async function load(argument) {
  loads++;
  return typeof argument === 'number' ? rowOf(argument) : Array.from({ length: argument.size }, (_, id) => rowOf(id));
}

async function redisStore({ url }) {
  const [{ Keyv }, { default: KeyvRedis }] = await Promise.all([import('keyv'), import('@keyv/redis')]);
  return new Keyv(new KeyvRedis(url), { namespace: 'items' });
}

/** Each gives `find`, and `close` if it has opened something. */
const MAKERS = {
  async hand(row) {
    const { LRUCache } = await import('lru-cache');
    const cache = new LRUCache({ max: MAX, ttl: TTL });
    function find(argument) {
      const key = row === 'rows' ? JSON.stringify(argument) : argument;
      let answer = cache.get(key);
      if (answer === undefined) {
        cache.set(key, (answer = load(argument)));
        answer.catch(() => cache.delete(key));
      }
      return answer;
    }
    return { find };
  },

  async memoizee(row) {
    const { default: memoize } = await import('memoizee');
    const keys = row === 'rows' ? { normalizer: ([query]) => JSON.stringify(query) } : { primitive: true };
    const find = memoize(load, { promise: true, max: MAX, maxAge: TTL, ...keys });
    return { find, close: () => find.clear() };
  },

  async cacheManager(row, redis) {
    const { createCache } = await import('cache-manager');
    const cache = createCache({ ttl: TTL, stores: redis && [await redisStore(redis)] });
    const find = (argument) =>
      cache.wrap(row === 'rows' ? JSON.stringify(argument) : String(argument), () => load(argument));
    return { find, close: () => cache.disconnect() };
  },

  async cached(row, redis) {
    const [{ Cacheable, cached }, { advise }] = await Promise.all([import('cglib-ts/advice'), import('cglib-ts/aop')]);
    const store = redis && (await redisStore(redis));
    const caching = cached(store ? { store: () => store, scope: () => 'all', timeout: 60_000 } : { max: MAX });
    class Items {
      async find(argument) {
        return load(argument);
      }
    }
    Cacheable({ name: 'items', ttl: TTL })(
      Items.prototype,
      'find',
      Object.getOwnPropertyDescriptor(Items.prototype, 'find'),
    );
    const items = new (advise(Items, [caching]))();
    return { find: (argument) => items.find(argument), close: caching.close };
  },
};

export async function prepare(row, subject) {
  const redis = row === 'redis' ? await startRedis() : undefined;
  const { find, close } = await MAKERS[subject](row, redis);
  let nextKey = 0;
  const argumentFor =
    {
      rows: (call) => queryOf(call % KEYS),
      miss: () => nextKey++,
    }[row] ?? ((call) => call % KEYS);

  async function run() {
    loads = 0;
    let sum = 0;
    for (let call = 0; call < CALLS; call++) {
      const answer = await find(argumentFor(call));
      sum += (row === 'rows' ? answer[99] : answer).currency.length;
    }
    // memoizee puts off part of each call to the next tick, which a chain of promises never reaches.
    await nextTurn();
    return `${sum} from ${loads} loads`;
  }
  // This run fills the cache, so that all later ones give the same checksum.
  await run();
  const closeAll = async () => (await close?.(), redis?.stop());
  return { run, close: closeAll, operations: CALLS, warmUpRuns: { row: 200, miss: 300, redis: 30 }[row] ?? 60 };
}
