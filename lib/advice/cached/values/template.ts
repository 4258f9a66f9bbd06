// Takes a value apart once, when it is stored, so that each hit only has to put a copy together.
import { ownKeysOf, parentOf } from '../../../support/values.js';
import { clone, copyBytes } from './clone.js';
import { isData, isDense, isFrozenThroughout, isOwnFunction, isOpaque, kindForCopying, type Kind } from './kinds.js';
import { copyFrom, objectShape, type Shape, type Template } from './object-shape.js';

/** Building from a template is recursive. */
const MAX_DEPTH = 64;

const AS_IS: Shape = { build: (values) => values[0] };
const CLONED: Shape = { build: (values) => clone(values[0]) };
const DATE: Shape = { build: (values) => new Date(values[0] as number) };
const BYTES: Shape = { build: (values) => copyBytes(values[0] as object) };
const FLAT_ARRAY: Shape = { build: (values) => values.slice() };
const NESTED_ARRAY: Shape = {
  build(values) {
    const copy = values.slice();
    for (let at = 0; at < copy.length; at++) {
      const item = copy[at] as Template;
      copy[at] = item.shape.build(item.values);
    }
    return copy;
  },
};
const WITH_PROTOTYPE: Shape = {
  build: (values) => Object.setPrototypeOf(copyFrom(values[0] as Template), values[1] as object | null) as unknown,
};

/** Later changes to `value` do not reach the template, except in the objects that `onOpaque` hears of. */
export function templateOf(value: unknown, onOpaque: (part: object) => void): Template {
  if (!isData(value)) return asIs(value);
  const tree = new TreeReader(onOpaque);
  const template = tree.read(value, 0) ?? asIs(value);
  return tree.isRegular ? template : { shape: CLONED, values: [clone(value, onOpaque)] };
}

export function asIs(value: unknown): Template {
  return { shape: AS_IS, values: [value] };
}

class TreeReader {
  /** False once it has met what literals cannot express, such as a cycle, a map or a hidden property. */
  isRegular = true;
  #seen: Set<object> | undefined;
  readonly #onOpaque: (part: object) => void;

  constructor(onOpaque: (part: object) => void) {
    this.#onOpaque = onOpaque;
  }

  /** Gives nothing for a value that is handed out as it is. */
  read(value: unknown, depth: number): Template | undefined {
    if (!isData(value) || !this.isRegular || isFrozenThroughout(value)) return undefined;
    const kind = kindForCopying(value);
    const isRecord = kind === 'plain' || kind === 'instance';
    const items = isRecord ? ordinaryValuesOf(value) : undefined;
    if (items === undefined && kind !== 'array' && isOpaque(value, kind)) return void this.#onOpaque(value);
    if (depth === MAX_DEPTH || this.#seen?.has(value) || !Object.isExtensible(value)) return this.#giveUp();
    // A single flat row, the commonest answer, cannot be met twice.
    if (depth > 0 || !items || items.some(isData)) (this.#seen ??= new Set()).add(value);
    return items ? this.#readRecord(value, items, depth) : this.#readBuiltIn(value, kind, depth);
  }

  #readRecord(record: object, items: unknown[], depth: number): Template {
    const isNested = items.map((item, at) => {
      const template = this.read(item, depth + 1);
      if (template) items[at] = template;
      return template !== undefined;
    });
    const template = { shape: objectShape(Object.keys(record), isNested), values: items };
    const prototype = parentOf(record);
    return prototype === Object.prototype ? template : { shape: WITH_PROTOTYPE, values: [template, prototype] };
  }

  #readBuiltIn(value: object, kind: Kind, depth: number): Template | undefined {
    if (kind === 'bytes') return { shape: BYTES, values: [copyBytes(value)] };
    // Only `clone` makes a date or an array of another realm.
    if (!(value instanceof Object)) return this.#giveUp();
    if (kind === 'date' && ownKeysOf(value).length === 0) return { shape: DATE, values: [(value as Date).getTime()] };
    if (kind !== 'array' || !isDense(value as unknown[])) return this.#giveUp();
    const items = [...(value as unknown[])];
    if (!items.some(isData)) return { shape: FLAT_ARRAY, values: items };
    return { shape: NESTED_ARRAY, values: items.map((item) => this.read(item, depth + 1) ?? asIs(item)) };
  }

  #giveUp(): undefined {
    this.isRegular = false;
  }
}

/** The values of an object's properties, if they are all as an object literal of data would make them. */
function ordinaryValuesOf(record: object): unknown[] | undefined {
  const values: unknown[] = [];
  for (const key of ownKeysOf(record)) {
    const descriptor = Object.getOwnPropertyDescriptor(record, key)!;
    const isOrdinary = descriptor.enumerable && descriptor.writable && typeof key === 'string' && key !== '__proto__';
    if (!isOrdinary || isOwnFunction(key, descriptor.value)) return undefined;
    values.push(descriptor.value);
  }
  return values;
}
