// The default store. Each cache finds its answers in a map of its own, and one LRU list bounds all caches together.
import { LRUCache } from 'lru-cache';
import type { Invocation } from '../../aop/index.js';
import { isInside, load, type Cache } from './cache.js';
import type { Key } from './keys.js';

interface Entry {
  readonly key: Key;
  readonly entries: Map<Key, Entry>;
  /** The call that is loading the answer. An entry joins the LRU list only when that has succeeded. */
  loader: Invocation | undefined;
  /** The value, or its promise if the method gave one. */
  result: unknown;
}

/** Gives a function that makes caches, which together keep at most `max` answers. */
export function memoryCaches(max: number): () => Cache {
  const kept = new LRUCache<Entry, Entry>({ max, dispose: forget });
  return () => new MemoryCache(kept);
}

class MemoryCache implements Cache {
  readonly #entries = new Map<Key, Entry>();
  readonly #kept: LRUCache<Entry, Entry>;

  constructor(kept: LRUCache<Entry, Entry>) {
    this.#kept = kept;
  }

  answer(key: Key, call: Invocation, ttl: number | undefined): unknown {
    const entry = this.#entries.get(key);
    if (entry === undefined) return this.#load(key, call, ttl);
    if (entry.loader === undefined) return this.#kept.get(entry) ? entry.result : this.#load(key, call, ttl);
    // An entry that has no promise yet is being loaded further up this very stack.
    if (entry.result === undefined || isInside(call, entry.loader)) return call.proceed();
    // Each caller gets a promise of its own, so that a failure which one of them ignores is still reported.
    return (entry.result as Promise<unknown>).then();
  }

  evict(keys: readonly Key[] | undefined): undefined {
    for (const key of keys ?? this.#entries.keys()) {
      const entry = this.#entries.get(key);
      this.#entries.delete(key);
      if (entry) this.#kept.delete(entry);
    }
  }

  #load(key: Key, call: Invocation, ttl: number | undefined): unknown {
    const entry: Entry = { key, entries: this.#entries, loader: call, result: undefined };
    this.#entries.set(key, entry);
    const keep = (value: unknown): unknown => {
      entry.loader = undefined;
      if (isCurrent(entry)) this.#kept.set(entry, entry, { ttl });
      return value;
    };
    const fail = (error: unknown): never => {
      forget(entry);
      throw error;
    };
    try {
      const result = load(call);
      if (!(result instanceof Promise)) return keep((entry.result = result));
      entry.result = result;
      return result.then(keep, fail);
    } catch (error) {
      return fail(error);
    }
  }
}

/** An eviction takes the entry out of its map, and a later load may have put another there. */
function isCurrent(entry: Entry): boolean {
  return entry.entries.get(entry.key) === entry;
}

function forget(entry: Entry): void {
  if (isCurrent(entry)) entry.entries.delete(entry.key);
}
