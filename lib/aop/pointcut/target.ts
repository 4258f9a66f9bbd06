// Pointcuts that go by the class of a call's target: `target(Class)` by name, and `advisorFor` by reference.
import { interfacesOn, isDefinedInterface, withParents } from '../../describe/interfaces.js';
import { contextOf, isCallableOf, isStatic, type Method } from '../../describe/method.js';
import { overriddenBy } from '../../describe/provenance.js';
import { compileGlob } from '../../support/glob.js';
import type { AnyClass, MemberKey } from '../../support/types.js';
import {
  chainOf,
  classesOn,
  isFunction,
  isRootPrototype,
  nameOf,
  ownValue,
  prototypeOfClass,
} from '../../support/values.js';
import { isOrdinary, pointcutOf, type Answer, type Pointcut, type Residue } from './pointcut.js';

/** Every member of an object whose class, superclass or interface has such a name. A static member has no such object. */
export function targetPointcut(glob: string): Pointcut {
  const fitsName = compileGlob(glob);
  const fits: Residue = (prototype) =>
    [...classesOn(prototype), ...interfacesOn(prototype)].some((type) => fitsName(nameOf(type)));
  return pointcutOf((method) => {
    const { owner } = contextOf(method);
    if (method.kind === 'function' || isStatic(method)) return false;
    if (fits(owner) || shownTypesOf(method).some((type) => fitsName(nameOf(type)) || fits(prototypeOfClass(type)))) {
      return true;
    }
    // A subclass of any name may yet be written. A constructor has no target to test before it has run.
    return method.kind !== 'constructor' && isOnPrototype(method) && fits;
  }, isOrdinary);
}

/** The named members of `type` and its subclasses. A name that its instances lack can be that of a static. */
export function membersPointcut(type: AnyClass, names: readonly MemberKey[]): Pointcut {
  const prototype = prototypeOfClass(type);
  const isInstance: Residue = (start) => chainOf(start).includes(prototype) || interfacesOn(start).includes(type);
  const isSubclass: Residue = (start) => chainOf(start).includes(type);

  const holds = (method: Method): Answer => {
    if (!names.includes(method.name) || method.kind === 'function' || method.kind === 'constructor') return false;
    const { owner } = contextOf(method);
    if (isFunction(owner) && isCallableOf(owner, type)) return true;
    if (isStatic(method) || (isFunction(owner) && isSubclass(owner))) {
      if (hasMember(prototype, method.name)) return false;
      // The target of a field is always its holder, whichever subclass it is read from.
      return isSubclass(owner) || (method.kind !== 'field' && inherits(type, method) && isSubclass);
    }
    if (isInstance(owner) || shownTypesOf(method).some((shown) => isInstance(prototypeOfClass(shown)))) return true;
    return (isDefinedInterface(type) ? isOnPrototype(method) : inherits(prototype, method)) && isInstance;
  };
  return { ...pointcutOf(holds), knownTypes: isDefinedInterface(type) ? [] : [type, prototype] };
}

/** `toString` and its kin on `Object.prototype` take no advice, so they leave their names to the statics. */
function hasMember(prototype: object, name: MemberKey): boolean {
  return chainOf(prototype).some((holder) => Object.hasOwn(holder, name) && !isRootPrototype(holder));
}

/** The types that a member's objects have or stand for, beyond those that its owner's prototype chain names. */
function shownTypesOf(method: Method): AnyClass[] {
  const { proxyTypes } = contextOf(method);
  return proxyTypes ? [method.declaringClass, ...withParents(proxyTypes)] : [method.declaringClass];
}

/** As opposed to a member of one instrumented object, which has no subclasses. */
function isOnPrototype(method: Method): boolean {
  const { owner } = contextOf(method);
  return owner !== null && (Object.hasOwn(owner, 'constructor') || owner === prototypeOfClass(method.declaringClass));
}

/** Whether `child` gets the member from its owner. Behind an override it is another member, that only `super` reaches. */
function inherits(child: object, method: Method): boolean {
  const chain = chainOf(child);
  const distance = chain.indexOf(contextOf(method).owner!);
  if (distance < 0) return false;
  return method.kind === 'field' || !chain.slice(0, distance).some((holder) => declares(holder, method.name));
}

/** An override that the library made only passes the call on to the inherited member. */
function declares(holder: object, name: MemberKey): boolean {
  const value = ownValue(holder, name);
  if (!isFunction(value)) return false;
  const type = overriddenBy(value)?.declaringClass;
  return !type || type === holder || prototypeOfClass(type) === holder;
}
