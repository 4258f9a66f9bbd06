// A generator or a lazy thenable has to reach the caller as the same object, and only its methods learn how it ends.
// So those are hidden by properties of the object's own until it has ended.
import type { AnyFunction, Members } from '../../support/types.js';
import { isFunction, isObject, ownValue, parentOf } from '../../support/values.js';
import type { Outcome } from '../advisors/advice.js';

export type End = (outcome: Outcome) => void;

/** Gives the function that takes the place of the method `name`. */
export type Wrap = (original: AnyFunction, name: string, end: End) => AnyFunction;

/** A builder that returns itself is observed once for each step, and is still patched only once. */
const listeners = new WeakMap<object, End[]>();

/** `false` if the object is frozen, and so cannot be watched. */
export function watchMethods(object: object, names: readonly string[], wrap: Wrap, onEnd: End): boolean {
  const waiting = listeners.get(object);
  if (waiting) return waiting.push(onEnd) > 0;
  const own = [onEnd];
  const restorers: (() => void)[] = [];
  const end: End = (outcome) => {
    if (own.length === 0) return;
    listeners.delete(object);
    for (const restore of restorers.reverse()) restore();
    for (const listener of own.splice(0)) listener(outcome);
  };
  for (const name of names) {
    const original = (object as Members)[name];
    const restore =
      isFunction(original) && hide(object, name, copySafe(object, name, original, wrap(original, name, end)));
    if (restore) restorers.push(restore);
    else if (name === names[0]) return false;
  }
  listeners.set(object, own);
  return true;
}

/** A library may copy one object's own properties to another, as got does. That one keeps the method that it had. */
function copySafe(object: object, name: string, original: AnyFunction, watched: AnyFunction): AnyFunction {
  if (Object.hasOwn(object, name)) return watched;
  return function method(...args) {
    const isCopy = this !== object && isObject(this) && ownValue(this, name) === method;
    const inherited = isCopy ? (parentOf(this) as Members | null)?.[name] : original;
    return Reflect.apply(inherited !== original && isFunction(inherited) ? inherited : watched, this, args);
  };
}

function hide(object: object, name: string, value: AnyFunction): (() => void) | undefined {
  const before = Object.getOwnPropertyDescriptor(object, name);
  const enumerable = before?.enumerable ?? false;
  if (
    !Reflect.defineProperty(object, name, {
      value,
      enumerable,
      writable: true,
      configurable: before?.configurable ?? true,
    })
  ) {
    return undefined;
  }
  return () => {
    if (Object.getOwnPropertyDescriptor(object, name)?.value !== value) return;
    if (before) Reflect.defineProperty(object, name, before);
    else Reflect.deleteProperty(object, name);
  };
}

/** Runs a watched method. If it throws, that is how the object ended. */
export function attempt(original: AnyFunction, self: unknown, args: unknown[], end: End): unknown {
  try {
    return Reflect.apply(original, self, args);
  } catch (error) {
    end({ ok: false, error });
    throw error;
  }
}

/** A promise that settles as `promise` does, after `onValue` or `end` has heard of it. */
export function passOn<Value>(
  promise: PromiseLike<Value>,
  onValue: (value: Value) => void,
  end: End,
): PromiseLike<Value> {
  return promise.then(
    (value) => {
      onValue(value);
      return value;
    },
    (error: unknown) => {
      end({ ok: false, error });
      throw error;
    },
  );
}
