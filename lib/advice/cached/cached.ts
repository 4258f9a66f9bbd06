import type { Invocation } from '../../aop/index.js';
import { and, or, type Method } from '../../index.js';
import { checkFunction, wrongValue } from '../../support/checks.js';
import { CglibError } from '../../support/error.js';
import { addStartCheck } from '../../support/infrastructure.js';
import { checkOptions } from '../../support/known-options.js';
import { checkName, methodsMarked } from '../marks.js';
import { MAX_DELAY } from '../max-delay.js';
import { checkAdvisorOptions, perMethod, readyMade, type OrderOption, type ReadyMadeAdvisor } from '../ready-made.js';
import { CacheEvict, CachePut, Cacheable, cachingAdvice, type ScopeFunction } from './annotations.js';
import type { Backend, Eviction } from './backend.js';
import { Caching, checkNamesAreDeclared, type Around } from './caching.js';
import { addBackend, evict } from './eviction.js';
import { keysOfTags, keysToEvict } from './keys.js';
import { MemoryBackend } from './memory-cache.js';
import { SharedBackend } from './shared/shared-backend.js';
import type { CacheStore } from './shared/store-client.js';

/** The options of {@link cached}. */
export interface CachedOptions extends OrderOption {
  /** Says who shares answers, for each `@Cacheable` that has no `scope` of its own. */
  readonly scope?: ScopeFunction | undefined;
  /** How many answers are kept in memory, for all methods together. The default is 10,000. */
  readonly max?: number | undefined;
  /** For how many milliseconds calls wait for another call's load, before one of them loads again. The default is 5,000. */
  readonly maxWait?: number | undefined;
  /**
   * Gives a Keyv for a name, for a cache that several processes share. Cacheable methods must then be `async`, and have
   * a `name`, a `ttl` and a `scope`. Tags are kept under the name `'cglib-ts.tags'`.
   */
  readonly store?: ((name: string) => CacheStore) | undefined;
  /** For how many milliseconds to wait for the store. A read that takes longer is a miss. The default is 1,000. */
  readonly timeout?: number | undefined;
}

/** Which answers {@link CachedAdvisor.evict} removes. With nothing set, it removes all. */
export interface CacheSelection {
  /** Only answers with this name. */
  readonly name?: string | undefined;
  /** The answers with this key. */
  readonly key?: unknown;
  /** The answers that have one of these tags. */
  readonly tags?: readonly unknown[] | undefined;
}

/** What {@link CachedAdvisor.stats} gives. */
export interface CacheStats {
  /** Calls that got a kept answer, or that of another call's load. */
  readonly hits: number;
  /** Calls that looked for an answer, and then ran the method. */
  readonly misses: number;
  /** How many answers are in memory. Those in a shared store do not count. */
  readonly size: number;
}

/** What {@link cached} gives. */
export interface CachedAdvisor extends ReadyMadeAdvisor {
  /** Removes answers as `@CacheEvict` does: from every scope, and from every `cached()` of the process. */
  evict(this: void, selection?: CacheSelection): Promise<void>;
  /** Counts for this advisor, since it was made. */
  stats(this: void): CacheStats;
  /** Drops the answers in memory, and disconnects the stores. Methods then run on every call. */
  close(this: void): Promise<void>;
}

/**
 * An advisor that keeps the answers of methods that are marked {@link Cacheable}, and removes them after methods that
 * are marked {@link CacheEvict} or {@link CachePut}. An answer goes only to a call of the same method on the same
 * object, with the same key and async context, and each caller gets a copy. Failures are not kept.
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
export function cached(options: CachedOptions = {}): CachedAdvisor {
  checkCachedOptions(options);
  const { store, scope, max = 10_000, maxWait = 5000, timeout = 1000 } = options;
  const backend: Backend = store ? new SharedBackend(store, timeout) : new MemoryBackend(max);
  const counts = { hits: 0, misses: 0 };
  const caching = new Caching(backend, { scope, maxWait, counts });
  addBackend(backend);

  const aroundOf = perMethod((method) => caching.aroundFor(method));
  // Calls of one method come in runs, and looking it up costs a thirtieth of a hit.
  let lastMethod: Method | undefined;
  let lastAround: Around;
  const advice = {
    invoke(call: Invocation): unknown {
      if (call.method !== lastMethod) {
        lastAround = aroundOf(call.method);
        lastMethod = call.method;
      }
      return lastAround(call);
    },
  };
  cachingAdvice.add(advice);
  // With a store, the methods that read a cache may all be in other processes.
  if (!store) addStartCheck(advice, checkNamesAreDeclared);

  // A method's cache is made when the advisor is applied, so that one which does not fit is refused then, and so that
  // evictions and puts find it before its first call.
  const hasCache = (method: Method): boolean => caching.cacheOf(method) !== undefined;
  const pointcut = or(and(methodsMarked(Cacheable), hasCache), methodsMarked(CacheEvict), methodsMarked(CachePut));
  return {
    ...readyMade('cached', { order: options.order, pointcut }, advice),
    async evict(selection = {}) {
      const eviction = evictionOf(selection);
      caching.warnIfUndeclared(eviction.name, 'evict()');
      await evict(backend, [eviction]);
    },
    stats: () => ({ ...counts, size: backend.size }),
    async close() {
      caching.isClosed = true;
      await backend.close();
    },
  };
}

function evictionOf(selection: CacheSelection): Eviction {
  checkOptions(selection, 'evict()', ['name', 'key', 'tags']);
  const { name, key, tags } = selection;
  if (name !== undefined) checkName(name, 'The name of evict()');
  return {
    name,
    keys: key === undefined ? undefined : keysToEvict(key, 'evict()'),
    tags: tags === undefined ? undefined : keysOfTags(tags, 'evict()'),
  };
}

function checkCachedOptions(options: CachedOptions): void {
  checkAdvisorOptions('cached', options, ['scope', 'max', 'maxWait', 'store', 'timeout']);
  const { store, scope, max, maxWait, timeout } = options;
  if (store !== undefined) checkFunction(store, 'The store option of cached()');
  if (scope !== undefined) checkFunction(scope, 'The scope option of cached()');
  checkWholeNumber('max', max, 2 ** 24);
  checkWholeNumber('maxWait', maxWait, MAX_DELAY);
  checkWholeNumber('timeout', timeout, MAX_DELAY);
  if (store && max !== undefined) {
    throw new CglibError('INVALID_ARGUMENT', 'The max option of cached() does not apply to a store. Leave it out.');
  }
  if (!store && timeout !== undefined) {
    throw new CglibError('INVALID_ARGUMENT', 'The timeout option of cached() applies only to a store. Leave it out.');
  }
}

function checkWholeNumber(option: string, value: number | undefined, most: number): void {
  if (value === undefined || (Number.isInteger(value) && value > 0 && value <= most)) return;
  throw wrongValue(`The ${option} option of cached()`, `a whole number from 1 to ${most.toLocaleString('en')}`, value);
}
