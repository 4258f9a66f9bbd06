import type { Method } from '../../describe/method.js';
import { replacementOf } from '../../describe/provenance.js';
import type { AnyFunction } from '../../support/types.js';
import { appliesTo, type CheckedAdvisor } from '../advisors/advisors.js';
import { Callee } from '../engine/callee.js';
import { isLayer } from '../engine/layer.js';
import { showPass, stampsFor, type Stamp } from './pass.js';
import { requirementsOf, type Requirement } from './requirements.js';

/** The callee of one call of a guarded member. It carries the call's pass across any `await` in the advice. */
export class PassingCallee extends Callee {
  readonly #advisors: readonly CheckedAdvisor[];
  /** What the layers of advice further out have stamped. */
  readonly #earlier: readonly Stamp[];

  constructor(callee: Callee, advisors: readonly CheckedAdvisor[], self: unknown) {
    super(callee.method, callee);
    this.#advisors = advisors;
    this.#earlier = stampsFor(self, callee.method.name);
  }

  override functionFor(target: unknown): AnyFunction | undefined {
    const { method } = this;
    const fn = super.functionFor(target);
    if (!fn) return undefined;
    const stamps = [...this.#earlier, this.#advisors.filter((advisor) => appliesTo(advisor, target))];
    return function withPass(...args) {
      const pass = { receiver: this, name: method.name, stamps };
      return showPass(pass, !takesPassAtOnce(fn, method), () => Reflect.apply(fn, this, args));
    };
  }
}

/** Another layer of advice does, and so does the member's only guard. A decorator or an override may `await` first. */
function takesPassAtOnce(fn: AnyFunction, method: Method): boolean {
  const replacement = replacementOf(fn);
  if (!isLayer(replacement)) return false;
  const { requirements } = replacement as { requirements?: readonly Requirement[] };
  return !requirements || requirementsOf(method).every((requirement) => requirements.includes(requirement));
}
