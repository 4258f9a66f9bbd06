import { forwarderOf, type SharedCode } from '../../calls/forwarder.js';
import { standInFor } from '../../calls/stand-in.js';
import type { Method } from '../../describe/method.js';
import { ignoresThis, markReplacement } from '../../describe/provenance.js';
import { emitCall } from '../../emit/emit-call.js';
import { SELF, TARGET, THIS, declare, member } from '../../emit/syntax.js';
import type { HotCompiler } from '../../plan/plan.js';
import type { AnyFunction } from '../../support/types.js';
import type { CheckedAdvisor } from '../advisors/advisors.js';
import { Callee, type CalleePlace } from './callee.js';
import type { HotMember } from './hot/emit-chain.js';
import { CONTEXT } from './hot/emit-invocation.js';
import { adviceHiddenBy, type AppliedAdvice, type StackableLayer } from './layer.js';
import { MemberJoinPoint } from './member-join-point.js';
import type { StartedCall } from './onward.js';

/** Advice around a member whose function differs from instance to instance, or from call to call. */
export class FieldJoinPoint extends MemberJoinPoint {
  constructor(method: Method, compiler: HotCompiler) {
    super(method, {}, compiler);
  }

  /**
   * A function that passes for `original`, and follows later changes of advice. Its calls have `holder` as their
   * target. It counts as standing in for `shownAs`, if that is given.
   */
  wrap(holder: object, original: AnyFunction, shownAs?: Method): AnyFunction {
    const field = new InstanceField(this, holder, original, ignoresThis(original), shownAs);
    const standIn = standInFor(original, field, true);
    markReplacement(standIn, field);
    return standIn;
  }

  /** All instances share the hot code. Its `this` is `{ self, target, callee }`, which says whose function to call. */
  protected override describeHotCode(callee: Callee): Omit<HotMember, 'method' | 'chain'> {
    return {
      ...super.describeHotCode(callee),
      hasContext: true,
      enter: () => [
        declare('const', SELF, member(THIS, 'self')),
        declare('const', TARGET, member(THIS, 'target')),
        declare('const', CONTEXT, member(THIS, 'callee')),
      ],
      call: (unit) => emitCall(unit, member(CONTEXT, 'original'), SELF, this.argumentCounts),
    };
  }
}

/** The code behind one instance's stand-in. */
class InstanceField implements SharedCode, StackableLayer {
  readonly isTiered = false;
  readonly method: Method | undefined;
  readonly original: AnyFunction;
  readonly #point: FieldJoinPoint;
  readonly #holder: object;
  readonly #callee: Callee;
  readonly #isBound: boolean;

  constructor(point: FieldJoinPoint, holder: object, original: AnyFunction, isBound: boolean, method?: Method) {
    this.method = method;
    this.original = original;
    this.#point = point;
    this.#holder = holder;
    const hidden = adviceHiddenBy(holder, point.method);
    this.#callee = new Callee(point.method, {
      original: hidden ? hidden.handoverThrough(original, () => point.currentAdvisors()) : original,
    });
    this.#isBound = isBound;
  }

  get applied(): AppliedAdvice {
    return this.#point;
  }

  ownPlace(): CalleePlace {
    return { original: this.original };
  }

  layerBehindWrapper(): AppliedAdvice | undefined {
    return adviceHiddenBy(this.#holder, this.#point.method);
  }

  call(receiver: unknown, args: unknown[]): unknown {
    const point = this.#point;
    if (!point.isHot) return this.start(receiver, args).proceed();
    const target = this.#holder;
    return Reflect.apply(point.run, { self: this.#isBound ? target : receiver, target, callee: this.#callee }, args);
  }

  start(receiver: unknown, args: unknown[]): StartedCall {
    return this.#point.begin(this.#isBound ? this.#holder : receiver, this.#holder, args, this.#callee);
  }

  redirect(other: AnyFunction): AnyFunction {
    return forwarderOf(new InstanceField(this.#point, this.#holder, other, this.#isBound));
  }

  currentAdvisors(): readonly CheckedAdvisor[] {
    return this.#point.currentAdvisors();
  }

  nextFor(): AnyFunction {
    return this.original;
  }
}
