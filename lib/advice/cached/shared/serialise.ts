// Turns an answer into text and back. devalue keeps the built-in types, and a mark's `revive` makes instances again.
import { parse, stringify } from 'devalue';
import { valueLabel } from '../../../support/labels.js';
import type { AnyFunction } from '../../../support/types.js';
import { isFunction, isObject, ownKeysOf, parentOf } from '../../../support/values.js';
import type { Reader } from '../reader.js';
import { refuseReadOnce } from '../values/answer.js';
import { hiddenStateOf } from '../values/hidden-state.js';
import { isData, isDense, kindOf } from '../values/kinds.js';

export interface Serialised {
  readonly text: string;
  readonly hasInstances: boolean;
}

// devalue would give a Buffer back as a Uint8Array, and refuses the key `__proto__`, which any parsed JSON may have.
const REDUCERS = {
  Buffer: (value: unknown) => globalThis.Buffer?.isBuffer(value) && [value.toString('base64')],
  Entries: (value: unknown) => isData(value) && Object.hasOwn(value, '__proto__') && Object.entries(value),
};
const REVIVERS = { Buffer: ([text]: [string]) => Buffer.from(text, 'base64'), Entries: Object.fromEntries };

/** Refuses a value that would not come back as it is. */
export function serialise(value: unknown, reader: Reader): Serialised {
  const flattener = new Flattener();
  let text: string;
  try {
    text = stringify(flattener.flatten(value), REDUCERS);
  } catch (cause) {
    throw reader.refusal('gave a result that a shared store cannot hold: see the cause. Give plain data.', cause);
  } finally {
    refuseReadOnce(value, flattener.instances, reader);
  }
  const serialised = { text, hasInstances: flattener.instances.length > 0 };
  if (!serialised.hasInstances) return serialised;
  const lost = findLostInstance(
    value,
    reader.settings.revive ? deserialise(serialised, reader) : parse(text, REVIVERS),
  );
  if (lost === undefined) return serialised;
  throw reader.refusal(
    `gave ${valueLabel(lost)}, which would come back from a shared store without its class or some of its state. Give ` +
      'plain data, or give @Cacheable a revive function that makes each instance in the result again. Private state ' +
      'reaches revive only through toJSON.',
  );
}

export function deserialise({ text, hasInstances }: Serialised, reader: Reader): unknown {
  const data: unknown = parse(text, REVIVERS);
  return hasInstances ? reader.settings.revive!(data as never) : data;
}

function isInstance(value: object): boolean {
  const kind = kindOf(value);
  return kind === 'instance' || kind === 'opaque';
}

function jsonOf(value: object): unknown {
  const { toJSON } = value as { toJSON?: unknown };
  return isFunction(toJSON) ? Reflect.apply(toJSON, value, []) : undefined;
}

/** Gives the same data with plain objects in place of instances. */
class Flattener {
  readonly instances: object[] = [];
  readonly #done = new Map<object, unknown>();

  flatten(value: unknown): unknown {
    if (!isData(value)) return value;
    if (this.#done.has(value)) return this.#done.get(value);
    if (isInstance(value)) return this.#flattenInstance(value);
    const kind = kindOf(value);
    if (kind === 'bytes' || kind === 'textual') return value;
    const keys = ownKeysOf(value);
    const isLossless =
      kind === 'plain'
        ? keys.length === Object.keys(value).length
        : kind === 'array'
          ? isDense(value as unknown[])
          : keys.length === 0;
    if (!isLossless) throw new TypeError(`Some properties of ${valueLabel(value)} would be lost.`);
    if (kind === 'date') return value;
    return kind === 'plain'
      ? this.#flattenFields(value, parentOf(value) && Object.prototype)
      : this.#flattenItems(value);
  }

  /** An object from `toJSON` may leave fields out, so it is used only where the properties may not be the whole state. */
  #flattenInstance(value: object): unknown {
    this.instances.push(value);
    const json = jsonOf(value);
    if (typeof json === 'string' || (json !== undefined && kindOf(value) === 'opaque')) return this.flatten(json);
    if (Array.isArray(value) || value instanceof Map || value instanceof Set) return this.#flattenItems(value);
    return this.#flattenFields(value, Object.prototype);
  }

  #flattenFields(value: object, prototype: object | null): object {
    const copy = Object.create(prototype) as object;
    this.#done.set(value, copy);
    for (const [key, field] of Object.entries(value)) {
      Object.defineProperty(copy, key, { value: this.flatten(field), enumerable: true });
    }
    return copy;
  }

  #flattenItems(value: object): object {
    const copy = Array.isArray(value) ? [] : 'get' in value ? new Map() : new Set();
    this.#done.set(value, copy);
    (value as Map<unknown, unknown>).forEach((item, key) => {
      if (copy instanceof Map) copy.set(this.flatten(key), this.flatten(item));
      else if (copy instanceof Set) copy.add(this.flatten(item));
      else (copy as unknown[]).push(this.flatten(item));
    });
    return copy;
  }
}

/** An instance in `original` that has no counterpart in `revived` with its class and its state. */
function findLostInstance(original: unknown, revived: unknown): object | undefined {
  const pairs = new Map([[original, revived]]);
  for (const [value, counterpart] of pairs) {
    if (!isData(value) || ArrayBuffer.isView(value)) continue;
    if (isInstance(value) && !isRevived(value, counterpart)) return value;
    const kind = kindOf(value);
    // Such an instance is a value, like a decimal, and its text says all. Its properties may hold mere caches.
    const json = isInstance(value) && jsonOf(value);
    if (typeof json === 'string' && json !== jsonOf(counterpart as object)) return value;
    if (typeof json === 'string') continue;
    const isCollection = kind === 'map' || kind === 'set';
    const partsOf = (holder: unknown): unknown =>
      isCollection && isData(holder) && Symbol.iterator in holder ? [...(holder as Iterable<unknown>)] : holder;
    const counterparts = Object(partsOf(counterpart)) as Record<string, unknown>;
    for (const [key, part] of Object.entries(partsOf(value) as object)) {
      if (kind === 'instance' && !isObject(part) && !Object.is(part, counterparts[key])) return value;
      if (!pairs.has(part)) pairs.set(part, counterparts[key]);
    }
  }
  return undefined;
}

/** Hidden state reaches `revive` only through `toJSON`, so what shows of it is compared too. */
function isRevived(instance: object, counterpart: unknown): boolean {
  const prototype = parentOf(instance)!;
  if (!isData(counterpart) || parentOf(counterpart) !== prototype) return false;
  const shownBy = (reader: AnyFunction, holder: object): unknown => {
    try {
      const value: unknown = Reflect.apply(reader, holder, []);
      return isObject(value) ? parentOf(value) : value;
    } catch {
      return Error;
    }
  };
  const { readers, getters } = hiddenStateOf(prototype);
  return [...readers, ...getters].every((reader) => Object.is(shownBy(reader, instance), shownBy(reader, counterpart)));
}
