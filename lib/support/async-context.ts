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
  return findAsyncLocalStorage()?.snapshot?.();
}
