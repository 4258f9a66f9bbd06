// The members that `reach: ['nested']` adds. All closures of one function share a member, and each call brings the
// closure that the advice is to proceed to.
import { Callee } from '../../aop/engine/callee.js';
import { FieldJoinPoint } from '../../aop/engine/field-join-point.js';
import { listOf } from '../../calls/forwarder.js';
import { createMethod, type Method } from '../../describe/method.js';
import { loaderOf } from '../../load/class-loader.js';
import { CglibError } from '../../support/error.js';
import type { AnyFunction } from '../../support/types.js';
import type { ClassRecord, ClosureHook } from '../protocol.js';
import { functionBody } from './bodies.js';
import { WovenMember, type MemberOwner } from './woven-member.js';

export function nestedMembers(owner: MemberOwner): WovenMember[] {
  const { record } = owner;
  return (record.nested ?? []).map(([name, length, isAsync, hasName], index) => {
    const place = record.functions!.length + index;
    const facts = { name, declaringClass: record.type, length, isAsync, isGenerator: false, isAbstract: false };
    const context = { owner: null, isUnnamed: !hasName };
    const method = createMethod({ ...facts, kind: 'function' }, context, () => failInvoke(name));
    return new WovenMember(method, owner, () => joinPointOf(method, record, place));
  });
}

function joinPointOf(method: Method, record: ClassRecord, place: number): FieldJoinPoint {
  const joinPoint = new FieldJoinPoint(method, loaderOf());
  const hook: ClosureHook = (closure, self, args) => {
    const callee = new Callee(method, { original: functionBody(record, place, closure) });
    if (joinPoint.isHot) return Reflect.apply(joinPoint.run, { self, target: self, callee }, args) as unknown;
    return joinPoint.begin(self, self, Reflect.apply(listOf, undefined, args) as unknown[], callee).proceed();
  };
  record[`advised${place}`] = hook as AnyFunction;
  return joinPoint;
}

function failInvoke(name: string): never {
  throw new CglibError(
    'INVALID_TARGET',
    `${name} is a nested function, which can have many closures, so its Method cannot call it. Use proceed() in around advice.`,
  );
}
