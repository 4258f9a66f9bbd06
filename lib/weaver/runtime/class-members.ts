// Describes the members in a record, and says for each kind how advice gets to it.
import { findMembers } from '../../describe/find-members.js';
import { createMethod, methodOf, type Method } from '../../describe/method.js';
import type { AnyFunction, MemberKey } from '../../support/types.js';
import { prototypeOfClass } from '../../support/values.js';
import type { ClassRecord, MovedMethod } from '../protocol.js';
import { forwardedMember } from './forwarded-member.js';
import { constructorBody, functionBody } from './bodies.js';
import { ReplacedMember } from './replaced-member.js';
import { WovenMember, type MemberOwner } from './woven-member.js';

/** All but the fields, which are known only as they are set, and the moved methods, which report later. */
export function membersOf(owner: MemberOwner): WovenMember[] {
  const { type, reachesConstructor } = owner.record;
  return [
    ...publicMembers(owner, prototypeOfClass(type)),
    ...publicMembers(owner, type),
    ...privateMembers(owner),
    ...moduleFunctions(owner),
    ...(reachesConstructor ? [constructorMember(owner)] : []),
  ];
}

/** The stand-in goes into the variable that the compiled class calls. */
export function movedMember(owner: MemberOwner, [name, isStatic, variable]: MovedMethod): WovenMember {
  const { record } = owner;
  const context = { owner: sideOf(record, isStatic), implementation: variable.value };
  return new WovenMember(
    methodOf(name, 'method', record.type, context),
    owner,
    (it) => new ReplacedMember(it, variable),
  );
}

function inPlace(method: Method): ReplacedMember {
  return new ReplacedMember(method);
}

function publicMembers(owner: MemberOwner, holder: object): WovenMember[] {
  const read = (_: object, name: MemberKey): PropertyDescriptor | undefined => {
    const descriptor = Object.getOwnPropertyDescriptor(holder, name);
    // What the class's body declares is never enumerable.
    return descriptor?.enumerable ? undefined : descriptor;
  };
  return findMembers([holder], owner.record.type, read).flatMap(({ methods }) =>
    methods.map((method) => new WovenMember(method, owner, inPlace)),
  );
}

function privateMembers(owner: MemberOwner): WovenMember[] {
  const { record } = owner;
  return record.privates.map(([name, kind, isStatic, implementation], index) => {
    const method = methodOf(name, kind, record.type, { owner: sideOf(record, isStatic), implementation });
    return new WovenMember(method, owner, () => forwardedMember(method, record, index, implementation));
  });
}

function moduleFunctions(owner: MemberOwner): WovenMember[] {
  const { record } = owner;
  return (record.functions ?? []).map(([name, length, isAsync, isGenerator], index) => {
    const facts = { name, declaringClass: record.type, length, isAsync, isGenerator, isAbstract: false };
    const functionOf = (): AnyFunction | undefined => record.functions![index][4];
    const invoke: Method['invoke'] = (target, args = []) => Reflect.apply(functionOf()!, target, args);
    const method = createMethod({ ...facts, kind: 'function' }, { owner: null, functionOf }, invoke);
    return new WovenMember(method, owner, () => forwardedMember(method, record, index, functionBody(record, index)));
  });
}

function constructorMember(owner: MemberOwner): WovenMember {
  const { record } = owner;
  const { type } = record;
  const context = { owner: prototypeOfClass(type), implementation: type as unknown as AnyFunction };
  const invoke: Method['invoke'] = (target, args = []) =>
    Reflect.construct(type, args, target as AnyFunction) as object;
  const method = createMethod(methodOf('constructor', 'constructor', type, context), context, invoke);
  return new WovenMember(method, owner, () => forwardedMember(method, record, 'New', constructorBody(record)));
}

function sideOf({ type }: ClassRecord, isStatic: boolean): object {
  return isStatic ? type : prototypeOfClass(type);
}
