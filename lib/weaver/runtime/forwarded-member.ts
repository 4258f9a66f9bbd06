import { MemberJoinPoint, type DeferredAdvisors } from '../../aop/engine/member-join-point.js';
import type { Method } from '../../describe/method.js';
import { loaderOf } from '../../load/class-loader.js';
import type { HotCompiler } from '../../plan/plan.js';
import type { AnyFunction } from '../../support/types.js';
import type { ClassRecord, Place } from '../protocol.js';
import { layerHook } from './record-hooks.js';
import type { AdviceHolder } from './woven-member.js';

/** A member whose woven code looks in the record for advice. It needs no stand-in, which saves a stack frame. */
export class ForwardedMember implements AdviceHolder {
  #joinPoint: MemberJoinPoint | undefined;

  constructor(method: Method, record: ClassRecord, place: Place, body: AnyFunction) {
    layerHook(record, `advised${place}`, (readInner) => {
      const original: AnyFunction = readInner
        ? function (...args): unknown {
            return Reflect.apply(readInner(), this, args);
          }
        : body;
      const point = this.#joinPoint?.handOver({ original }) ?? new MemberJoinPoint(method, { original }, loaderOf());
      this.#joinPoint = point;
      return () => point.run;
    });
  }

  setAdvisors(advisors: DeferredAdvisors, compiler: HotCompiler): void {
    this.#joinPoint!.setAdvisors(advisors, compiler);
  }
}
