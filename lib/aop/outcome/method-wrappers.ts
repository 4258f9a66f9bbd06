// A generator, a lazy thenable or an Observable has to reach the caller as the same object, and only its methods learn how it ends.
// So while it is watched, it has wrappers around those methods as properties of its own.
import { captureContext } from '../../support/async-context.js';
import type { AnyFunction, Members } from '../../support/types.js';
import { isFunction, isObject, ownDescriptor, ownValue, parentOf } from '../../support/values.js';
import { findProperty, inspect } from '../../support/inspecting.js';
import type { Watch } from './watch.js';

/** Gives the function that takes the place of a method. */
export type Wrap = (original: AnyFunction, watch: Watch) => AnyFunction;

/** `false` if the watched object has no such method, or is frozen. */
export function wrapMethod(watch: Watch, name: string, wrap: Wrap): boolean {
  const { object } = watch;
  const own = ownDescriptor(object, name);
  const original: unknown = (own ?? findProperty(object, name))?.value;
  if (!isFunction(original)) return false;
  const wrapper = wrap(original, watch);
  const value = own ? wrapper : skippedOnCopies(object, name, original, wrapper);
  return replaceProperty(watch, name, own, { value, writable: true });
}

/** Puts a getter in front of the object's own or inherited one. `false` if that cannot be done. */
export function wrapGetter(watch: Watch, name: string, get: AnyFunction): boolean {
  return replaceProperty(watch, name, ownDescriptor(watch.object, name), { get });
}

/** A library may copy one object's own properties to another, as got does. The other keeps the method that it had. */
function skippedOnCopies(object: object, name: string, original: AnyFunction, wrapper: AnyFunction): AnyFunction {
  return function method(...args) {
    const isCopy = this !== object && isObject(this) && ownValue(this, name) === method;
    const inherited = isCopy ? (parentOf(this) as Members | null)?.[name] : original;
    return Reflect.apply(inherited !== original && isFunction(inherited) ? inherited : wrapper, this, args);
  };
}

function replaceProperty(
  watch: Watch,
  name: string,
  before: PropertyDescriptor | undefined,
  replacement: PropertyDescriptor,
): boolean {
  const attributes = { enumerable: before?.enumerable ?? false, configurable: before?.configurable ?? true };
  if (!Reflect.defineProperty(watch.object, name, { ...attributes, ...replacement })) return false;
  const restore = (object: object): boolean => {
    const present = ownDescriptor(object, name);
    // If the program has replaced the wrapper in the meantime, its replacement stays.
    if (present?.value !== replacement.value || present?.get !== replacement.get) return false;
    return before ? Reflect.defineProperty(object, name, before) : Reflect.deleteProperty(object, name);
  };
  watch.onStop(() => inspect(watch.object, restore));
  return true;
}

/** Only the object's own work belongs in the observer's context. The caller's handlers would inherit it too. */
export function inCallersContext(handlers: unknown[], watch: Watch): unknown[] {
  const runInContext = watch.hasContext ? captureContext() : undefined;
  if (!runInContext) return handlers;
  return handlers.map((handler) => {
    if (!isFunction(handler)) return handler;
    return function (this: unknown, ...args: unknown[]): unknown {
      return runInContext(() => Reflect.apply(handler, this, args));
    };
  });
}
