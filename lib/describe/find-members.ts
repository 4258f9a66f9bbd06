// The one place that decides which properties are members, and of what kind. It reads only descriptors.
import type { AnyClass, AnyFunction, MemberKey } from '../support/types.js';
import {
  classOfPrototype,
  isCallableMember,
  isDeclaredClass,
  isFunction,
  isObject,
  isRootPrototype,
  ownKeysOf,
  ownValue,
  parentOf,
} from '../support/values.js';
import { methodOf, traitsOf, type MemberKind, type Method } from './method.js';
import { isAbstractFunction, isArrow, isStub, overriddenBy } from './provenance.js';
import { userClassOf } from './user-class.js';

/** A property that holds a function, a getter, a setter, or both of those. */
export interface FoundProperty {
  /** Where the search started: a prototype, a class or an instance. */
  readonly owner: object;
  readonly name: MemberKey;
  readonly methods: readonly Method[];
}

export type DescriptorReader = (holder: object, name: MemberKey) => PropertyDescriptor | undefined;

/** An object whose own properties are being read. */
export interface Holder {
  readonly object: object;
  /** Set for an object that is neither a class nor a prototype. Its functions are fields. */
  readonly isInstance: boolean;
  /** Makes the record of one member. `hiddenIn` is the prototype whose method an instance's own function stands for. */
  describe(name: MemberKey, kind: MemberKind, fn: AnyFunction, hiddenIn?: object): Method;
}

const NONE: readonly never[] = [];

/** The engine and `util.inherits` keep these on a function. They are links to other functions, not members. */
const FUNCTION_LINKS: readonly MemberKey[] = ['prototype', 'arguments', 'caller', 'super_'];

/**
 * The members that the first of `chain` has or inherits from the others. `type` is their declaring class until the
 * chain names one.
 */
export function findMembers(
  chain: readonly object[],
  type: AnyClass,
  read: DescriptorReader = Object.getOwnPropertyDescriptor,
  isInstance = false,
): FoundProperty[] {
  const [owner] = chain;
  const found: FoundProperty[] = [];
  const shadowed = new Set<MemberKey>(isFunction(owner) ? FUNCTION_LINKS : undefined).add('constructor');
  let holderClass = userClassOf(type);
  const describe: Holder['describe'] = (name, kind, implementation, hiddenIn) => {
    const declaringClass = hiddenIn
      ? classDeclaring(hiddenIn, name, holderClass)
      : (overriddenBy(implementation)?.declaringClass ?? holderClass);
    return methodOf(name, kind, declaringClass, { owner, implementation }, isAbstractFunction(implementation));
  };

  for (const object of chain) {
    if (isRootPrototype(object)) break;
    // A prototype can be a function too, as that of express's Router is.
    const named = classOfPrototype(object) ?? (owner !== type.prototype && isClassLike(object) ? object : undefined);
    if (named) holderClass = userClassOf(named);
    const holder = { object, isInstance: isInstance && object === owner && !named, describe };
    const names = holder.isInstance ? ownKeysOf(object) : Reflect.ownKeys(object);
    const parent = chain[chain.indexOf(object) + 1] as object | undefined;
    const hidesAny = parent !== undefined && parent !== Object.prototype;
    for (let index = 0; index < names.length; index++) {
      const name = names[index];
      const descriptor = read(object, name);
      if (shadowed.has(name)) continue;
      if (hidesAny) shadowed.add(name);
      const methods = membersAt(holder, name, descriptor);
      if (methods.length > 0) found.push({ owner, name, methods });
    }
  }
  return found;
}

/** The members in one property: none, a method, a field, or a getter and a setter. */
export function membersAt(holder: Holder, name: MemberKey, descriptor: PropertyDescriptor = {}): readonly Method[] {
  const { get, set } = descriptor;
  if (get || set) {
    const getters = get ? [holder.describe(name, 'getter', get)] : [];
    return set ? getters.concat(holder.describe(name, 'setter', set)) : getters;
  }
  const { object, isInstance } = holder;
  const fn: unknown = descriptor.value;
  if (!holdsMember(object, name, fn)) return NONE;
  if (!isInstance) {
    // The methods in a class's body are never enumerable.
    const isStaticField = descriptor.enumerable && isFunction(object) && isDeclaredClass(object);
    return [holder.describe(name, isStaticField ? 'field' : 'method', fn)];
  }
  // After `this.m = this.m.bind(this)`, pointcuts still have to see the method. An arrow function is a field in any case.
  const hiddenIn = prototypeWithMethod(parentOf(object), name);
  if (hiddenIn && !isArrow(fn)) return [holder.describe(name, 'method', fn, hiddenIn)];
  return [
    holder.describe(name, !descriptor.enumerable && overriddenBy(fn)?.kind === 'method' ? 'method' : 'field', fn),
  ];
}

/** Whether the value of this property is a function that takes advice, as opposed to a class or data. */
export function holdsMember(holder: object, name: MemberKey, value: unknown): value is AnyFunction {
  if (!isCallableMember(name, value) || isStub(value)) return false;
  // The functions in an array, such as a list of listeners, are its data and have to keep their identity.
  if (holder instanceof Array) return typeof name !== 'string' || !/^\d+$/.test(name);
  return !(isFunction(holder) && isFunctionStyleClass(value));
}

/** It asks less than `isExtendable`, whose trial of `new` costs as much as describing several members. */
export function isClassLike(value: object): value is AnyClass {
  return isFunction(value) && isObject(ownValue(value, 'prototype')) && !traitsOf(value).isGenerator;
}

/** A `function` whose instances inherit something. A stand-in would break `error.constructor === Door.Refusal`. */
function isFunctionStyleClass(fn: AnyFunction): boolean {
  if (!isClassLike(fn)) return false;
  const prototype = fn.prototype as object;
  const parent = parentOf(prototype);
  return Reflect.ownKeys(prototype).some((key) => key !== 'constructor') || parent === null || !isRootPrototype(parent);
}

/** The prototype from which an instance would inherit a method of this name. */
function prototypeWithMethod(start: object | null, name: MemberKey): object | undefined {
  for (let holder = start; holder !== null && !isRootPrototype(holder); holder = parentOf(holder)) {
    if (Object.hasOwn(holder, name)) return holdsMember(holder, name, ownValue(holder, name)) ? holder : undefined;
  }
  return undefined;
}

/** The class that wrote the method in this prototype. */
export function classDeclaring(prototype: object, name: MemberKey, otherwise: AnyClass): AnyClass {
  const overridden = overriddenBy(ownValue(prototype, name) as AnyFunction);
  return overridden?.declaringClass ?? userClassOf(classOfPrototype(prototype) ?? otherwise);
}
