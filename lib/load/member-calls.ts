// Ways to call a member with a list of arguments, each a closure over code that all members share.
//
// V8 passes an override's arguments straight on, and never builds their array, as long as nothing but `apply` and
// property reads uses it. So the tests here read `constructor`, where `Array.isArray` would count as another use.
import { callMember, failMissing, type Method } from '../describe/method.js';
import type { LoadedMember } from '../plan/plan.js';
import { checkArguments } from '../support/argument-list.js';
import type { AnyFunction } from '../support/types.js';
import { MemberReader } from './member-reader.js';

export type MemberCall = (receiver: unknown, args?: readonly unknown[]) => unknown;

const apply = Reflect.apply;

export function callOf(fn: AnyFunction): MemberCall {
  return (receiver, args) => {
    if (args?.constructor === Array) return apply(fn, receiver, args);
    return apply(fn, receiver, args === undefined ? [] : checkArguments(args));
  };
}

/** Looks the member up on every call, as `super` does, so that a later replacement runs. */
export function callOnParent(reader: MemberReader, parent: object): MemberCall {
  return (receiver, args) => {
    const original = reader.read(parent) as AnyFunction;
    if (args?.constructor === Array) return apply(original, receiver, args);
    return apply(original, receiver, args === undefined ? [] : checkArguments(args));
  };
}

/** Calls, reads or writes the member on the receiver itself. */
export function callOnTarget(method: Method, reader: MemberReader): MemberCall {
  if (method.kind === 'setter') return (target, args) => callMember(method, target, args);
  if (method.kind === 'getter') return (target) => reader.read(target ?? failMissing(method, target));
  return (target, args) => {
    const fn = reader.read(target ?? failMissing(method, target));
    if (typeof fn !== 'function') return failMissing(method, target);
    if (args?.constructor === Array) return apply(fn as AnyFunction, target, args);
    return apply(fn as AnyFunction, target, args === undefined ? [] : checkArguments(args));
  };
}

export function createTargetCall({ method, compiler }: LoadedMember): MemberCall {
  return callOnTarget(method, new MemberReader(method, compiler));
}
