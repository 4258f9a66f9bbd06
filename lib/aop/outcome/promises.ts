// The promise rules that all advice follows.
import type { MemberKey } from '../../support/types.js';
import { isRootPrototype, ownValue, parentOf } from '../../support/values.js';
import { inspect } from '../../support/inspecting.js';

// The global can be a replacement, such as zone.js's, while async functions go on returning the real thing.
const NativePromise = (async (): Promise<void> => {})().constructor;

/** A promise with its own copy of one of these offers nothing that a new promise lacks. */
const PROMISE_API = new Set<MemberKey>(['catch', 'finally', 'constructor']);
/** The descriptions of the symbols that Node's async hooks put on promises. */
const ASYNC_HOOK_SYMBOLS = new Set<unknown>([
  'async_id_symbol',
  'trigger_async_id_symbol',
  'kResourceStore',
  'destroyed',
]);

const observed = new WeakSet<object>();

/**
 * Only these are waited for. Calling `then` on anything else, such as a query builder or a Promise subclass,
 * could start work that the caller never asked for.
 */
export function isPlainPromise(value: unknown): value is Promise<unknown> {
  return typeof value === 'object' && value !== null && inspect(value, isPlainPromiseObject);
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

/** `await` takes the outcome of such a promise directly, even if it has a `then` of its own. */
export function isAwaitedDirectly(value: object): boolean {
  return parentOf(value) === NativePromise.prototype && !Object.hasOwn(value, 'constructor');
}

/** Any other thenable is adopted, as `async` would. Otherwise the advice further out would not wait for it. */
export function toPromise(value: unknown): unknown {
  // Promise.resolve keeps this realm's plain promises as they are, and tells them faster than we can.
  return value instanceof Promise || !isPlainPromise(value) ? Promise.resolve(value) : value;
}

/** A promise with helpers or state of its own is shared with its maker, so a new one could not take its place. */
export function hasOwnProperties(promise: Promise<unknown>): boolean {
  for (const key of Reflect.ownKeys(promise)) {
    if (!PROMISE_API.has(key) && !isBookkeeping(key)) return true;
  }
  return false;
}

/** Whether this is a key that the runtime or a tool puts on promises, as opposed to one of the program's. */
function isBookkeeping(key: MemberKey): boolean {
  if (typeof key === 'symbol' ? ASYNC_HOOK_SYMBOLS.has(key.description) : isZoneKey(key)) return true;
  return Object.hasOwn(Promise.resolve(), key);
}

/** zone.js gives some promises more keys than others, such as those that `finally` makes. */
function isZoneKey(key: string): boolean {
  const { Zone } = globalThis as { Zone?: { __symbol__?(name: string): string } };
  const prefix = Zone?.__symbol__?.('');
  return prefix !== undefined && key.startsWith(prefix);
}

/** `observe` must not turn a handled rejection into an unhandled one, so a proxy further out follows these quietly. */
export function markObserved(promise: Promise<unknown>): void {
  observed.add(promise);
}

export function isObserved(promise: Promise<unknown>): boolean {
  return observed.has(promise);
}
