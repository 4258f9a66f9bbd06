import type * as AsyncHooks from 'node:async_hooks';
import { CglibError } from '../../support/error.js';
import { nodeBuiltin } from '../../support/node-builtins.js';

interface ProxyStorage {
  run(proxy: unknown, call: () => unknown): unknown;
  getStore(): unknown;
}

let storage: ProxyStorage | undefined;

/** The proxy whose call is running, so that a target can advise a call to itself. It needs `setExposeProxy(true)`. */
export function currentProxy<Proxy extends object = object>(): Proxy {
  const proxy = storage?.getStore();
  if (proxy !== undefined) return proxy as Proxy;
  throw new CglibError(
    'NO_CURRENT_PROXY',
    'currentProxy() was called outside a call on a proxy that exposes itself. Use setExposeProxy(true); ' +
      'where there is no AsyncLocalStorage, also read it before the first await.',
  );
}

export function withCurrentProxy(proxy: unknown, call: () => unknown): unknown {
  return (storage ??= createStorage()).run(proxy, call);
}

function createStorage(): ProxyStorage {
  // Some edge runtimes have it as a global instead.
  const { AsyncLocalStorage } =
    nodeBuiltin<typeof AsyncHooks>('node:async_hooks') ?? (globalThis as Partial<typeof AsyncHooks>);
  if (AsyncLocalStorage) return new AsyncLocalStorage();
  let current: unknown;
  return {
    getStore: () => current,
    run(proxy, call) {
      const outer = current;
      current = proxy;
      try {
        return call();
      } finally {
        current = outer;
      }
    },
  };
}
