// Makes the functions that take a user's function's place. An override leaves the original where it is. A stand-in
// becomes the only way to the original, so it also has to share the original's state and work with `new`.
import { asWritten } from '../describe/provenance.js';
import type { AnyFunction, Constructor } from '../support/types.js';
import { isConstructor, isFunction, parentOf } from '../support/values.js';
import { forwarderOf, listOf, type Code } from './forwarder.js';
import {
  PROMISIFIED,
  appearanceOf,
  copyMetadata,
  looksLikeConstructor,
  passFor,
  type Appearance,
  type Redirect,
} from './pass-for.js';

/** Code that can also run its advice around another function. */
export type RedirectableCode = Code & { redirect(other: AnyFunction): AnyFunction };

const apply = Reflect.apply;

/** By live stand-in: the function whose properties it shows. */
const liveOriginals = new WeakMap<object, AnyFunction>();
const methodsOnOriginals = new WeakMap<AnyFunction, AnyFunction>();

const ON_ORIGINAL: ProxyHandler<AnyFunction> = {
  apply(method, self: object, args) {
    const receiver = liveOriginals.get(self) ?? self;
    const result = apply(method, receiver, args);
    return result === receiver ? self : result;
  },
};

/** Code that is one function for good. */
export function codeOf(fn: AnyFunction): Code {
  return { isTiered: true, run: fn };
}

/** A function that passes for `original` in a subclass, and whose calls go to `code`. */
export function overrideFor(original: AnyFunction, code: RedirectableCode): AnyFunction {
  const appearance = appearanceOf(original);
  const isForNew = appearance.hasPrototype && looksLikeConstructor(original);
  const override = isForNew ? constructible(original, code) : forwarderOf(code, appearance.name, appearance.length);
  return passFor(override, appearance, redirectOf(appearance, code));
}

/** The same for an override that has been written already. The result is another function if it has to work with `new`. */
export function finishOverride(original: AnyFunction, written: AnyFunction, redirect?: Redirect): AnyFunction {
  const appearance = appearanceOf(original);
  const isForNew = appearance.hasPrototype && looksLikeConstructor(original);
  return passFor(isForNew ? constructible(original, codeOf(written)) : written, appearance, redirect);
}

/** A function that passes for `original` in its very place, and whose calls go to `code`. */
export function standInFor(original: AnyFunction, code: RedirectableCode, isField: boolean): AnyFunction {
  const appearance = appearanceOf(original);
  const redirect = redirectOf(appearance, code);
  // An ES Proxy may not hide a read-only property, and Node's own functions for `promisify` are read-only.
  if (!redirect && hasState(appearance)) return liveStandIn(liveOriginals.get(original) ?? original, code);
  const standIn = blankStandIn(appearance, code);
  return passFor(standIn, appearance, redirect, isField ? fieldParent(standIn, original) : original);
}

/** The stand-in for an original with no state to share, before `passFor` has dressed it. */
export function blankStandIn({ original, name, length, hasPrototype }: Appearance, code: Code): AnyFunction {
  const isForNew = hasPrototype && isConstructor(original);
  return isForNew ? constructible(asWritten(original), code) : forwarderOf(code, name, length);
}

/** Makes a stand-in inherit from another original, once the one that it was made for has been taken out. */
export function moveStandIn(standIn: AnyFunction, original: AnyFunction, isField: boolean): void {
  if (!liveOriginals.has(standIn)) Reflect.setPrototypeOf(standIn, isField ? fieldParent(standIn, original) : original);
}

/** A model, a client or a function-style class: something that is used for more than calling. */
export function hasState({ original, name, hasPrototype, otherKeys }: Appearance): boolean {
  if (otherKeys.length > 0 && otherKeys.some((key) => key !== 'name' && key !== 'length')) return true;
  return (
    (hasPrototype && (looksLikeConstructor(original) || readsItself(original, name))) || isCallableObject(original)
  );
}

/** A `function` knows itself by name. It has to see a property that is put on its stand-in later, such as `load.cache`. */
function readsItself(fn: AnyFunction, name: string | undefined): boolean {
  if (!name) return false;
  const before = Function.prototype.toString.call(fn).split(`${name}.`).slice(0, -1);
  return before.some((text) => !/[\w$.]/.test(text.slice(-1)));
}

function redirectOf({ otherKeys }: Appearance, code: RedirectableCode): Redirect | undefined {
  return otherKeys.includes(PROMISIFIED) ? code.redirect.bind(code) : undefined;
}

/** It inherits from an object of the user's, where a plain function inherits from a function or a built-in. */
function isCallableObject(fn: AnyFunction): boolean {
  const parent = parentOf(fn);
  return typeof parent === 'object' && (parent === null || !Object.hasOwn(parent, Symbol.toStringTag));
}

/** A field's function may read its own properties by name, so it is handed what is written to its stand-in. */
function fieldParent(standIn: AnyFunction, original: AnyFunction): object {
  return new Proxy(original, { set: writingThrough(() => standIn) });
}

/** What inherits from the stand-in, as a subclass does, keeps its writes to itself. */
function writingThrough(standIn: () => AnyFunction): ProxyHandler<AnyFunction>['set'] {
  return (original, key, value, receiver) =>
    Reflect.set(original, key, value, receiver === standIn() ? original : receiver);
}

/** Only an ES Proxy keeps every read, write and listing of properties with the original. Its calls are slower. */
function liveStandIn(original: AnyFunction, code: Code): AnyFunction {
  const isInstance = isCallableObject(original);
  const standIn: AnyFunction = new Proxy(original, {
    get(_, key, receiver) {
      const value: unknown = Reflect.get(original, key, receiver === standIn ? original : receiver);
      // `call`, `apply` and `bind` have to lead to the stand-in, or they would pass its advice by.
      const isMethod = isInstance && isFunction(value) && !Object.hasOwn(original, key) && !(key in Function.prototype);
      return isMethod ? runningOnOriginal(value) : value;
    },
    set: writingThrough(() => standIn),
    apply: (_, self, args) => (code.isTiered ? apply(code.run, self, args) : code.call(self, args)),
    construct: (_, args, newTarget) => constructOriginal(original, args, newTarget, standIn),
  });
  liveOriginals.set(standIn, original);
  copyMetadata(standIn, original);
  return standIn;
}

/** A method of a callable object may use `#private` names, which an ES Proxy around that object lacks. */
function runningOnOriginal(method: AnyFunction): AnyFunction {
  let known = methodsOnOriginals.get(method);
  if (!known) methodsOnOriginals.set(method, (known = new Proxy(method, ON_ORIGINAL)));
  return known;
}

/** Plain calls go to `code`, while `new` makes an instance of `original` and takes no advice. */
function constructible(original: AnyFunction, code: Code): AnyFunction {
  const shared: unknown = original.prototype;
  const construct = (args: unknown[], newTarget: object): object => {
    // A function-style class may be given its prototype after it has been replaced.
    if (replacement.prototype !== shared) Reflect.set(original, 'prototype', replacement.prototype);
    return constructOriginal(original, args, newTarget, replacement);
  };
  // A copy of the arguments goes to `construct`, or V8 would build the array for every call as well.
  const replacement: AnyFunction = code.isTiered
    ? function (this: unknown, ...args: unknown[]): unknown {
        if (new.target === undefined) return apply(code.run, this, args);
        return construct(apply(listOf, undefined, args), new.target);
      }
    : function (this: unknown, ...args: unknown[]): unknown {
        return new.target === undefined ? code.call(this, args) : construct(args, new.target);
      };
  replacement.prototype = shared;
  return replacement;
}

function constructOriginal(original: AnyFunction, args: unknown[], newTarget: object, replacement: object): object {
  return Reflect.construct(original, args, (newTarget === replacement ? original : newTarget) as Constructor) as object;
}
