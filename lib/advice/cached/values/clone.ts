// Copies any data, with its cycles and its property attributes. template.ts is the fast way for the usual data.
import { classOfPrototype, ownKeysOf, parentOf } from '../../../support/values.js';
import { isData, isFrozenThroughout, isOpaque, kindForCopying, kindOf, type Kind } from './kinds.js';

/** Opaque objects are not copied, and `onOpaque` hears of each. There is no recursion, so any depth will do. */
export function clone<Value>(root: Value, onOpaque?: (value: object) => void): Value {
  const copies = new Map<object, object>();

  function copyOf(value: unknown): unknown {
    if (!isData(value)) return value;
    let copy = copies.get(value);
    if (copy) return copy;
    const kind = kindForCopying(value);
    if (isOpaque(value, kind)) {
      onOpaque?.(value);
      copy = value;
    } else {
      copy = isFrozenThroughout(value) ? value : shellOf(value, kind);
    }
    copies.set(value, copy);
    return copy;
  }

  const result = copyOf(root) as Value;
  for (const [original, copy] of copies) if (copy !== original) fill(copy, original, copyOf);
  return result;
}

export function copyBytes(bytes: object): object {
  // A Buffer's own `slice` gives a view of the same memory.
  return ArrayBuffer.isView(bytes) ? Uint8Array.prototype.slice.call(bytes) : (bytes as ArrayBuffer).slice(0);
}

/** It has the prototype of the original, which may be that of another realm, as under Jest. */
function shellOf(value: object, kind: Kind): object {
  const prototype = parentOf(value);
  if (kind === 'plain' || kind === 'instance') return Object.create(prototype) as object;
  if (kind === 'bytes') return copyBytes(value);
  const args = kind === 'date' || kind === 'textual' ? [value] : [];
  return Reflect.construct(classOfPrototype(prototype!)!, args) as object;
}

function fill(copy: object, original: object, copyOf: (value: unknown) => unknown): void {
  const kind = kindOf(original);
  if (kind === 'bytes') return;
  if (kind === 'map') {
    for (const [key, item] of original as Map<unknown, unknown>)
      (copy as Map<unknown, unknown>).set(copyOf(key), copyOf(item));
  } else if (kind === 'set') {
    for (const item of original as Set<unknown>) (copy as Set<unknown>).add(copyOf(item));
  }
  for (const key of ownKeysOf(original)) {
    const descriptor = Object.getOwnPropertyDescriptor(original, key)!;
    descriptor.value = copyOf(descriptor.value);
    Object.defineProperty(copy, key, descriptor);
  }
  if (!Object.isExtensible(original)) Object.preventExtensions(copy);
}
