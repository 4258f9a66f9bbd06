// How a guard learns which advice a call has been through. The engine shows a pass only around its final call, so code
// that advice or a method body runs on the side cannot borrow it.
import { createAsyncStorage, createSyncStorage, type AsyncStorage } from '../../support/async-context.js';
import { sharedState } from '../../support/shared-state.js';
import type { MemberKey } from '../../support/types.js';
import type { CheckedAdvisor } from '../advisors/advisors.js';

/** What a call has been through: the advisors of one layer, or the guard of an override that now calls `super`. */
export type Stamp = readonly CheckedAdvisor[] | { readonly isGuard: true };

export interface Pass {
  readonly receiver: unknown;
  readonly name: MemberKey;
  /** Oldest first. */
  readonly stamps: readonly Stamp[];
}

const shown = sharedState('passes', () => ({
  now: createSyncStorage<Pass>(),
  // On Node 20 the first use of an AsyncLocalStorage slows every promise in the process, so this is made only if needed.
  later: undefined as AsyncStorage<Pass> | undefined,
}));

/** The stamps of the call of this member on this receiver that is under way, if there is one. */
export function stampsFor(receiver: unknown, name: MemberKey): readonly Stamp[] {
  const pass = shown.now.getStore() ?? shown.later?.getStore();
  return isFor(pass, receiver, name) ? pass.stamps : [];
}

/** `outlastsAwait` is for a call that may reach a guard only after an `await`. */
export function showPass(pass: Pass, outlastsAwait: boolean, call: () => unknown): unknown {
  // An older pass for the same call must not come back into view after an `await`.
  if (!outlastsAwait && !isFor(shown.later?.getStore(), pass.receiver, pass.name)) return shown.now.run(pass, call);
  return (shown.later ??= createAsyncStorage()).run(pass, () => shown.now.run(pass, call));
}

function isFor(pass: Pass | undefined, receiver: unknown, name: MemberKey): pass is Pass {
  return pass !== undefined && pass.receiver === receiver && pass.name === name;
}
