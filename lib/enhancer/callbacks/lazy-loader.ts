import { CglibError } from '../../support/error.js';
import { dispatcherKind } from './dispatcher.js';
import type { CallbackKind } from './kind.js';
import { createLoading, isLoading, type LoadingCallback } from './loading.js';

/** What {@link lazyLoader} makes. */
export type LazyLoader = LoadingCallback<'LazyLoader', () => unknown>;

/**
 * A callback that forwards to `load()`, which is asked once per instance, at first use, and again only if it threw.
 *
 * @example
 * ```ts
 * import { Enhancer, lazyLoader } from 'cglib-ts';
 *
 * const prices = Enhancer.create(Map<string, number>, lazyLoader(() => new Map([['tea', 3]])));
 * console.log(prices.get('tea')); // → 3
 * ```
 */
export function lazyLoader(load: () => unknown): LazyLoader {
  return createLoading('LazyLoader', load);
}

/** A dispatcher whose slot remembers its answer. */
export const lazyLoaderKind: CallbackKind<LazyLoader> = {
  ...dispatcherKind,
  name: 'LazyLoader',
  isPerInstance: true,
  recognises: (value) => isLoading(value, 'LazyLoader'),
  slotValueOf: ({ load }) => once(load),
};

export function once<Value>(load: () => Value): () => Value {
  let state: 'idle' | 'loading' | 'loaded' = 'idle';
  let value: Value;
  const loadNow = (): Value => {
    if (state === 'loading') {
      throw new CglibError(
        'INVALID_TARGET',
        'A lazy object was used by its own load function. Load it without using it.',
      );
    }
    state = 'loading';
    try {
      value = load();
      state = 'loaded';
      return value;
    } finally {
      if (state === 'loading') state = 'idle';
    }
  };
  return () => (state === 'loaded' ? value : loadNow());
}
