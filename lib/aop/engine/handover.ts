// A bound copy or a spy can stand between two layers of advice, so that no pass can be handed from one to the other. The
// outer layer then leaves word of the advisors that it has run, and the inner one's issuer leaves those out.
import { markReplacement } from '../../describe/provenance.js';
import type { AnyFunction } from '../../support/types.js';
import type { CheckedAdvisor } from '../advisors/advisors.js';

/** The calls that reach one layer through a wrapper. */
export class Handover {
  /** The call that is on its way through a wrapper. */
  pending: { readonly receiver: unknown; readonly advisors: readonly CheckedAdvisor[] } | undefined;

  /** What the outer layer calls in place of `wrapper`. */
  through(wrapper: AnyFunction, outerAdvisors: () => readonly CheckedAdvisor[]): AnyFunction {
    // eslint-disable-next-line @typescript-eslint/no-this-alias -- the function has a `this` of its own
    const handover = this;
    const viaWrapper: AnyFunction = function (...args) {
      const earlier = handover.pending;
      handover.pending = { receiver: this, advisors: outerAdvisors() };
      try {
        return Reflect.apply(wrapper, this, args);
      } finally {
        handover.pending = earlier;
      }
    };
    markReplacement(viaWrapper, { method: undefined, original: wrapper });
    return viaWrapper;
  }

  /** The advisors that have run, if this is the pending call. Any further call gets all the advice. */
  take(receiver: unknown): CheckedAdvisor[] | undefined {
    const { pending } = this;
    if (!pending || pending.receiver !== receiver) return undefined;
    this.pending = undefined;
    // An advisor with a condition may not have run.
    return pending.advisors.filter(({ when }) => !when);
  }
}
