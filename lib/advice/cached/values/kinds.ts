// Sorts objects by how they can be copied.
import {
  classOfPrototype,
  isFunction,
  isNative,
  isRootPrototype,
  nameOf,
  ownKeysOf,
  ownValue,
  parentOf,
} from '../../../support/values.js';
import { isEsProxy } from '../../es-proxy.js';
import { hiddenStateOf, shownStateOf } from './hidden-state.js';

/**
 * An `'instance'` has all of its state in its properties. An `'opaque'` object may have more, so a copy would be broken.
 * A `'textual'` one is a URL, its parameters or a regular expression, whose constructor makes a copy.
 */
export type Kind = 'plain' | 'array' | 'date' | 'map' | 'set' | 'bytes' | 'textual' | 'instance' | 'opaque';

const BUILT_IN = new Map<string, Kind>([
  ['Array', 'array'],
  ['Date', 'date'],
  ['Map', 'map'],
  ['Set', 'set'],
  ['ArrayBuffer', 'bytes'],
  ['RegExp', 'textual'],
]);

const kinds = new WeakMap<object, Kind>();
/** The instances that a class holds in static fields, as an enumeration does. They are compared by identity. */
const constants = new WeakSet<object>();

/** Goes by the prototype alone. A subclass of a built-in class is opaque. */
export function kindOf(value: object): Kind {
  const prototype = parentOf(value);
  if (prototype === Object.prototype || prototype === null) return 'plain';
  let kind = kinds.get(prototype);
  if (kind === undefined) kinds.set(prototype, (kind = kindOfPrototype(prototype, value)));
  return kind;
}

// Built-in classes are told by name, because `instanceof` fails for those of another realm, as under Jest.
function kindOfPrototype(prototype: object, value: object): Kind {
  if (isRootPrototype(prototype)) return 'plain';
  const type = classOfPrototype(prototype);
  const name = type ? nameOf(type) : '';
  const isBuiltIn = type !== undefined && isNative(type);
  if (ArrayBuffer.isView(value)) return name === 'Buffer' || (isBuiltIn && name !== 'DataView') ? 'bytes' : 'opaque';
  if (/^URL(SearchParams)?$/.test(name) && ownValue(prototype, Symbol.toStringTag) === name) return 'textual';
  if (isBuiltIn) return BUILT_IN.get(name) ?? 'opaque';
  for (const constant of type ? ownKeysOf(type).map((key) => ownValue(type, key)) : []) {
    if (isData(constant) && Object.prototype.isPrototypeOf.call(prototype, constant)) constants.add(constant);
  }
  // MongoDB's ObjectId has a WeakMap, but only to remember its own text.
  return hiddenStateOf(prototype).extent === 'none' || '_bsontype' in prototype ? 'instance' : 'opaque';
}

/** Like `kindOf`, but it also knows the single objects that must not be copied. */
export function kindForCopying(value: object): Kind {
  if (isEsProxy(value)) return 'opaque';
  const kind = kindOf(value);
  return kind === 'instance' && constants.has(value) ? 'opaque' : kind;
}

export function isImmutableBuiltIn(value: object): boolean {
  return /^\[object (Intl\.|Temporal\.|CryptoKey]|KeyObject]|Blob])/.test(Object.prototype.toString.call(value));
}

/** Whether a copy would be broken. A function or an accessor of the object's own would go on using the original. */
export function isOpaque(value: object, kind: Kind): boolean {
  if (kind === 'opaque') return true;
  if (kind === 'bytes') return false;
  return ownKeysOf(value).some((key) => {
    const descriptor = Object.getOwnPropertyDescriptor(value, key)!;
    return !('value' in descriptor) || (kind !== 'array' && isOwnFunction(key, descriptor.value));
  });
}

/** Decimals of several libraries have their class as a property of their own. */
export function isOwnFunction(key: string | symbol, value: unknown): boolean {
  return isFunction(value) && key !== 'constructor';
}

/** Unlike `isObject`, it leaves out functions, which a cache never copies or looks into. */
export function isData(value: unknown): value is object {
  return typeof value === 'object' && value !== null;
}

/** Whether an array has an item at each index, and no other properties. */
export function isDense(array: readonly unknown[]): boolean {
  const keys = ownKeysOf(array);
  // Indexes come first, and `length` is the oldest of the other keys.
  return keys.length === array.length + 1 && keys[array.length] === 'length';
}

const frozenThroughout = new WeakSet<object>();

/** Whether nothing in `root` can ever change. Freezing does not stop changes to a date, a map or a set. */
export function isFrozenThroughout(root: object): boolean {
  if (!Object.isFrozen(root) || changeablePartOf(root, Object.isFrozen)) return false;
  frozenThroughout.add(root);
  return true;
}

/** A part of `root` through which one of its holders could change what the others see. */
export function changeablePartOf(root: object, isAllowed?: (part: object) => boolean): object | undefined {
  const parts = new Set([root]);
  for (const part of parts) {
    if (frozenThroughout.has(part)) continue;
    const kind = kindOf(part);
    // The method itself would give each caller the same constant.
    if (constants.has(part) || isImmutableBuiltIn(part)) continue;
    const isFixed =
      kind === 'opaque'
        ? hiddenStateOf(parentOf(part)!).extent === 'fixed'
        : (kind === 'plain' || kind === 'array' || kind === 'instance') && Object.isFrozen(part);
    if (!isFixed || isEsProxy(part) || isAllowed?.(part) === false) return part;
    const shown = kind === 'opaque' ? shownStateOf(part) : [];
    const properties = ownKeysOf(part).map((key) => Object.getOwnPropertyDescriptor(part, key)!);
    if (shown === undefined || properties.some(({ writable }) => writable !== false)) return part;
    for (const value of [...shown, ...properties.map(({ value }): unknown => value)])
      if (isData(value)) parts.add(value);
  }
  return undefined;
}
