// `invokeSuper` and `invoke`: calls of one member with a list of arguments. They start on shared code.
import { callMember, returnsPromise } from '../describe/method.js';
import { emitMemberCall } from '../emit/emit-call.js';
import type { LoadedMember } from '../plan/plan.js';
import { checkArguments } from '../support/argument-list.js';
import type { AnyFunction } from '../support/types.js';
import { Tiered } from './tiered.js';

export type MemberCall = (receiver: unknown, args?: readonly unknown[]) => unknown;

type Member = Pick<LoadedMember, 'method' | 'compiler'>;

const apply = Reflect.apply;

export function callOf(fn: AnyFunction): MemberCall {
  return (receiver, args) => apply(fn, receiver, checkArguments(args));
}

/** Looks the member up on every call, as `super` does, so that a later replacement runs. */
export function callOnParent({ method, compiler }: Member, parent: object): MemberCall {
  const { name } = method;
  // An async member gains nothing from code of its own: its promises cost far more than the call.
  if (returnsPromise(method) || !compiler.generates) {
    return (receiver, args) => apply(Reflect.get(parent, name) as AnyFunction, receiver, checkArguments(args));
  }
  const code: Tiered = new Tiered((receiver, args) => {
    const list = checkArguments(args as readonly unknown[] | undefined);
    if (code.turnsHot(list.length, compiler)) heat(code, { method, compiler }, parent);
    return apply(Reflect.get(parent, name) as AnyFunction, receiver, list);
  });
  return callThrough(code);
}

/** Calls, reads or writes the member on the receiver itself. */
export function callOnTarget({ method, compiler }: Member): MemberCall {
  const code: Tiered = new Tiered((target, args) => {
    const list = args as readonly unknown[] | undefined;
    if (code.turnsHot(Array.isArray(list) ? list.length : 0, compiler)) heat(code, { method, compiler }, undefined);
    return callMember(method, target, list);
  });
  return compiler.generates ? callThrough(code) : (target, args) => callMember(method, target, args);
}

function heat(code: Tiered, { method, compiler }: Member, parent: object | undefined): void {
  code.heat(compiler.evaluate(() => emitMemberCall(method, parent, code.argumentCounts)));
}

/** Small enough for V8 to inline wherever it is called. */
function callThrough(code: Tiered): MemberCall {
  return (receiver, args) => code.run(receiver, args);
}
