// Makes an override pass for its original.
import type { AnyFunction, Constructor } from '../support/types.js';
import { isObject, nameOf, ownValue } from '../support/values.js';

/** The part of `Reflect` that the reflect-metadata package adds. */
interface MetadataApi {
  getOwnMetadataKeys?(target: object): unknown[];
  getOwnMetadata?(key: unknown, target: object): unknown;
  defineMetadata?(key: unknown, value: unknown, target: object): void;
}

/** Whether an own property says how a function was declared, and not what it stands for. */
export function isDeclarationKey(key: unknown): boolean {
  return key === 'prototype' || key === 'arguments' || key === 'caller';
}

/** Use the result, which is another function if the original has to work with `new`. */
export function mimic(override: AnyFunction, original: AnyFunction): AnyFunction {
  const result = looksLikeConstructor(original) ? constructible(override, original) : override;
  copyProperties(result, original);
  // Inheriting shows what the original gains later, and whether it is async.
  return Object.setPrototypeOf(result, original) as AnyFunction;
}

/** The name, the length, other properties and metadata. Frameworks keep roles and routes there. */
export function copyProperties(to: AnyFunction, original: AnyFunction): void {
  for (const key of Reflect.ownKeys(original)) {
    if (isDeclarationKey(key)) continue;
    const descriptor = Object.getOwnPropertyDescriptor(original, key)!;
    // Redefining either of these makes V8 turn the function into a dictionary, which is large.
    if ((key === 'name' || key === 'length') && 'value' in descriptor && descriptor.value === to[key]) continue;
    Object.defineProperty(to, key, descriptor);
  }
  copyMetadata(to, original);
}

export function copyMetadata(to: AnyFunction, original: AnyFunction): void {
  const metadata = Reflect as MetadataApi;
  if (!metadata.getOwnMetadataKeys) return;
  for (const key of metadata.getOwnMetadataKeys(original)) {
    metadata.defineMetadata?.(key, metadata.getOwnMetadata?.(key, original), to);
  }
}

/** Any `function` can be used with `new`, but slowing all of them for that would not be fair to methods. */
export function looksLikeConstructor(fn: AnyFunction): boolean {
  const prototype = ownValue(fn, 'prototype');
  if (!isObject(prototype)) return false;
  const keys = Reflect.ownKeys(prototype);
  return keys.some((key) => key !== 'constructor') || (keys.length > 0 && isCapitalised(nameOf(fn)));
}

function isCapitalised(name: string): boolean {
  return name.charAt(0) !== name.charAt(0).toLowerCase();
}

function constructible(override: AnyFunction, original: AnyFunction): AnyFunction {
  function either(this: unknown, ...args: unknown[]): unknown {
    if (new.target === undefined) return Reflect.apply(override, this, args);
    return constructOriginal(original, args, new.target, either);
  }
  either.prototype = original.prototype as unknown;
  return either;
}

/** What `new` on a function that stands for `original` does. It takes no advice. */
export function constructOriginal(original: AnyFunction, args: unknown[], newTarget: object, standIn: object): object {
  return Reflect.construct(original, args, (newTarget === standIn ? original : newTarget) as Constructor) as object;
}

/** Method syntax gives a function that has a `this` but, like a method, refuses `new`. */
export function asMethod(run: (self: unknown, args: unknown[]) => unknown): AnyFunction {
  return {
    intercepted(this: unknown, ...args: unknown[]): unknown {
      return run(this, args);
    },
  }.intercepted;
}
