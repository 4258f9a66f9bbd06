// The promise rules that all advice follows.
import { traitsOf } from '../../describe/method.js';
import type { Members } from '../../support/types.js';
import { isDeclaredClass, isFunction, isRootPrototype, ownValue, parentOf } from '../../support/values.js';

// The global can be a replacement, such as zone.js's, while async functions go on returning the real thing.
const NativePromise = (async (): Promise<void> => {})().constructor;

const PROMISE_API = new Set<unknown>(['catch', 'finally', 'constructor']);

const observed = new WeakSet<object>();

/**
 * Only these are waited for. Calling `then` on anything else, such as a query builder or a Promise subclass,
 * could start work that the caller never asked for.
 */
export function isPlainPromise(value: unknown): value is Promise<unknown> {
  if (typeof value !== 'object' || value === null) return false;
  try {
    return isPlainPromiseObject(value);
  } catch {
    // A revoked ES Proxy, such as a finished Immer draft, throws at every question.
    return false;
  }
}

/** `await` takes the outcome of such a promise directly, even if it has a `then` of its own. */
export function isAwaitedDirectly(value: object): boolean {
  return parentOf(value) === NativePromise.prototype && !Object.hasOwn(value, 'constructor');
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

/** Any other thenable is adopted, as `async` would. Otherwise the advice further out would not wait for it. */
export function toPromise(value: unknown): unknown {
  // Promise.resolve keeps this realm's plain promises as they are, and tells them faster than we can.
  return value instanceof Promise || !isPlainPromise(value) ? Promise.resolve(value) : value;
}

/** A promise with helpers or state of its own is shared with its maker, so a new one could not take its place. */
export function hasOwnProperties(promise: Promise<unknown>): boolean {
  const keys = Reflect.ownKeys(promise);
  if (keys.length === 0) return false;
  // Node's async hooks, and zone.js, put keys of their own on every promise.
  const bare = Promise.resolve();
  return keys.some((key) => !Object.hasOwn(bare, key) && !PROMISE_API.has(key));
}

/**
 * Whether a call was given a callback that hears of its failure. A function that is the only argument, or is async, may
 * as well be work to run, as in `transaction(work)`: it is a callback if it takes an error and a value. A sole function
 * that takes nothing is none, unless the method declares no parameter, as a command of ioredis does.
 */
export function callbackIn(args: readonly unknown[], declaredCount: number): 'given' | 'possible' | 'none' {
  let index = args.length - 1;
  // A wrapper passes on its optional parameters whether or not they were given.
  while (index > 0 && args[index] === undefined) index--;
  const last = args[index];
  if (!isFunction(last) || isDeclaredClass(last)) return 'none';
  if (last.length > 1 || (index > 0 && !traitsOf(last).isAsync)) return 'given';
  if (index > 0 || declaredCount === 0) return 'possible';
  return last.length === 0 && /^(async\s*)?\(\s*\)/.test(Function.prototype.toString.call(last)) ? 'none' : 'possible';
}

/** `observe` promises the caller the same object, so a proxy does not replace these to hide its target. */
export function markObserved(promise: Promise<unknown>): void {
  observed.add(promise);
}

export function isObserved(promise: Promise<unknown>): boolean {
  return observed.has(promise);
}
