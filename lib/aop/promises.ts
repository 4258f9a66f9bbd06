// The promise rules that all advice follows.
import type { Members } from '../support/types.js';
import { isRootPrototype, ownValue, parentOf } from '../support/values.js';

// The global can be a replacement, such as zone.js's, while async functions go on returning the real thing.
const NativePromise = (async (): Promise<void> => {})().constructor;

const PROMISE_API = new Set<unknown>(['catch', 'finally', 'constructor']);

/**
 * Only these are waited for. Calling `then` on anything else, such as a query builder or a Promise subclass,
 * could start work that the caller never asked for.
 */
export function isPlainPromise(value: unknown): value is Promise<unknown> {
  return typeof value === 'object' && value !== null && isPlainPromiseObject(value);
}

function isPlainPromiseObject(value: object): boolean {
  // `instanceof` is far cheaper than reading a prototype, and settles it for this realm's other objects.
  if (value instanceof Object && !(value instanceof NativePromise) && !(value instanceof Promise)) return false;
  const prototype = parentOf(value);
  if (prototype === null || Object.hasOwn(value, 'then')) return false;
  if (prototype === NativePromise.prototype || prototype === Promise.prototype) return true;
  const root = parentOf(prototype);
  return ownValue(prototype, Symbol.toStringTag) === 'Promise' && root !== null && isRootPrototype(root);
}

/** For what advice returns: there, anything that can be awaited was meant to be. */
export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof value === 'object' && value !== null && typeof (value as Members).then === 'function';
}

/** `promise.then(...)`, which also shows whatever was attached to `promise`, such as an `abort` function. */
export function follow(
  promise: Promise<unknown>,
  onValue: ((value: unknown) => unknown) | undefined,
  onError?: (error: unknown) => unknown,
): Promise<unknown> {
  const next = promise.then(onValue, onError);
  for (const key of Reflect.ownKeys(promise)) {
    // Node's async hooks put keys of their own on every promise.
    if (Object.hasOwn(next, key) || PROMISE_API.has(key)) continue;
    Reflect.defineProperty(next, key, {
      get: () => Reflect.get(promise, key) as unknown,
      set: (value) => void Reflect.set(promise, key, value),
      enumerable: Object.prototype.propertyIsEnumerable.call(promise, key),
      configurable: true,
    });
  }
  return next;
}
