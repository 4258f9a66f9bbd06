import { replacementOf } from '../../describe/provenance.js';
import type { AnyFunction } from '../../support/types.js';
import { appliesTo, type CheckedAdvisor } from '../advisors/advisors.js';
import { Callee } from '../engine/callee.js';
import { isLayer } from '../engine/layer.js';
import { showPass, stampsFor, type Stamp } from './pass.js';
import type { Requirement } from './requirements.js';

/** The callee of one call of a guarded member. It carries the call's pass across any `await` in the advice. */
export class PassingCallee extends Callee {
  readonly #requirements: readonly Requirement[];
  readonly #advisors: readonly CheckedAdvisor[];
  /** What the layers of advice further out have stamped. */
  readonly #earlier: readonly Stamp[];

  constructor(
    callee: Callee,
    requirements: readonly Requirement[],
    advisors: readonly CheckedAdvisor[],
    self: unknown,
  ) {
    super(callee.method, callee);
    this.#requirements = requirements;
    this.#advisors = advisors;
    this.#earlier = stampsFor(self, callee.method.name);
  }

  override functionFor(target: unknown): AnyFunction | undefined {
    const { method } = this;
    const fn = super.functionFor(target);
    if (!fn) return undefined;
    const stamps = [...this.#earlier, this.#advisors.filter((advisor) => appliesTo(advisor, target))];
    const outlastsAwait = !takesPassAtOnce(fn, this.#requirements);
    return function withPass(...args) {
      const pass = { receiver: this, name: method.name, stamps };
      return showPass(pass, outlastsAwait, () => Reflect.apply(fn, this, args));
    };
  }
}

/**
 * Whether `fn` reads the pass before any `await`. A layer of advice does, and so does the member's only guard. A
 * decorator or an override may wait first.
 */
function takesPassAtOnce(fn: AnyFunction, all: readonly Requirement[]): boolean {
  const replacement = replacementOf(fn);
  if (!isLayer(replacement)) return false;
  const { requirements } = replacement as { requirements?: readonly Requirement[] };
  return !requirements || all.every((requirement) => requirements.includes(requirement));
}
