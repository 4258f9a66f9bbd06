// Questions about objects and functions, answered from descriptors so that no getter runs.
import type { AnyClass, AnyFunction, MemberKey } from './types.js';

export function isObject(value: unknown): value is object {
  return (typeof value === 'object' && value !== null) || typeof value === 'function';
}

export function isFunction(value: unknown): value is AnyFunction {
  return typeof value === 'function';
}

/** Whether `await` would wait for it. This alone reads a property as the program would, so a getter runs. */
export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return isObject(value) && typeof (value as Partial<PromiseLike<unknown>>).then === 'function';
}

export function isAsyncFunction(fn: object): boolean {
  return (fn as { [Symbol.toStringTag]?: unknown })[Symbol.toStringTag] === 'AsyncFunction';
}

export function isMemberKey(value: unknown): value is MemberKey {
  return typeof value === 'string' || typeof value === 'symbol';
}

export function ownValue(holder: object, key: MemberKey): unknown {
  return Object.getOwnPropertyDescriptor(holder, key)?.value;
}

/** An ES Proxy, such as a Prisma model, may list a property without its value. Reading an ordinary one runs no code. */
export function ownDescriptor(holder: object, key: MemberKey): PropertyDescriptor | undefined {
  const descriptor = Object.getOwnPropertyDescriptor(holder, key);
  if (descriptor?.writable !== undefined && descriptor.value === undefined)
    descriptor.value = (holder as Record<MemberKey, unknown>)[key];
  return descriptor;
}

/** Whether the own property of this name can be given another value. */
export function isReplaceable(holder: object, key: MemberKey): boolean {
  const descriptor = Object.getOwnPropertyDescriptor(holder, key);
  return descriptor?.configurable === true || descriptor?.writable === true;
}

/** `Reflect.ownKeys`, which on an instance takes twice as long as these two. */
export function ownKeysOf(holder: object): MemberKey[] {
  const names = Object.getOwnPropertyNames(holder);
  const symbols = Object.getOwnPropertySymbols(holder);
  return symbols.length === 0 ? names : [...names, ...symbols];
}

export function parentOf(value: object): object | null {
  return Reflect.getPrototypeOf(value);
}

export function prototypeOfClass(type: AnyClass): object {
  return type.prototype as object;
}

/** For `instanceof` that goes by the prototype chain alone, where the class itself may have a `Symbol.hasInstance`. */
export function brandOf(type: AnyClass): AnyClass {
  function Instance(): void {}
  Instance.prototype = prototypeOfClass(type);
  return Instance as unknown as AnyClass;
}

/** `start` and everything that it inherits from, nearest first. */
export function chainOf(start: object | null): object[] {
  const chain: object[] = [];
  for (let holder = start; holder !== null; holder = parentOf(holder)) chain.push(holder);
  return chain;
}

export function findDescriptor(start: object | null, key: MemberKey): PropertyDescriptor | undefined {
  for (let holder = start; holder !== null; holder = parentOf(holder)) {
    const descriptor = Object.getOwnPropertyDescriptor(holder, key);
    if (descriptor) return descriptor;
  }
  return undefined;
}

/** The class whose `prototype` this is, if it says so itself. */
export function classOfPrototype(prototype: object): AnyClass | undefined {
  const type = ownValue(prototype, 'constructor');
  return isFunction(type) && ownValue(type, 'prototype') === prototype ? (type as unknown as AnyClass) : undefined;
}

/** The classes that a prototype chain names, nearest first. */
export function classesOn(prototype: object | null): AnyClass[] {
  return chainOf(prototype).flatMap((holder) => classOfPrototype(holder) ?? []);
}

/** Whether this is `Object.prototype`, of any realm. */
export function isRootPrototype(holder: object): boolean {
  if (holder === Object.prototype) return true;
  return parentOf(holder) === null && isFunction(ownValue(holder, 'isPrototypeOf')) && Object.hasOwn(holder, 'valueOf');
}

const CONSTRUCTS_NOTHING: ProxyHandler<AnyFunction> = { construct: (target) => target };

export function isConstructor(value: unknown): value is AnyClass {
  if (!isFunction(value)) return false;
  try {
    // An ES Proxy can be constructed only if its target can, and this one does not run the target.
    new (new Proxy(value, CONSTRUCTS_NOTHING) as unknown as new () => object)();
    return true;
  } catch {
    return false;
  }
}

/** Whether `class extends value {}` would work. A bound class is a constructor, but has no prototype. */
export function isExtendable(value: unknown): value is AnyClass {
  return isConstructor(value) && isObject(value.prototype);
}

/** A `class` or a built-in constructor: unlike a plain function, its `prototype` is read-only. */
export function isDeclaredClass(value: object): boolean {
  if (!Object.hasOwn(value, 'prototype')) return false;
  const prototype = Object.getOwnPropertyDescriptor(value, 'prototype');
  if (prototype === undefined || prototype.writable) return false;
  // Freezing makes any function's `prototype` read-only, so then the source has to tell.
  return !Object.isFrozen(value) || /^class\b/.test(Function.prototype.toString.call(value)) || isNative(value);
}

export function isNative(fn: object): boolean {
  return fn === Function.prototype.toString || /\[native code\]\s*}$/.test(Function.prototype.toString.call(fn));
}

/** Whether a property with this value is something that callers call, as opposed to a class or data. */
export function isCallableMember(name: MemberKey, value: unknown): value is AnyFunction {
  return name !== 'constructor' && isFunction(value) && !isDeclaredClass(value);
}

export function nameOf(fn: object): string {
  const name = ownValue(fn, 'name');
  return typeof name === 'string' ? name : '';
}
