// Makes a function look like the one that it replaces. Frameworks read names, lengths, roles and routes from methods.
import type { AnyFunction, Members } from '../support/types.js';
import { isFunction, isObject, nameOf, ownValue } from '../support/values.js';

/** The part of `Reflect` that the reflect-metadata package adds. */
interface MetadataApi {
  getOwnMetadataKeys?(target: object): unknown[];
  getOwnMetadata?(key: unknown, target: object): unknown;
  defineMetadata?(key: unknown, value: unknown, target: object): void;
}

/** `util.promisify(fn)` gives the function under this key, and then never calls `fn`. */
export const PROMISIFIED = Symbol.for('nodejs.util.promisify.custom');

/** Gives a function that runs the same advice as the replacement does, around another function. */
export type Redirect = (other: AnyFunction) => AnyFunction;

/**
 * Copies the original's name, length, other properties and metadata. Inheriting from the original then shows what that
 * gains later, and whether it is async.
 */
export function passFor(
  replacement: AnyFunction,
  original: AnyFunction,
  redirect?: Redirect,
  parent: object = original,
): AnyFunction {
  const keys = Reflect.ownKeys(original);
  for (let index = 0; index < keys.length; index++) {
    const key = keys[index];
    if (isDeclarationKey(key)) continue;
    const descriptor = Object.getOwnPropertyDescriptor(original, key)!;
    // Redefining either of these makes V8 turn the function into a dictionary, which is large.
    if ((key === 'name' || key === 'length') && 'value' in descriptor && descriptor.value === replacement[key])
      continue;
    const isRedirected = key === PROMISIFIED && redirect !== undefined;
    Object.defineProperty(replacement, key, isRedirected ? promisified(replacement, original, redirect) : descriptor);
  }
  copyMetadata(replacement, original);
  return Object.setPrototypeOf(replacement, parent) as AnyFunction;
}

function promisified(replacement: AnyFunction, original: AnyFunction, redirect: Redirect): PropertyDescriptor {
  const custom = (original as unknown as Members)[PROMISIFIED];
  // A result of `promisify` holds itself under the key.
  const value = custom === original ? replacement : isFunction(custom) ? passFor(redirect(custom), custom) : custom;
  if (isFunction(value) && value !== replacement) Reflect.defineProperty(value, PROMISIFIED, { value });
  return { value, writable: true, configurable: true };
}

/** Whether an own property says how a function was declared, and not what it stands for. */
export function isDeclarationKey(key: unknown): boolean {
  return key === 'prototype' || key === 'arguments' || key === 'caller';
}

export function copyMetadata(to: AnyFunction, original: AnyFunction): void {
  const metadata = Reflect as MetadataApi;
  if (!metadata.getOwnMetadataKeys) return;
  for (const key of metadata.getOwnMetadataKeys(original)) {
    metadata.defineMetadata?.(key, metadata.getOwnMetadata?.(key, original), to);
  }
}

/** Any `function` can be used with `new`. This asks whether it seems to be meant for that. */
export function looksLikeConstructor(fn: AnyFunction): boolean {
  const prototype = ownValue(fn, 'prototype');
  if (!isObject(prototype)) return false;
  const keys = Reflect.ownKeys(prototype);
  return keys.some((key) => key !== 'constructor') || (keys.length > 0 && isCapitalised(nameOf(fn)));
}

function isCapitalised(name: string): boolean {
  return name.charAt(0) !== name.charAt(0).toLowerCase();
}
