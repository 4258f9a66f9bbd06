// A cache in a store that several processes share, such as Keyv on Redis.
import type { Invocation } from '../../aop/index.js';
import type { Method } from '../../index.js';
import { wrongValue } from '../../support/checks.js';
import { CglibError } from '../../support/error.js';
import { valueLabel } from '../../support/labels.js';
import { isFunction, isObject } from '../../support/values.js';
import { warnOfFailure } from '../side-work.js';
import { isInside, load, type Cache } from './cache.js';
import { textOfKey, type Key } from './keys.js';

/** The part of Keyv that `cached` uses. */
export interface CacheStore {
  /** Gives the text that was set, or `undefined`. */
  get(key: string): PromiseLike<unknown>;
  /** Keeps the text for `ttl` milliseconds. */
  set(key: string, text: string, ttl?: number): PromiseLike<unknown>;
  /** Removes one key. */
  delete(key: string): PromiseLike<unknown>;
  /** Removes all keys of this store. */
  clear(): PromiseLike<unknown>;
  /** By default Keyv does not reject when its server fails. It emits `'error'`. */
  on?(event: 'error', listener: (error: unknown) => void): unknown;
}

interface Lookup {
  readonly call: Invocation;
  readonly text: Promise<string>;
}

export class SharedCache implements Cache {
  readonly #name: string;
  readonly #store: CacheStore;
  readonly #lookups = new Map<Key, Lookup>();
  // A store may carry out its commands in any order, so reads wait for evictions, and evictions wait for writes.
  readonly #writes = new Set<Promise<void>>();
  readonly #evictions = new Set<Promise<void>>();
  #lastEmitted: { readonly error: unknown } | undefined;

  constructor(name: string, store: CacheStore) {
    if (!isObject(store) || !(['get', 'set', 'delete', 'clear'] as const).every((key) => isFunction(store[key]))) {
      throw wrongValue(`What the store option of cached() gives for "${name}"`, 'a Keyv', store);
    }
    this.#name = name;
    this.#store = store;
    store.on?.('error', (error) => (this.#lastEmitted = { error }));
  }

  answer(key: Key, call: Invocation, ttl: number | undefined): unknown {
    const running = this.#lookups.get(key);
    if (running && isInside(call, running.call)) return call.proceed();
    // The caller that loads gets the JSON too, so that a miss and a hit give the same kind of value.
    return (running ?? this.#startLookup(key, call, ttl)).text.then(fromJson);
  }

  evict(keys: readonly Key[] | undefined): Promise<void> {
    if (keys) keys.forEach((key) => this.#lookups.delete(key));
    else this.#lookups.clear();
    return track(this.#evictions, this.#remove(keys));
  }

  #startLookup(key: Key, call: Invocation, ttl: number | undefined): Lookup {
    const storeKey = this.#storeKey(key);
    const isCurrent = (): boolean => this.#lookups.get(key) === lookup;
    const findText = async (): Promise<string> => {
      try {
        const kept = await this.#read(storeKey);
        if (kept !== undefined) return kept;
        const text = toJson(await load(call), call.method);
        if (isCurrent()) await track(this.#writes, this.#write(storeKey, text, ttl));
        return text;
      } finally {
        if (isCurrent()) this.#lookups.delete(key);
      }
    };
    const lookup: Lookup = { call, text: findText() };
    this.#lookups.set(key, lookup);
    return lookup;
  }

  /** A store that fails, or holds something that is not ours, counts as a miss. */
  async #read(storeKey: string): Promise<string | undefined> {
    if (this.#evictions.size > 0) await Promise.all(this.#evictions);
    try {
      const text = await this.#store.get(storeKey);
      return typeof text === 'string' && /^\{("value":|\}$)/.test(text) ? text : undefined;
    } catch (error) {
      return void this.#warn('Reading from', error);
    }
  }

  async #write(storeKey: string, text: string, ttl: number | undefined): Promise<void> {
    try {
      await this.#store.set(storeKey, text, ttl);
    } catch (error) {
      this.#warn('Writing to', error);
    }
  }

  /** A failure is a warning and no rejection: the method has done its work, and a retry would do it again. */
  async #remove(keys: readonly Key[] | undefined): Promise<void> {
    if (this.#writes.size > 0) await Promise.all(this.#writes);
    const emittedBefore = this.#lastEmitted;
    try {
      if (keys) await Promise.all(keys.map(async (key) => this.#store.delete(this.#storeKey(key))));
      else await this.#store.clear();
      if (this.#lastEmitted !== emittedBefore) throw this.#lastEmitted!.error;
    } catch (error) {
      warnOfFailure('CGLIB_CACHE_EVICTION', `Evicting from the cache "${this.#name}"`, error);
    }
  }

  /** It includes the name, so that stores which were given the same namespace still share no answers. */
  #storeKey(key: Key): string {
    return `${JSON.stringify(this.#name)}:${textOfKey(key)}`;
  }

  #warn(action: string, error: unknown): void {
    warnOfFailure('CGLIB_CACHE_STORE', `${action} the cache "${this.#name}"`, error);
  }
}

/** Keeps `promise` in the set while it is pending. It must not reject. */
function track(pending: Set<Promise<void>>, promise: Promise<void>): Promise<void> {
  pending.add(promise);
  return promise.then(() => void pending.delete(promise));
}

/** The value is wrapped, so that `undefined` can be kept. */
function toJson(value: unknown, method: Method): string {
  try {
    return JSON.stringify({ value }, (_, part: unknown) => {
      if (part instanceof Map || part instanceof Set) throw new TypeError(`JSON would empty ${valueLabel(part)}.`);
      return part;
    });
  } catch (cause) {
    const message = `The result of ${String(method)} cannot be written as JSON, which a shared store holds: see the cause.`;
    throw new CglibError('NOT_CACHEABLE', message, { cause });
  }
}

function fromJson(text: string): unknown {
  return (JSON.parse(text) as { value: unknown }).value;
}
