// A stand-in takes a function's place where no subclass can override it. Unlike an override it is the only way
// to that function, so it has to share the function's state and work with `new`.
import type { AnyFunction } from '../support/types.js';
import { isConstructor, isFunction, parentOf } from '../support/values.js';
import { constructOriginal, copyMetadata, copyProperties, isDeclarationKey, looksLikeConstructor } from './mimic.js';
import { forwarderOf, type Tiered } from './tiered.js';

/** Gives the `this` of the code behind a stand-in, from the caller's. */
export type Receiver = (self: unknown) => unknown;

const apply = Reflect.apply;

const originals = new WeakMap<object, AnyFunction>();
const methodsOnOriginals = new WeakMap<AnyFunction, AnyFunction>();

const ON_ORIGINAL: ProxyHandler<AnyFunction> = {
  apply(method, self: object, args) {
    const receiver = originals.get(self) ?? self;
    const result = apply(method, receiver, args);
    return result === receiver ? self : result;
  },
};

/** A function that passes for `original`, and whose calls go to `code`. */
export function standInFor(original: AnyFunction, code: Tiered, receiverOf?: Receiver): AnyFunction {
  if (hasState(original)) return liveStandIn(original, code, receiverOf);
  const isForNew = Object.hasOwn(original, 'prototype') && isConstructor(original);
  const standIn = isForNew
    ? constructibleStandIn(original, code, receiverOf ?? ((self) => self))
    : receiverOf
      ? fieldStandIn(code, receiverOf)
      : forwarderOf(code);
  copyProperties(standIn, original);
  // Inheriting shows what the original gains later. A field's function is also handed what is written to it.
  const parent = receiverOf ? new Proxy(original, { set: writingThrough(() => standIn) }) : original;
  return Object.setPrototypeOf(standIn, parent) as AnyFunction;
}

/** A model, a client or a function-style class: something that is used for more than calling. */
export function hasState(fn: AnyFunction): boolean {
  if (looksLikeConstructor(fn)) return true;
  return (
    Reflect.ownKeys(fn).some((key) => key !== 'name' && key !== 'length' && !isDeclarationKey(key)) ||
    isCallableObject(fn)
  );
}

/** It inherits from an object of the user's, where a plain function inherits from a function or a built-in. */
function isCallableObject(fn: AnyFunction): boolean {
  const parent = parentOf(fn);
  return typeof parent === 'object' && (parent === null || !Object.hasOwn(parent, Symbol.toStringTag));
}

/** What inherits from the stand-in, as a subclass does, keeps its writes to itself. */
function writingThrough(standIn: () => AnyFunction): ProxyHandler<AnyFunction>['set'] {
  return (original, key, value, receiver) =>
    Reflect.set(original, key, value, receiver === standIn() ? original : receiver);
}

/** Only an ES Proxy keeps every read, write and listing of properties with the original. Its calls are slower. */
function liveStandIn(original: AnyFunction, code: Tiered, receiverOf: Receiver | undefined): AnyFunction {
  const isInstance = isCallableObject(original);
  const standIn: AnyFunction = new Proxy(original, {
    get(_, key, receiver) {
      const value: unknown = Reflect.get(original, key, receiver === standIn ? original : receiver);
      // `call`, `apply` and `bind` have to lead to the stand-in, or they would pass its advice by.
      const isMethod = isInstance && isFunction(value) && !Object.hasOwn(original, key) && !(key in Function.prototype);
      return isMethod ? runningOnOriginal(value) : value;
    },
    set: writingThrough(() => standIn),
    apply: (_, self, args) => apply(code.run, receiverOf ? receiverOf(self) : self, args),
    construct: (_, args, newTarget) => constructOriginal(original, args, newTarget, standIn),
  });
  if (isInstance) originals.set(standIn, original);
  copyMetadata(standIn, original);
  return standIn;
}

/** A method of a callable object may use `#private` names, which an ES Proxy around that object lacks. */
function runningOnOriginal(method: AnyFunction): AnyFunction {
  let known = methodsOnOriginals.get(method);
  if (!known) methodsOnOriginals.set(method, (known = new Proxy(method, ON_ORIGINAL)));
  return known;
}

function fieldStandIn(code: Tiered, receiverOf: Receiver): AnyFunction {
  return {
    intercepted(this: unknown, ...args: unknown[]): unknown {
      return apply(code.run, receiverOf(this), args);
    },
  }.intercepted;
}

/** Any `function` may turn out to be a class, since its prototype is filled in or replaced after it is wrapped. */
function constructibleStandIn(original: AnyFunction, code: Tiered, receiverOf: Receiver): AnyFunction {
  const shared: unknown = original.prototype;
  const construct = (args: unknown[], newTarget: object): object => {
    if (standIn.prototype !== shared) Reflect.set(original, 'prototype', standIn.prototype);
    return constructOriginal(original, args, newTarget, standIn);
  };
  function standIn(this: unknown, ...args: unknown[]): unknown {
    // A copy goes to `construct`, or V8 would build the array for every call as well.
    return new.target === undefined
      ? apply(code.run, receiverOf(this), args)
      : construct(apply(Array.of, undefined, args), new.target);
  }
  standIn.prototype = shared;
  return standIn;
}
