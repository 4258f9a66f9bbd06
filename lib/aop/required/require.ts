// What a required annotation does as a decorator: it marks, and puts a guard in the place of each member that it covers.
import { findMembers, type FoundProperty } from '../../describe/find-members.js';
import { contextOf, descriptorPart } from '../../describe/method.js';
import { CglibError } from '../../support/error.js';
import type { AnyClass, AnyFunction, MemberKey } from '../../support/types.js';
import { chainOf, isFunction, isObject, isReplaceable, nameOf, prototypeOfClass } from '../../support/values.js';
import { isLifecycleHook, type Marking } from '../decorators/annotation-store.js';
import { mark } from '../decorators/decorators.js';
import { markedMemberOf, markedMethodOf, type DecoratorCall } from '../decorators/marked-member.js';
import { guardFor } from './guard.js';
import { addRequirement, isCoveredByClassMark, type Requirement } from './requirements.js';
import { weaving } from './weaving.js';

/** What a requirement takes from its annotation. */
type Demand = Pick<Requirement, 'marking' | 'traits' | 'accepts'>;

/** Gives what a standard decorator has to return: the guard on a method, and what makes it on a field. */
export function markRequired(call: DecoratorCall, demand: Demand): AnyFunction | undefined {
  const [target, contextOrKey, descriptor] = call;
  const { marking } = demand;
  const annotation = nameOf(marking[0]);
  const member = markedMemberOf(call);
  if (!member) {
    // Anything but a class is refused by `mark`.
    const properties = isFunction(target) ? coveredProperties(target as unknown as AnyClass, demand) : [];
    mark(target, contextOrKey, marking, annotation);
    guardClass(properties, demand);
    return void weaving.onClassMarked?.(prototypeOfClass(target as AnyClass));
  }
  const { name, kind } = member;
  const { guardField } = demand.traits;
  // Only a standard decorator sees the value of a field.
  if (kind === 'field' && guardField && isObject(contextOrKey)) {
    mark(target, contextOrKey, marking, annotation);
    return function (this: unknown, value: unknown) {
      return isFunction(value) ? guardField(value, this as object, name) : value;
    };
  }
  if (kind !== 'method') {
    throw new CglibError(
      'INVALID_ARGUMENT',
      `@${annotation}() is required, so it can mark only a method or a class, and not the ${kind} ` +
        `${kind === 'parameter' ? 'of ' : ''}${String(name)}. If a decorator below it turns a method ` +
        `into a getter, put @${annotation}() below that one.`,
    );
  }
  // A standard decorator is not given the object that has the method.
  const holder = isObject(contextOrKey) ? undefined : (target as object);
  if (holder && !isReplaceable(holder, name)) throw cannotGuard(marking, name);
  mark(target, contextOrKey, marking, annotation);
  const requirement = { ...demand, isOnClass: false, guardedNames: new Set([name]) };
  addRequirement(requirement);
  const value = guardFor({ name, kind, body: markedMethodOf(call)!, holder }, requirement);
  if (!holder) return value;
  // A compiler defines the descriptor once all decorators have run. Someone who calls a decorator by hand may not.
  if (isObject(descriptor)) (descriptor as PropertyDescriptor).value = value;
  Object.defineProperty(holder, name, { value });
  return undefined;
}

function coveredProperties(type: AnyClass, demand: Demand): FoundProperty[] {
  const holder = prototypeOfClass(type);
  const properties = findMembers(chainOf(holder), type).filter(
    ({ name, methods }) => !isLifecycleHook(name) && isCoveredByClassMark(methods[0], demand.traits),
  );
  for (const { name } of properties) {
    const canGuard = Object.hasOwn(holder, name) ? isReplaceable(holder, name) : Object.isExtensible(holder);
    if (!canGuard) throw cannotGuard(demand.marking, name);
  }
  return properties;
}

/** An inherited member is overridden, so that the parent's own instances stay as they are. */
function guardClass(properties: readonly FoundProperty[], demand: Demand): void {
  const requirement = { ...demand, isOnClass: true, guardedNames: new Set(properties.map(({ name }) => name)) };
  addRequirement(requirement);
  for (const { owner: holder, name, methods } of properties) {
    const isInherited = !Object.hasOwn(holder, name);
    const descriptor: PropertyDescriptor = isInherited ? { configurable: true } : {};
    if (isInherited && methods[0].kind === 'method') descriptor.writable = true;
    for (const method of methods) {
      const { kind } = method;
      const member = { name, kind, holder, body: contextOf(method).implementation! };
      descriptor[descriptorPart(kind)] = guardFor(isInherited ? { ...member, inherited: method } : member, requirement);
    }
    Object.defineProperty(holder, name, descriptor);
  }
}

function cannotGuard([annotation]: Marking, name: MemberKey): CglibError {
  return new CglibError(
    'CANNOT_REPLACE',
    `@${nameOf(annotation)}() cannot guard ${String(name)}, which is read-only or only inherited. Mark the method in ` +
      'the class that declares it, before that class is frozen.',
  );
}
