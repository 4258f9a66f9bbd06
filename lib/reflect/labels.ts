// How error messages speak of classes, members and wrong values.
import type { AnyClass, MemberKey } from './types.js';
import { isFunction, isObject, nameOf } from './values.js';

export function classLabel(type: AnyClass): string {
  return nameOf(type) || '(anonymous class)';
}

export function memberLabel(member: { readonly declaringClass: AnyClass; readonly name: MemberKey }): string {
  const { declaringClass, name } = member;
  return classLabel(declaringClass) + (typeof name === 'symbol' ? `[${String(name)}]` : `.${name}`);
}

export function valueLabel(value: unknown): string {
  if (isFunction(value)) return `the function ${nameOf(value) || '(anonymous)'}`;
  if (Array.isArray(value)) return 'an array';
  if (isObject(value)) return 'an object';
  return typeof value === 'string' ? JSON.stringify(value.slice(0, 80)) : String(value);
}
