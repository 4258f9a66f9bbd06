// Sorts objects by how they can be copied.
import type * as Util from 'node:util';
import { nodeBuiltin } from '../../../support/node-builtins.js';
import {
  classOfPrototype,
  isFunction,
  isNative,
  isRootPrototype,
  nameOf,
  ownKeysOf,
  parentOf,
} from '../../../support/values.js';
import { keepsStateInProperties } from './hidden-state.js';

/** An `'instance'` has all of its state in its properties. An `'opaque'` object may have more, so a copy would be broken. */
export type Kind = 'plain' | 'array' | 'date' | 'map' | 'set' | 'bytes' | 'instance' | 'opaque';

const BUILT_IN = new Map<string, Kind>([
  ['Array', 'array'],
  ['Date', 'date'],
  ['Map', 'map'],
  ['Set', 'set'],
  ['ArrayBuffer', 'bytes'],
]);

const kinds = new WeakMap<object, Kind>();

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
  if (type === undefined) return 'opaque';
  const name = nameOf(type);
  if (ArrayBuffer.isView(value))
    return name === 'Buffer' || (isNative(type) && name !== 'DataView') ? 'bytes' : 'opaque';
  if (isNative(type)) return BUILT_IN.get(name) ?? 'opaque';
  return keepsStateInProperties(prototype) ? 'instance' : 'opaque';
}

let util: typeof Util | undefined;

/** An ES Proxy may have properties that it does not list. Only Node's API can tell one from its target. */
export function isEsProxy(value: object): boolean {
  return (util ??= nodeBuiltin<typeof Util>('node:util'))?.types.isProxy(value) ?? false;
}

/** Whether a copy would be broken. A function or an accessor of the object's own would go on using the original. */
export function isOpaque(value: object, kind: Kind): boolean {
  if (kind === 'opaque' || isEsProxy(value)) return true;
  if (kind === 'bytes') return false;
  return ownKeysOf(value).some((key) => {
    const descriptor = Object.getOwnPropertyDescriptor(value, key)!;
    return !('value' in descriptor) || (kind !== 'array' && isFunction(descriptor.value));
  });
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
  if (!Object.isFrozen(root)) return false;
  const parts = new Set([root]);
  for (const part of parts) {
    if (frozenThroughout.has(part)) continue;
    const kind = kindOf(part);
    if (kind !== 'plain' && kind !== 'array' && kind !== 'instance') return false;
    if (!Object.isFrozen(part) || isOpaque(part, kind)) return false;
    for (const key of ownKeysOf(part)) {
      const child: unknown = Reflect.get(part, key);
      if (isData(child)) parts.add(child);
    }
  }
  frozenThroughout.add(root);
  return true;
}
