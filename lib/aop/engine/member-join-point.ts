import type { Method } from '../../describe/method.js';
import { replacementOf } from '../../describe/provenance.js';
import type { HotCompiler } from '../../plan/plan.js';
import type { CheckedAdvisor } from '../advisors/advisors.js';
import type { CalleePlace } from './callee.js';
import { StackedJoinPoint } from './stacked-join-point.js';

/** Advisors that are asked for at the next call. */
export interface DeferredAdvisors {
  find(): readonly CheckedAdvisor[];
  /** Whether the last answer of `find` can be kept. It cannot while the member's decorators have yet to run. */
  isFinal(): boolean;
}

const NONE: readonly never[] = [];

/** A join point that is told its advisors, and whose callee is always in the same place. */
export class MemberJoinPoint extends StackedJoinPoint {
  readonly #place: CalleePlace;
  #matched: readonly CheckedAdvisor[] | DeferredAdvisors = NONE;

  constructor(method: Method, place: CalleePlace, compiler: HotCompiler) {
    super(method, compiler);
    this.#place = place;
    if (!place.original || replacementOf(place.original)) this.expectLayers();
  }

  /** The advisors have matched already, and are in order. */
  setAdvisors(matched: readonly CheckedAdvisor[] | DeferredAdvisors, compiler = this.compiler): this {
    this.#matched = matched;
    this.compiler = compiler;
    return this.reset();
  }

  /** Gives a join point with these advisors and another callee. This one only passes calls on from now. */
  moveAdviceTo(place: CalleePlace): MemberJoinPoint {
    const next = new MemberJoinPoint(this.method, place, this.compiler).setAdvisors(this.#matched);
    this.setAdvisors(NONE);
    return next;
  }

  ownAdvisors(): readonly CheckedAdvisor[] {
    return 'isFinal' in this.#matched ? this.#matched.find() : this.#matched;
  }

  override hasFinalAdvisors(): boolean {
    return !('isFinal' in this.#matched) || this.#matched.isFinal();
  }

  ownPlace(): CalleePlace {
    return this.#place;
  }
}
