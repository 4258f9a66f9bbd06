// What the cache in memory and the cache in a shared store have in common.
import type { Invocation } from '../../aop/index.js';
import type { AnyClass } from '../../index.js';
import type { Key } from './keys.js';
import type { Reader } from './reader.js';

/** A promise where a shared store is involved, so that the cache in memory leaves a method synchronous. */
export type Pending = Promise<unknown> | undefined;

/** Which answers to remove. With `keys` and `tags`, it is those that match either, and with neither it is all. */
export interface Eviction {
  readonly name?: string | undefined;
  readonly keys?: readonly Key[] | undefined;
  readonly tags?: readonly Key[] | undefined;
  /** The one version in a shared store that a `@CachePut` needs to outlast its own eviction. */
  readonly spared?: string | undefined;
}

/** Where one `cached()` keeps its answers. */
export interface Backend {
  /** How many answers it holds in memory. */
  readonly size: number;
  cacheFor(reader: Reader): MethodCache;
  /**
   * It never fails, and loads that have begun are neither stored nor joined afterwards. `isOwn` says that the eviction
   * comes from this backend's own advisor.
   */
  evict(eviction: Eviction, isOwn: boolean): Pending;
  close(): Pending;
}

/** The answers of one method. */
export interface MethodCache {
  readonly reader: Reader;
  /** Gives the answer that is kept or being loaded, or else proceeds and keeps the result. */
  answer(call: Invocation): unknown;
  /** Calls `write`, and keeps its result unless another eviction comes in between. */
  put(put: Put, write: (finish?: FinishWrite) => unknown): unknown;
}

/** The call of a `@Cacheable` method that a `@CachePut` method is about to give the answer to. */
export interface Put {
  /** The call of the writing method. */
  readonly call: Invocation;
  readonly targetClass: AnyClass;
  readonly key: Key;
  readonly args: readonly unknown[];
}

/** Runs when a writing method has ended, and has to call `evict`. There is no `result` after a failure. */
export type FinishWrite = (
  result: { readonly value: unknown; readonly wasPromise: boolean } | undefined,
  evict: (spared?: string) => Pending,
) => Pending;

export function allOf(pending: readonly Pending[]): Pending {
  const promises = pending.filter((each) => each !== undefined);
  return promises.length > 0 ? Promise.all(promises) : undefined;
}
