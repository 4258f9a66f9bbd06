// What both back ends leave to do: join the parts, and make the class and each override look like its original.
import { declareImplements } from '../describe/interfaces.js';
import { contextOf, functionIn } from '../describe/method.js';
import { isStub, markReplacement, markStub, replacementOf } from '../describe/provenance.js';
import { MEMBERS_PER_PART } from '../emit/emit-class.js';
import type { ClassPlan, LoadedMember, PlannedMember, Route } from '../plan/plan.js';
import type { AnyClass, AnyFunction, Members } from '../support/types.js';
import { findDescriptor, isNative, ownValue, prototypeOfClass } from '../support/values.js';
import { copyMetadata, type Redirect } from '../calls/pass-for.js';
import { finishOverride } from '../calls/stand-in.js';
import { linkStub } from './link-class.js';

/** The reflect-metadata package adds this to `Reflect`. */
interface MetadataReader {
  getMetadata?(key: string, target: object): readonly unknown[] | undefined;
}

export function finishClass(plan: ClassPlan, parts: readonly AnyClass[], members: readonly LoadedMember[]): AnyClass {
  const [type] = parts;
  const prototype = prototypeOfClass(type);
  plan.members.forEach((planned, index) => {
    const part = parts.length === 1 ? prototype : prototypeOfClass(parts[Math.floor(index / MEMBERS_PER_PART)]);
    finishMember(planned, members[index], part, prototype);
  });
  restoreOrder(prototype, plan.members);
  showInheritedConstructor(type, plan);
  showDependencies(type, plan.superclass);
  rename(type, plan);
  declareImplements(prototype, plan.interfaces);
  return type;
}

/** Shared overrides were added last, and frameworks register routes in the order of a prototype's keys. */
function restoreOrder(prototype: object, members: readonly PlannedMember[]): void {
  const firstShared = members.findIndex(({ isShared }) => isShared);
  if (firstShared < 0 || members.findLastIndex(({ isShared }) => !isShared) < firstShared) return;
  for (const { method } of members.slice(firstShared)) {
    const descriptor = Object.getOwnPropertyDescriptor(prototype, method.name)!;
    Reflect.deleteProperty(prototype, method.name);
    Object.defineProperty(prototype, method.name, descriptor);
  }
}

/** Containers such as awilix read parameter names from a class's text, and go on to its parent if it has no constructor. */
function showInheritedConstructor(type: AnyClass, { superclass, declaredName }: ClassPlan): void {
  const inherited = functionIn(findDescriptor(superclass, 'toString'), 'method');
  // A `toString` that the user wrote stays in force.
  if (!inherited || !(isStub(inherited) || isNative(inherited))) return;
  const { toString } = {
    toString(this: unknown): string {
      const current = superclass.toString;
      const isOurs = this === type && current === inherited;
      return isOurs ? `class ${declaredName} extends CGLIB$superclass {}` : current.call(this);
    },
  };
  markStub(toString);
  Object.defineProperty(type, 'toString', { value: toString, writable: true, configurable: true });
}

/**
 * Containers would otherwise construct the class with no arguments. Inversify reads only a class's own metadata. tsyringe
 * knows only the classes that it has decorated, and refuses any other unless its `length` is 0.
 */
function showDependencies(type: AnyClass, superclass: AnyClass): void {
  copyMetadata(type as unknown as AnyFunction, superclass as unknown as AnyFunction);
  const injected = (Reflect as MetadataReader).getMetadata?.('design:paramtypes', superclass)?.length;
  const length = injected || ownValue(superclass, 'length');
  if (typeof length === 'number' && length > 0) Object.defineProperty(type, 'length', { value: length });
}

function rename(type: AnyClass, { name, superclass }: ClassPlan): void {
  // A static getter or method called `name` cannot be read without running it, so it is inherited.
  if (name === '' && typeof ownValue(superclass, 'name') !== 'string') Reflect.deleteProperty(type, 'name');
  else Object.defineProperty(type, 'name', { value: name });
  // That turned the class into a dictionary, which makes `new` fifteen times slower. V8 turns it back
  // when something that inherits from it is enumerated.
  for (const key in Object.create(type)) void key;
}

function passingForOriginal(written: AnyFunction, route: Route | undefined, member: LoadedMember): AnyFunction {
  const { method } = member;
  const original = contextOf(method).implementation;
  const override = original ? finishOverride(original, written, route && redirectOf(route, member)) : written;
  markReplacement(override, { method });
  return override;
}

/** A second override by the same route, for which `super` has another function. */
function redirectOf(route: Route, member: LoadedMember): Redirect {
  return (substitute) => {
    const parent = { [member.method.name]: substitute };
    const other = { ...member, parent, methodProxy: undefined };
    return route.link(other as LoadedMember<never>, linkStub(parent, member.method));
  };
}

function finishMember({ route, isShared }: PlannedMember, member: LoadedMember, part: object, prototype: object): void {
  const { method, superName, parent } = member;
  const { name, kind } = method;
  const stub = route?.emit && ((part as Members)[superName] as AnyFunction);
  if (stub) {
    markStub(stub);
    if (part !== prototype)
      Object.defineProperty(prototype, superName, { value: stub, writable: true, configurable: true });
  }
  const written = isShared
    ? route!.link(member as LoadedMember<never>, stub!)
    : functionIn(Object.getOwnPropertyDescriptor(part, name), kind)!;
  const override = replacementOf(written) ? written : passingForOriginal(written, route, member);
  // A hidden override would hide an enumerable original from `for...in`.
  const { enumerable = false, writable = true } = findDescriptor(parent, name) ?? {};
  const configurable = true;
  if (kind === 'getter') Object.defineProperty(prototype, name, { get: override, enumerable, configurable });
  else if (kind === 'setter') Object.defineProperty(prototype, name, { set: override, enumerable, configurable });
  else Object.defineProperty(prototype, name, { value: override, writable, enumerable, configurable });
}
