// Makes a function look like the one that it replaces. Frameworks read names, lengths, roles and routes from methods.
import type { AnyFunction, MemberKey, Members } from '../support/types.js';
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

/** The own properties of a function. V8 is slow to list and to describe those, so they are read once. */
export interface Appearance {
  readonly original: AnyFunction;
  /** `undefined` where the function lacks the property, or has something else in it than a string or a number. */
  readonly name: string | undefined;
  readonly length: number | undefined;
  readonly hasPrototype: boolean;
  /** The keys of its other properties, apart from those that only say how it was declared. */
  readonly otherKeys: readonly MemberKey[];
}

export function appearanceOf(original: AnyFunction): Appearance {
  const keys = Reflect.ownKeys(original);
  const otherKeys: MemberKey[] = [];
  let name: string | undefined;
  let length: number | undefined;
  let hasPrototype = false;
  for (let index = 0; index < keys.length; index++) {
    const key = keys[index];
    const value = key === 'name' || key === 'length' ? ownValue(original, key) : undefined;
    if (key === 'name' && typeof value === 'string') name = value;
    else if (key === 'length' && typeof value === 'number') length = value;
    else if (key === 'prototype') hasPrototype = true;
    else if (key !== 'arguments' && key !== 'caller') otherKeys.push(key);
  }
  return { original, name, length, hasPrototype, otherKeys };
}

/**
 * Copies the original's name, length, other properties and metadata. Inheriting from the original then shows what that
 * gains later, and whether it is async.
 */
export function passFor(
  replacement: AnyFunction,
  { original, name, length, otherKeys }: Appearance,
  redirect?: Redirect,
  parent: object = original,
): AnyFunction {
  // Redefining either of these makes V8 turn the function into a dictionary, which is large.
  if (name !== undefined && replacement.name !== name) Object.defineProperty(replacement, 'name', { value: name });
  if (length !== undefined && replacement.length !== length)
    Object.defineProperty(replacement, 'length', { value: length });
  for (let index = 0; index < otherKeys.length; index++) {
    const key = otherKeys[index];
    const isRedirected = key === PROMISIFIED && redirect !== undefined;
    const descriptor = isRedirected
      ? promisified(replacement, original, redirect)
      : Object.getOwnPropertyDescriptor(original, key)!;
    Object.defineProperty(replacement, key, descriptor);
  }
  return inheritFrom(replacement, original, parent);
}

/** All that is left of `passFor` where the replacement has the original's own properties already. */
export function inheritFrom(replacement: AnyFunction, original: AnyFunction, parent: object = original): AnyFunction {
  copyMetadata(replacement, original);
  return Object.setPrototypeOf(replacement, parent) as AnyFunction;
}

function promisified(replacement: AnyFunction, original: AnyFunction, redirect: Redirect): PropertyDescriptor {
  const custom = (original as unknown as Members)[PROMISIFIED];
  // A result of `promisify` holds itself under the key.
  const value =
    custom === original
      ? replacement
      : isFunction(custom)
        ? passFor(redirect(custom), appearanceOf(custom), redirect)
        : custom;
  return { value, writable: true, configurable: true };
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
