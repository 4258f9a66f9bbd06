// Turns arguments into keys. Two calls get the same key only if their arguments hold the same data in the same order.
import { sha256 } from '@noble/hashes/sha2';
import { bytesToHex } from '@noble/hashes/utils';
import { CglibError } from '../../support/error.js';
import { valueLabel } from '../../support/labels.js';
import { ownKeysOf } from '../../support/values.js';
import { isData, isDense, kindOf } from './values/kinds.js';

/** A number or a string stands for itself, which spares the commonest calls any work. All else is encoded as text. */
export type Key = string | number;

/** Whose key it is, for error messages. */
export type KeyOwner = { toString(): string };

/** Starts every encoded key. A string that starts with it is encoded too, so the two kinds never meet. */
const ENCODED = '=';
const MAX_DEPTH = 100;
/** Longer keys are hashed. V8 tells very long strings apart only by their length, which makes a Map of them quadratic. */
const MAX_LENGTH = 4096;

export function keyOfValue(value: unknown, owner: KeyOwner): Key {
  if (typeof value === 'number' && !Object.is(value, -0)) return value;
  if (typeof value === 'string' && value.length <= MAX_LENGTH && !value.startsWith(ENCODED)) return value;
  return encodedKey(ENCODED, value, owner);
}

/** An argument that is `undefined` at the end counts as left out. A single argument is its own key. */
export function keyOfArguments(args: readonly unknown[], owner: KeyOwner): Key {
  let { length } = args;
  while (length > 1 && args[length - 1] === undefined) length--;
  return length > 1 ? encodedKey(`${ENCODED}(`, args.slice(0, length), owner) : keyOfValue(args[0], owner);
}

/** An array names both the answer whose key is that array, and the answer to a call with those arguments. */
export function keysToEvict(value: unknown, owner: KeyOwner): Key[] {
  const key = keyOfValue(value, owner);
  return Array.isArray(value) ? [key, keyOfArguments(value, owner)] : [key];
}

export function keysOfTags(tags: unknown, owner: KeyOwner): Key[] {
  if (Array.isArray(tags)) return Array.from(tags, (tag) => keyOfValue(checkGiven(tag, 'tags', owner), owner));
  throw new CglibError('NOT_CACHEABLE', `The tags of ${String(owner)} must be an array, but are ${valueLabel(tags)}.`);
}

/** Most often the function lacks a `return`, and then all callers would get one answer. */
export function checkGiven(value: unknown, setting: 'key' | 'scope' | 'tags', owner: KeyOwner): unknown {
  if (value !== undefined) return value;
  throw new CglibError(
    'NOT_CACHEABLE',
    `The ${setting} function of ${String(owner)} gave undefined. It must give plain data, such as a string or null.`,
  );
}

/** For where all keys must be text. */
export function textOfKey(key: Key): string {
  return typeof key === 'number' ? ENCODED + key : key;
}

/** 160 bits in lower-case hexadecimal. `text` must be well-formed Unicode, as all JSON is. */
export function hashOf(text: string): string {
  return bytesToHex(sha256(text).subarray(0, 20));
}

function encodedKey(prefix: string, value: unknown, owner: KeyOwner): string {
  const text = prefix + (survivesJson(value, 0) ? JSON.stringify(value) : `~${encode(value, owner, [])}`);
  return text.length > MAX_LENGTH ? `${ENCODED}#${hashOf(text)}` : text;
}

/** Whether no other key has the same JSON. `JSON.stringify` is several times faster than `encode`. */
function survivesJson(value: unknown, depth: number): boolean {
  if (typeof value === 'string' || typeof value === 'boolean' || value === null) return true;
  if (typeof value === 'number') return Number.isFinite(value) && !Object.is(value, -0);
  if (!isData(value) || depth === MAX_DEPTH) return false;
  const kind = kindOf(value);
  if (kind !== 'plain' && kind !== 'array') return false;
  if (Object.getOwnPropertySymbols(value).length > 0) return false;
  const items: unknown[] = Object.values(value);
  if (kind === 'array') {
    // With no holes, any further value is that of a named property.
    if (items.length !== (value as unknown[]).length || (value as unknown[]).includes(undefined)) return false;
  } else if (items.length !== Object.getOwnPropertyNames(value).length) return false;
  for (const item of items) if (!survivesJson(item, depth + 1)) return false;
  return true;
}

function encode(value: unknown, owner: KeyOwner, ancestors: object[]): string {
  if (typeof value === 'string') return JSON.stringify(value);
  if (typeof value === 'bigint') return `${value}n`;
  if (typeof value === 'function' || typeof value === 'symbol') throw refusal(owner, valueLabel(value));
  if (!isData(value)) return Object.is(value, -0) ? '-0' : String(value);
  if (ancestors.includes(value)) throw refusal(owner, 'an object that contains itself');
  if (ancestors.length === MAX_DEPTH) throw refusal(owner, `data that is nested more than ${MAX_DEPTH} deep`);
  ancestors.push(value);
  const text = encodeObject(value, owner, (part) => encode(part, owner, ancestors));
  ancestors.pop();
  return text;
}

function encodeObject(value: object, owner: KeyOwner, encodePart: (part: unknown) => string): string {
  const kind = kindOf(value);
  if (['bytes', 'textual', 'instance', 'opaque'].includes(kind)) throw refusal(owner, valueLabel(value));
  if (kind === 'array' && isDense(value as unknown[])) return `[${(value as unknown[]).map(encodePart).join()}]`;
  const properties = ownKeysOf(value).map((key) => {
    // Sequelize, for one, writes the operators of a query as symbols.
    if (typeof key === 'symbol') throw refusal(owner, 'an object with a symbol as a key');
    return `${JSON.stringify(key)}:${encodePart(Reflect.get(value, key))}`;
  });
  let contents = '';
  if (kind === 'date') contents = String((value as Date).getTime());
  else if (kind === 'map' || kind === 'set') contents = Array.from(value as Iterable<unknown>, encodePart).join();
  return `${kind}(${contents}){${properties.join()}}`;
}

function refusal(owner: KeyOwner, what: string): CglibError {
  return new CglibError(
    'NOT_CACHEABLE',
    `A cache key, scope or tag of ${String(owner)} cannot hold ${what}. They are made of plain data, dates, maps and ` +
      'sets. Give the annotation a key function that picks such data from the arguments.',
  );
}
