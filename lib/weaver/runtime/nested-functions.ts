// The members that `reach: ['nested']` adds. All closures of one function share a member, and each call brings the
// closure that the advice is to proceed to.
import { Callee } from '../../aop/engine/callee.js';
import { FieldJoinPoint } from '../../aop/engine/field-join-point.js';
import type { DeferredAdvisors } from '../../aop/engine/member-join-point.js';
import { listOf } from '../../calls/forwarder.js';
import { createMethod, type Method } from '../../describe/method.js';
import { loaderOf } from '../../load/class-loader.js';
import type { HotCompiler } from '../../plan/plan.js';
import { CglibError } from '../../support/error.js';
import type { AnyFunction } from '../../support/types.js';
import type { ClassRecord, ClosureHook } from '../protocol.js';
import { functionBody } from './guarded-bodies.js';
import { noteNested } from './locations.js';
import { layerHook } from './record-hooks.js';
import { WovenMember, type AdviceHolder, type MemberOwner } from './woven-member.js';

export function nestedMembers(owner: MemberOwner): WovenMember[] {
  const { record } = owner;
  return (record.nested ?? []).map(([name, length, isAsync, hasName, isInner], index) => {
    const place = record.functions!.length + index;
    const facts = { name, declaringClass: record.type, length, isAsync, isGenerator: false, isAbstract: false };
    const context = { owner: null, isUnnamed: !hasName };
    const method = createMethod({ ...facts, kind: 'function' }, context, () => failInvoke(name));
    noteNested(method, record, place, isInner);
    return new WovenMember(method, owner, () => new NestedMember(method, record, place));
  });
}

class NestedMember implements AdviceHolder {
  readonly #joinPoint: FieldJoinPoint;

  constructor(method: Method, record: ClassRecord, place: number) {
    const joinPoint = (this.#joinPoint = new FieldJoinPoint(method, loaderOf()));
    layerHook(record, `advised${place}`, (readInner) => {
      const hook: ClosureHook = (closure, self, args) => {
        const next = readInner ? throughOtherCopy(readInner(), closure) : functionBody(record, place, closure);
        const callee = new Callee(method, { original: next });
        if (joinPoint.isHot) return Reflect.apply(joinPoint.run, { self, target: self, callee }, args) as unknown;
        return joinPoint.begin(self, self, Reflect.apply(listOf, undefined, args) as unknown[], callee).proceed();
      };
      return () => hook as AnyFunction;
    });
  }

  setAdvisors(advisors: DeferredAdvisors, compiler: HotCompiler): void {
    this.#joinPoint.setAdvisors(advisors, compiler);
  }
}

/** Another copy of the package advised the function first, so its advice comes between ours and the body. */
function throughOtherCopy(hook: ClosureHook, closure: AnyFunction): AnyFunction {
  return function (...args) {
    return hook(closure, this, args);
  };
}

function failInvoke(name: string): never {
  throw new CglibError(
    'INVALID_TARGET',
    `${name} is a nested function, which can have many closures, so its Method cannot call it. Use proceed() in around advice.`,
  );
}
