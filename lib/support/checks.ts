// Checks for arguments that users pass. `subject` says which argument, as the start of a sentence.
import { CglibError, type CglibErrorCode } from './error.js';
import { valueLabel } from './labels.js';
import type { AnyClass, MemberKey } from './types.js';
import { isExtendable, isFunction, isMemberKey, isObject } from './values.js';

export function wrongValue(
  subject: string,
  expected: string,
  value: unknown,
  code: CglibErrorCode = 'INVALID_ARGUMENT',
): CglibError {
  return new CglibError(code, `${subject} must be ${expected}, but is ${valueLabel(value)}.`);
}

export function checkClass(value: unknown, subject: string): asserts value is AnyClass {
  if (!isExtendable(value)) throw wrongValue(subject, 'a class or a constructor function', value, 'NOT_A_CLASS');
}

export function checkFunction(value: unknown, subject: string, code?: CglibErrorCode): void {
  if (!isFunction(value)) throw wrongValue(subject, 'a function', value, code);
}

export function checkObject(value: unknown, subject: string, code?: CglibErrorCode): asserts value is object {
  if (!isObject(value)) throw wrongValue(subject, 'an object', value, code);
}

export function checkBoolean(value: unknown, subject: string): boolean {
  if (typeof value !== 'boolean') throw wrongValue(subject, 'true or false', value);
  return value;
}

/** Returns a copy without holes, so that later changes to the user's array change nothing. */
export function checkList<Item>(value: readonly Item[], subject: string, code?: CglibErrorCode): Item[] {
  if (!Array.isArray(value)) throw wrongValue(subject, 'an array', value, code);
  return Array.from<Item>(value);
}

export function checkFieldNames(names: readonly MemberKey[], owner: string, code: CglibErrorCode): MemberKey[] {
  const list = checkList(names, `The fields of ${owner}`, code);
  for (const name of list) {
    if (!isMemberKey(name)) throw wrongValue(`A field name of ${owner}`, 'a string or a symbol', name, code);
  }
  return list;
}
