import type { AnyFunction, Constructor } from '../support/types.js';
import { isObject, nameOf, ownValue } from '../support/values.js';

/** The part of `Reflect` that the reflect-metadata package adds. */
interface MetadataApi {
  getOwnMetadataKeys?(target: object): unknown[];
  getOwnMetadata?(key: unknown, target: object): unknown;
  defineMetadata?(key: unknown, value: unknown, target: object): void;
}

/** Own properties that belong to how a function was declared, not to what it stands for. */
const UNCOPIED = new Set<unknown>(['prototype', 'arguments', 'caller']);

/**
 * Makes `wrapper` pass for `original`: its name, length, properties and metadata. Frameworks keep roles and
 * routes there. Use the result, which is another function if the original has to work with `new`.
 */
export function mimic(wrapper: AnyFunction, original: AnyFunction): AnyFunction {
  const standIn = looksLikeConstructor(original) ? constructible(wrapper, original) : wrapper;
  for (const key of Reflect.ownKeys(original)) {
    if (!UNCOPIED.has(key)) Object.defineProperty(standIn, key, Object.getOwnPropertyDescriptor(original, key)!);
  }
  const metadata = Reflect as MetadataApi;
  for (const key of metadata.getOwnMetadataKeys?.(original) ?? []) {
    metadata.defineMetadata?.(key, metadata.getOwnMetadata?.(key, original), standIn);
  }
  // Inheriting shows what the original gains later, and whether it is async.
  return Object.setPrototypeOf(standIn, original) as AnyFunction;
}

/** A function that passes for `original` and hands each call to `run`. */
export function wrapFunction(original: AnyFunction, run: (self: unknown, args: unknown[]) => unknown): AnyFunction {
  return mimic(asMethod(run), original);
}

/** Method syntax gives a function that has a `this` but, like a method, refuses `new`. */
export function asMethod(run: (self: unknown, args: unknown[]) => unknown): AnyFunction {
  return {
    intercepted(this: unknown, ...args: unknown[]): unknown {
      return run(this, args);
    },
  }.intercepted;
}

/** Any `function` can be used with `new`, but slowing all of them for that would not be fair to methods. */
function looksLikeConstructor(fn: AnyFunction): boolean {
  const prototype = ownValue(fn, 'prototype');
  if (!isObject(prototype)) return false;
  const keys = Reflect.ownKeys(prototype);
  return /^\p{Lu}/u.test(nameOf(fn)) ? keys.length > 0 : keys.some((key) => key !== 'constructor');
}

function constructible(wrapper: AnyFunction, original: AnyFunction): AnyFunction {
  function standIn(this: unknown, ...args: unknown[]): unknown {
    if (new.target === undefined) return Reflect.apply(wrapper, this, args);
    const type = original as unknown as Constructor;
    return Reflect.construct(type, args, new.target === standIn ? type : new.target);
  }
  standIn.prototype = original.prototype as unknown;
  return standIn;
}
