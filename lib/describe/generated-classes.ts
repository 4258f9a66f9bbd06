// What is known about each generated class, found from the class or from any instance.
import type { AnyClass } from '../support/types.js';
import { chainOf, isObject, ownValue, parentOf, prototypeOfClass } from '../support/values.js';

/** How a class was built: from generated source, or from closures where that is forbidden or turned off. */
export type Backend = 'codegen' | 'closures';

/** What a generated class asks at run time. */
export interface Binder {
  /** Whether `new` must go through `construct`. */
  readonly constructs: boolean;
  /** Set for proxies around a target. The classes that they inherit from are the target's, not their own. */
  readonly hasTarget?: boolean;
  construct(newTarget: AnyClass, args: unknown[]): object;
}

export interface GeneratedClass {
  readonly type: AnyClass;
  readonly superclass: AnyClass;
  readonly interfaces: readonly AnyClass[];
  readonly binder: Binder;
  readonly backend: Backend;
  readonly methodProxies: readonly unknown[];
}

const byPrototype = new WeakMap<object, GeneratedClass>();

export function registerClass(generated: GeneratedClass): void {
  byPrototype.set(prototypeOfClass(generated.type), generated);
}

/** Takes a class or an instance. A user's subclass of a generated class is not itself generated. */
export function generatedClassOf(value: unknown): GeneratedClass | undefined {
  const prototype = prototypeFor(value);
  return prototype ? byPrototype.get(prototype) : undefined;
}

/** Every generated class that a class or an instance is or inherits from, outermost first. */
export function generatedLayersOf(value: unknown): GeneratedClass[] {
  return chainOf(prototypeFor(value)).flatMap((prototype) => byPrototype.get(prototype) ?? []);
}

function prototypeFor(value: unknown): object | null {
  if (!isObject(value)) return null;
  const inherited = parentOf(value);
  // A constructor can return a function as its instance.
  if (typeof value !== 'function' || (inherited && byPrototype.has(inherited))) return inherited;
  const prototype = ownValue(value, 'prototype');
  return isObject(prototype) ? prototype : inherited;
}
