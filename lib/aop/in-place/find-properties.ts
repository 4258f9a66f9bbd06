// What `instrument` can reach on a subject. No user code runs, except the getters that compilers write for exports.
import { methodOf, traitsOf, type MemberKind, type Method } from '../../describe/method.js';
import { isStub, overriddenBy } from '../../describe/provenance.js';
import { classOfInstance, userClassOf } from '../../describe/user-class.js';
import type { AnyClass, AnyFunction, MemberKey } from '../../support/types.js';
import {
  chainOf,
  classOfPrototype,
  isCallableMember,
  isDeclaredClass,
  isFunction,
  isObject,
  isRootPrototype,
  ownValue,
  prototypeOfClass,
} from '../../support/values.js';
import { isFunctionField } from '../../describe/own-members.js';
import { readExport } from './getter-exports.js';

/** A property that holds a function, a getter, a setter, or both of those. */
export interface FoundProperty {
  /** Where the stand-ins go: the subject, or its `prototype`. */
  readonly owner: object;
  readonly name: MemberKey;
  readonly methods: readonly Method[];
}

/** One link of the owner's prototype chain. */
interface Place {
  readonly owner: object;
  readonly holder: object;
  readonly declaringClass: AnyClass;
  /** The holder is the subject, and neither a class nor a prototype. */
  readonly isInstance: boolean;
}

/** The engine and `util.inherits` keep these on a function. They are links to other functions, not members. */
const FUNCTION_LINKS: readonly MemberKey[] = ['prototype', 'arguments', 'caller', 'super_'];

export function findProperties(subject: object): FoundProperty[] {
  if (!isClassLike(subject)) return propertiesOf(subject, classOfInstance(subject));
  return propertiesOf(subject, subject).concat(propertiesOf(prototypeOfClass(subject), subject));
}

/** `type` stands in as the declaring class until the chain names one. */
function propertiesOf(owner: object, type: AnyClass): FoundProperty[] {
  const found: FoundProperty[] = [];
  const shadowed = new Set<MemberKey>(isFunction(owner) ? FUNCTION_LINKS : undefined).add('constructor');
  const isPrototype = owner === type.prototype;
  let declaringClass = userClassOf(type);
  for (const holder of chainOf(owner)) {
    if (isRootPrototype(holder) || isFunctionPrototype(holder)) break;
    // A prototype can be a function too, as that of express's Router is.
    const named = classOfPrototype(holder) ?? (!isPrototype && isClassLike(holder) ? holder : undefined);
    if (named) declaringClass = userClassOf(named);
    const place = { owner, holder, declaringClass, isInstance: holder === owner && !named && !isPrototype };
    for (const name of Reflect.ownKeys(holder)) {
      if (shadowed.has(name)) continue;
      shadowed.add(name);
      const methods = methodsAt(place, name);
      if (methods.length > 0) found.push({ owner, name, methods });
    }
  }
  return found;
}

function methodsAt(place: Place, name: MemberKey): Method[] {
  const { owner, holder, isInstance } = place;
  const descriptor = Object.getOwnPropertyDescriptor(holder, name) ?? {};
  const value: unknown = descriptor.value;
  if (isFunctionField(holder, name, value) && !isStub(value)) {
    // The methods in a class's body are never enumerable, and neither are overrides.
    const isField = descriptor.enumerable ? isInstance || isDeclaredClass(holder) : isInstance && !isOverride(value);
    return [memberAt(place, name, isField ? 'field' : 'method', value)];
  }
  const exported = holder === owner ? readExport(holder, descriptor) : undefined;
  if (isCallableMember(name, exported)) return [memberAt(place, name, 'field', exported)];
  const { get, set } = descriptor;
  const getters = get ? [memberAt(place, name, 'getter', get)] : [];
  return set ? getters.concat(memberAt(place, name, 'setter', set)) : getters;
}

function memberAt(place: Place, name: MemberKey, kind: MemberKind, implementation: AnyFunction): Method {
  // Under an earlier stand-in, a member still belongs to the class that wrote it.
  const { declaringClass } = overriddenBy(implementation) ?? place;
  return methodOf(name, kind, declaringClass, { owner: place.owner, implementation });
}

function isOverride(fn: AnyFunction): boolean {
  return overriddenBy(fn)?.kind === 'method';
}

/** Asks less than `isExtendable`, whose trial of `new` costs as much as describing several members. */
function isClassLike(value: object): value is AnyClass {
  return isFunction(value) && isObject(ownValue(value, 'prototype')) && !traitsOf(value).isGenerator;
}

/** Whether this is `Function.prototype`, of any realm. */
function isFunctionPrototype(holder: object): boolean {
  return isFunction(holder) && Object.hasOwn(holder, Symbol.hasInstance) && classOfPrototype(holder) !== undefined;
}
