// How error messages speak of classes, members and wrong values.
import type { AnyClass, MemberKey } from './types.js';
import { classOfPrototype, isFunction, isObject, isRootPrototype, nameOf, parentOf } from './values.js';

export function classLabel(type: AnyClass): string {
  return nameOf(type) || '(anonymous class)';
}

interface Member {
  readonly declaringClass: AnyClass;
  readonly name: MemberKey;
  readonly kind?: string;
}

export function memberLabel({ declaringClass, name, kind }: Member): string {
  if (kind === 'function') return String(name);
  return classLabel(declaringClass) + (typeof name === 'symbol' ? `[${String(name)}]` : `.${name}`);
}

export function valueLabel(value: unknown): string {
  if (isFunction(value)) return `the function ${nameOf(value) || '(anonymous)'}`;
  if (Array.isArray(value)) return 'an array';
  if (isObject(value)) return objectLabel(value);
  return typeof value === 'string' ? JSON.stringify(value.slice(0, 80)) : String(value);
}

function objectLabel(value: object): string {
  const prototype = parentOf(value);
  const type = prototype && !isRootPrototype(prototype) && classOfPrototype(prototype);
  if (type) return `an instance of ${classLabel(type)}`;
  const keys = Object.keys(value).slice(0, 5).join(', ');
  return keys ? `an object with ${keys.slice(0, 80)}` : 'an object';
}
