import type { CheckedAdvisor } from '../../aop/advisors/advisors.js';
import { MemberJoinPoint } from '../../aop/engine/member-join-point.js';
import type { Method } from '../../describe/method.js';
import { asMethod } from '../../calls/mimic.js';
import type { AnyFunction } from '../../support/types.js';
import type { ClassRecord, Place } from '../protocol.js';
import { layerHook } from './record-hooks.js';
import type { AdviceHolder } from './woven-member.js';

/** A member whose woven code looks in the record for advice. It needs no stand-in, which saves a stack frame. */
export class ForwardedMember implements AdviceHolder {
  #joinPoint!: MemberJoinPoint;
  /** The latest change of advice, kept for a join point that has to be made again. */
  #advise: ((joinPoint: MemberJoinPoint) => void) | undefined;

  constructor(method: Method, record: ClassRecord, place: Place, original: AnyFunction) {
    layerHook(record, `advised${place}`, (readInner) => {
      const next = readInner ? asMethod((self, args) => Reflect.apply(readInner(), self, args)) : original;
      const joinPoint = (this.#joinPoint = new MemberJoinPoint(method, next));
      this.#advise?.(joinPoint);
      return () => joinPoint.run;
    });
  }

  setAdvisors(matched: readonly CheckedAdvisor[]): void {
    this.#advise = (joinPoint) => joinPoint.setAdvisors(matched);
    this.#advise(this.#joinPoint);
  }

  deferAdvisors(find: () => readonly CheckedAdvisor[], isFinal: () => boolean): void {
    this.#advise = (joinPoint) => joinPoint.deferAdvisors(find, isFinal);
    this.#advise(this.#joinPoint);
  }
}
