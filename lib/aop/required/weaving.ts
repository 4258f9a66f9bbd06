// A woven class gets its advice before its decorators run, so a guard can find itself outside the advice that it asks
// for. The weaver's runtime fills this slot, and then moves that advice out to where the guard is.
import type { MemberKind } from '../../describe/method.js';
import { sharedState } from '../../support/shared-state.js';
import type { AnyFunction, MemberKey } from '../../support/types.js';

/** What guards and `explain` ask of the weaver's runtime. */
export interface Weaving {
  /**
   * Gives a function that runs the member's woven advice around `guarded`, or `undefined` if the class is not woven or
   * its advice lies outside the guard already. `madeAt` is what `markingCount()` gave when the guard was made.
   */
  adviseGuard?: (
    holder: object,
    name: MemberKey,
    kind: MemberKind,
    guarded: AnyFunction,
    madeAt: number,
  ) => AnyFunction | undefined;
  /** Throws if woven advice would leave out a field that the class's new mark covers. */
  onClassMarked?: (prototype: object) => void;
  /** The function that runs the member's woven advice. A decorator may have hidden it behind a function of its own. */
  standInOf?: (holder: object, name: MemberKey, kind: MemberKind) => AnyFunction | undefined;
}

export const weaving = sharedState('weaving', (): Weaving => ({}));
