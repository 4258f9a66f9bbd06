import type * as AsyncHooks from 'node:async_hooks';
import { nodeBuiltin } from './node-builtins.js';

/** Runs `work` in some async context, and gives its result. */
export type ContextRunner = (work: () => unknown) => unknown;

let found: Partial<typeof AsyncHooks> | undefined;

/** Some edge runtimes have it as a global, and browsers have none. */
export function findAsyncLocalStorage(): typeof AsyncHooks.AsyncLocalStorage | undefined {
  found ??= nodeBuiltin<typeof AsyncHooks>('node:async_hooks') ?? (globalThis as Partial<typeof AsyncHooks>);
  return found.AsyncLocalStorage;
}

/** The present values of every `AsyncLocalStorage`, or `undefined` if the runtime cannot capture them. */
export function captureContext(): ContextRunner | undefined {
  const AsyncLocalStorage = findAsyncLocalStorage();
  if (!found?.AsyncResource) return AsyncLocalStorage?.snapshot?.();
  // Node's `snapshot()` makes such a resource too, and then spends ten times as much on dressing up its function.
  const resource = new found.AsyncResource('cglib-ts');
  return (work) => resource.runInAsyncScope(work);
}

/** A value that follows a call, also across `await` where the runtime allows. */
export interface AsyncStorage<Value> {
  run<Result>(value: Value, call: () => Result): Result;
  getStore(): Value | undefined;
}

/** Marks the library's own storages. They say nothing of who is calling, so `cached` keeps no answers apart for them. */
export const OWN_STORAGE = Symbol.for('cglib-ts.own-storage');

/**
 * Makes every storage that the library uses. Where there is no AsyncLocalStorage, as in a browser, the value lasts only
 * until the first `await`.
 */
export function createAsyncStorage<Value>(): AsyncStorage<Value> {
  const AsyncLocalStorage = findAsyncLocalStorage();
  return AsyncLocalStorage
    ? Object.assign(new AsyncLocalStorage<Value>(), { [OWN_STORAGE]: true })
    : createSyncStorage();
}

export function createSyncStorage<Value>(): AsyncStorage<Value> {
  let current: Value | undefined;
  return {
    getStore: () => current,
    run(value, call) {
      const outer = current;
      current = value;
      try {
        return call();
      } finally {
        current = outer;
      }
    },
  };
}
