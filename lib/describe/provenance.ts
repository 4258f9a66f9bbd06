// Remembers which functions the library made, so that describing a generated class sees the user's members.
import type { Method } from './method.js';

const roles = new WeakMap<object, Method | 'stub' | 'abstract'>();

export function markStub(fn: object): void {
  roles.set(fn, 'stub');
}

export function markAbstract(fn: object): void {
  roles.set(fn, 'abstract');
}

export function markOverride(fn: object, method: Method): void {
  roles.set(fn, method);
}

export function isStub(fn: object): boolean {
  return roles.get(fn) === 'stub';
}

export function isAbstractFunction(fn: object): boolean {
  return roles.get(fn) === 'abstract';
}

export function overriddenBy(fn: object): Method | undefined {
  const role = roles.get(fn);
  return typeof role === 'object' ? role : undefined;
}
