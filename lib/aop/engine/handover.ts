// A bound copy or a spy can stand between two layers of advice, so that they cannot be run as one. The outer layer then
// tells the inner one which advisors it has run.
import type { Method } from '../../describe/method.js';
import { markReplacement } from '../../describe/provenance.js';
import type { HotCompiler } from '../../plan/plan.js';
import type { AnyFunction } from '../../support/types.js';
import type { CheckedAdvisor } from '../advisors/advisors.js';
import type { CalleePlace } from './callee.js';
import { JoinPoint } from './join-point.js';
import type { Stack } from './stack.js';

/** The calls that reach one layer through a wrapper. */
export class Handover {
  readonly #method: Method;
  readonly #compiler: HotCompiler;
  /** The call that is on its way through a wrapper. */
  #pending: { readonly receiver: unknown; readonly advisors: readonly CheckedAdvisor[] } | undefined;
  #remainder: Remainder | undefined;

  constructor(method: Method, compiler: HotCompiler) {
    this.#method = method;
    this.#compiler = compiler;
  }

  get isPending(): boolean {
    return this.#pending !== undefined;
  }

  /** What the outer layer calls in place of `wrapper`. */
  through(wrapper: AnyFunction, outerAdvisors: () => readonly CheckedAdvisor[]): AnyFunction {
    // eslint-disable-next-line @typescript-eslint/no-this-alias -- the function has a `this` of its own
    const handover = this;
    const viaWrapper: AnyFunction = function (...args) {
      const earlier = handover.#pending;
      handover.#pending = { receiver: this, advisors: outerAdvisors() };
      try {
        return Reflect.apply(wrapper, this, args);
      } finally {
        handover.#pending = earlier;
      }
    };
    markReplacement(viaWrapper, { method: undefined, original: wrapper });
    return viaWrapper;
  }

  /** The join point for what is left to do, if this is the pending call. Any further call gets all the advice. */
  take(receiver: unknown, { advisors, place }: Stack): JoinPoint | undefined {
    const pending = this.#pending;
    if (!pending || pending.receiver !== receiver) return undefined;
    this.#pending = undefined;
    // An advisor with a condition may not have run.
    const left = advisors.filter(
      ({ identity }) => !pending.advisors.some((it) => it.identity === identity && !it.when),
    );
    if (!this.#remainder?.isFor(left, place))
      this.#remainder = new Remainder(this.#method, this.#compiler, left, place);
    return this.#remainder;
  }
}

/** Those of a layer's advisors that an outer layer has not run. */
class Remainder extends JoinPoint {
  readonly #advisors: readonly CheckedAdvisor[];
  readonly #place: CalleePlace;

  constructor(method: Method, compiler: HotCompiler, advisors: readonly CheckedAdvisor[], place: CalleePlace) {
    super(method, compiler);
    this.#advisors = advisors;
    this.#place = place;
  }

  override get isTiered(): boolean {
    return false;
  }

  isFor(advisors: readonly CheckedAdvisor[], place: CalleePlace): boolean {
    const own = this.#advisors;
    return place === this.#place && advisors.length === own.length && advisors.every((it, index) => it === own[index]);
  }

  currentAdvisors(): readonly CheckedAdvisor[] {
    return this.#advisors;
  }

  protected placeOfCallee(): CalleePlace {
    return this.#place;
  }
}
