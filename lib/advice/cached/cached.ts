import { getAnnotation, getAnnotations, type Invocation } from '../../aop/index.js';
import { and, or, type Method } from '../../index.js';
import { checkFunction, wrongValue } from '../../support/checks.js';
import { CglibError } from '../../support/error.js';
import { methodsMarked } from '../marks.js';
import { checkAdvisorOptions, perMethod, readyMade, type OrderOption, type ReadyMadeAdvisor } from '../ready-made.js';
import { currentScope } from '../scope.js';
import { CacheEvict, Cacheable, type CacheEvictSettings, type CacheableSettings } from './annotations.js';
import type { Cache } from './cache.js';
import { evictingAfter } from './eviction.js';
import { keyOfCall, keysToEvict } from './keys.js';
import { memoryCaches } from './memory-cache.js';
import { SharedCache, type CacheStore } from './shared-cache.js';

/** The options of {@link cached}. */
export interface CachedOptions extends OrderOption {
  /**
   * Gives one Keyv for each name, for a cache that several processes share. Cacheable methods must then be `async` and
   * have a `name` and a `ttl`, and their callers get the result as it reads back from JSON.
   */
  readonly store?: ((name: string) => CacheStore) | undefined;
  /** How many answers the default store keeps in memory, for all methods together. The default is 10,000. */
  readonly max?: number | undefined;
}

type Around = (call: Invocation) => unknown;

/**
 * An advisor that keeps the answers of methods that are marked {@link Cacheable}, and removes them after methods that
 * are marked {@link CacheEvict}. Calls that miss at the same time share one load, and failures are not kept.
 *
 * @example
 * ```ts
 * import { Cacheable, cached } from 'cglib-ts/advice';
 * import { advise } from 'cglib-ts/aop';
 *
 * class Prices {
 *   loads = 0;
 *
 *   @Cacheable({ ttl: 60_000 })
 *   async find(item: string) {
 *     this.loads++;
 *     return item.length;
 *   }
 * }
 *
 * const prices = new (advise(Prices, [cached()]))();
 * await prices.find('tea');
 * await prices.find('tea');
 * console.log(prices.loads); // → 1
 * ```
 */
export function cached(options: CachedOptions = {}): ReadyMadeAdvisor {
  checkCachedOptions(options);
  const { store, max = 10_000 } = options;
  const newCache = store ? (name: string) => new SharedCache(name, store(name)) : memoryCaches(max);
  const named = new Map<string, Cache>();

  function cacheNamed(name: string): Cache {
    if (!named.has(name)) named.set(name, newCache(name));
    return named.get(name)!;
  }

  function reading({ name, ttl, key }: CacheableSettings): Around {
    const cacheOf = name === undefined ? perObject(() => newCache('')) : constant(cacheNamed(name));
    // A transaction must see its own writes, and others must not see them before the commit.
    return (call) =>
      isInTransaction() ? call.proceed() : cacheOf(call.target).answer(keyOfCall(call, key), call, ttl);
  }

  function evicting(evictions: readonly CacheEvictSettings[], inner: Around): Around {
    const caches = evictions.map(({ name }) => cacheNamed(name));
    return (call) => {
      // Keys are made first: the method may change its arguments, and a wrong key must fail before anything is written.
      const keys = evictions.map(({ key }) => key && keysToEvict(call, key));
      const evict = (): Promise<unknown> | undefined => {
        const pending = caches.flatMap((cache, index) => cache.evict(keys[index]) ?? []);
        return pending.length > 0 ? Promise.all(pending) : undefined;
      };
      return evictingAfter(() => inner(call), evict);
    };
  }

  const aroundOf = perMethod((method): Around => {
    const settings = getAnnotation(method, Cacheable);
    const evictions = getAnnotations(method, CacheEvict);
    const inner: Around = settings ? reading(settings) : (call) => call.proceed();
    return evictions.length > 0 ? evicting(evictions, inner) : inner;
  });

  const cacheable = store ? and(methodsMarked(Cacheable), fitsSharedStore) : methodsMarked(Cacheable);
  const pointcut = or(cacheable, methodsMarked(CacheEvict));
  return readyMade('cached', { order: options.order, pointcut }, { invoke: (call) => aroundOf(call.method)(call) });
}

function isInTransaction(): boolean {
  const { transactions } = currentScope();
  return transactions.length > 0 && transactions.some(({ isUndecided }) => isUndecided);
}

function constant(cache: Cache): (target: object) => Cache {
  return () => cache;
}

function perObject(create: () => Cache): (target: object) => Cache {
  const caches = new WeakMap<object, Cache>();
  return (target) => {
    // A method that was detached from its object may have no `this`.
    const owner = target ?? caches;
    let cache = caches.get(owner);
    if (cache === undefined) caches.set(owner, (cache = create()));
    return cache;
  };
}

/** It is part of the pointcut, so that a method which does not fit is refused when the advisor is applied. */
function fitsSharedStore(method: Method): true {
  const { name, ttl } = getAnnotation(method, Cacheable)!;
  if (method.isAsync && name !== undefined && ttl !== undefined) return true;
  throw new CglibError(
    'INVALID_ADVICE',
    `cached() has a store, so ${String(method)} must be async, and its @Cacheable needs a name and a ttl.`,
  );
}

function checkCachedOptions(options: CachedOptions): void {
  checkAdvisorOptions('cached', options, ['store', 'max']);
  const { store, max } = options;
  if (store !== undefined) checkFunction(store, 'The store option of cached()');
  if (max === undefined) return;
  if (!(Number.isInteger(max) && max > 0 && max <= 2 ** 24)) {
    throw wrongValue('The max option of cached()', 'a whole number from 1 to 16,777,216', max);
  }
  if (store)
    throw new CglibError('INVALID_ARGUMENT', 'The max option of cached() does not apply to a store. Leave it out.');
}
