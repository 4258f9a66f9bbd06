// Turns arguments into keys. Two calls get the same key only if their arguments hold the same data in the same order.
import type { Invocation } from '../../aop/index.js';
import type { Method } from '../../index.js';
import { CglibError } from '../../support/error.js';
import { valueLabel } from '../../support/labels.js';
import { classOfPrototype, isRootPrototype, nameOf, parentOf } from '../../support/values.js';
import type { AnyMethod } from '../marks.js';

/** A number or a string stands for itself, which spares the commonest calls any work. All else is encoded as text. */
export type Key = string | number;

/** Starts every encoded key. A string that starts with it is encoded too, so the two kinds never meet. */
const ENCODED = '=';

export function keyOfCall({ method, args }: Invocation, keyFunction: AnyMethod | undefined): Key {
  if (keyFunction) return keyOfValue(chosenKey(method, keyFunction, args), method);
  return args.length === 1 ? keyOfValue(args[0], method) : keyOfArguments(args, method);
}

/** An array names both the answer whose key is that array, and the answer to a call with those arguments. */
export function keysToEvict({ method, args }: Invocation, keyFunction: AnyMethod): Key[] {
  const value = chosenKey(method, keyFunction, args);
  const keys = [keyOfValue(value, method)];
  if (Array.isArray(value))
    keys.push(value.length === 1 ? keyOfValue(value[0], method) : keyOfArguments(value, method));
  return keys;
}

/** For a store whose keys are all text. */
export function textOfKey(key: Key): string {
  return typeof key === 'number' ? ENCODED + key : key;
}

function chosenKey(method: Method, keyFunction: AnyMethod, args: unknown[]): unknown {
  const value: unknown = Reflect.apply(keyFunction, undefined, args);
  if (value !== undefined) return value;
  // Most often the function lacks a `return`, and then all callers would get one answer.
  throw new CglibError('NOT_CACHEABLE', `The key function of ${String(method)} gave undefined. It must give the key.`);
}

function keyOfValue(value: unknown, method: Method): Key {
  if (typeof value === 'number' ? !Object.is(value, -0) : typeof value === 'string' && !value.startsWith(ENCODED)) {
    return value as Key;
  }
  return ENCODED + encode(value, method, []);
}

function keyOfArguments(args: readonly unknown[], method: Method): Key {
  return `${ENCODED}(${encodeAll(args, method, [])})`;
}

function encodeAll(values: Iterable<unknown>, method: Method, ancestors: object[]): string {
  let text = '';
  for (const value of values) text += (text && ',') + encode(value, method, ancestors);
  return text;
}

function encode(value: unknown, method: Method, ancestors: object[]): string {
  switch (typeof value) {
    case 'string':
      return JSON.stringify(value);
    case 'number':
      return Object.is(value, -0) ? '-0' : String(value);
    case 'bigint':
      return `${value}n`;
    case 'boolean':
    case 'undefined':
      return String(value);
    case 'object': {
      if (value === null) return 'null';
      if (ancestors.includes(value)) throw refusal(method, 'an object that contains itself');
      ancestors.push(value);
      const text = encodeObject(value, method, ancestors);
      ancestors.pop();
      return text;
    }
    default:
      throw refusal(method, valueLabel(value));
  }
}

function encodeObject(value: object, method: Method, ancestors: object[]): string {
  if (Array.isArray(value)) return `[${encodeAll(value, method, ancestors)}]`;
  const prototype = parentOf(value);
  if (prototype === null || isRootPrototype(prototype)) {
    // Sequelize, for one, writes the operators of a query as symbols.
    if (Object.getOwnPropertySymbols(value).length > 0) throw refusal(method, 'an object with a symbol as a key');
    return `{${encodeAll(Object.entries(value), method, ancestors)}}`;
  }
  // Classes are told by name and tag, because `instanceof` fails for those of another realm, as under Jest.
  const className = nameOf(classOfPrototype(prototype) ?? {});
  const tag = Object.prototype.toString.call(value);
  if (tag === '[object Date]') return `Date(${Date.prototype.getTime.call(value)})`;
  if ((className === 'Map' || className === 'Set') && tag === `[object ${className}]`) {
    return `${className}(${encodeAll(value as Iterable<unknown>, method, ancestors)})`;
  }
  throw refusal(method, valueLabel(value));
}

function refusal(method: Method, what: string): CglibError {
  return new CglibError(
    'NOT_CACHEABLE',
    `The cache key of ${String(method)} cannot hold ${what}. Keys are made of plain data, dates, maps and sets. ` +
      'Give the annotation a key function that picks such data from the arguments.',
  );
}
