// Remembers which functions the library made, so that describing an advised class still sees the user's members.
import { sharedState } from '../support/shared-state.js';
import { createSideTable } from '../support/side-table.js';
import type { AnyFunction } from '../support/types.js';
import { nameOf } from '../support/values.js';
import { contextOf, traitsOf, type Method } from './method.js';

/** What is known about a function that the library has put in the place of a user's. */
export interface Replacement {
  /** The member that it overrides or stands in for. A function that was made for one instance's field has none. */
  readonly method: Method | undefined;
  /** The function that it replaced, where `method` does not tell. */
  readonly original?: AnyFunction | undefined;
}

const roles = sharedState('roles of functions', () => createSideTable<Replacement | 'stub' | 'abstract'>());

export function markStub(fn: object): void {
  roles.set(fn, 'stub');
}

export function markAbstract(fn: object): void {
  roles.set(fn, 'abstract');
}

export function markReplacement(fn: object, replacement: Replacement): void {
  roles.set(fn, replacement);
}

/** The same for a new function that may live only as long as a request. */
export function markShortLivedReplacement(fn: object, replacement: Replacement): void {
  roles.addShortLived(fn, replacement);
}

export function isStub(fn: object): boolean {
  return roles.get(fn) === 'stub';
}

export function isAbstractFunction(fn: object): boolean {
  return roles.get(fn) === 'abstract';
}

export function replacementOf(fn: object): Replacement | undefined {
  const role = roles.get(fn);
  return typeof role === 'object' ? role : undefined;
}

export function overriddenBy(fn: object): Method | undefined {
  return replacementOf(fn)?.method;
}

/** The function as the user wrote it, under all of the library's replacements. */
export function asWritten(fn: AnyFunction): AnyFunction {
  const { original, method } = replacementOf(fn) ?? {};
  const replaced = original ?? (method && contextOf(method).implementation);
  return replaced ? asWritten(replaced) : fn;
}

/** Whether this is a result of `bind`, or a replacement for one. */
export function isBound(fn: AnyFunction): boolean {
  return nameOf(fn).startsWith('bound ');
}

/** Whether this is an arrow function, or a replacement for one. Only its text tells. */
export function isArrow(fn: AnyFunction): boolean {
  const written = asWritten(fn);
  const text = Function.prototype.toString.call(written);
  // A method that is named `async` starts as an async arrow function does.
  if (nameOf(written) === 'async' && text.startsWith('async') && !traitsOf(written).isAsync) return false;
  return /^(async\s*)?(\(|[^\s(=]+\s*=>)/.test(text);
}

/** Such a function belongs to the object that holds it, whatever `this` it is called with. */
export function ignoresThis(fn: AnyFunction): boolean {
  return isBound(fn) || isArrow(fn);
}
