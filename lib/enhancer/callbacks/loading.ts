// What the callbacks made from a `load` function have in common.
import { checkFunction } from '../../support/checks.js';

/** A callback made by `fixedValue`, `lazyLoader` or `dispatcher`. */
export interface LoadingCallback<Kind extends string, Load> {
  /** The name that cglib gives this kind of callback. */
  readonly kind: Kind;
  /** The function that the callback was made from. */
  readonly load: Load;
}

const kinds = new WeakMap<object, string>();

export function createLoading<Kind extends string, Load>(kind: Kind, load: Load): LoadingCallback<Kind, Load> {
  checkFunction(load, `The load function of a ${kind}`, 'INVALID_CALLBACK');
  const callback = Object.freeze({ kind, load });
  kinds.set(callback, kind);
  return callback;
}

export function isLoading(value: unknown, kind: string): boolean {
  return kinds.get(value as object) === kind;
}
