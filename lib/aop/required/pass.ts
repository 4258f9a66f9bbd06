// How a guard learns which advice a call has been through. The engine shows a pass only around its final call, so code
// that advice or a method body runs on the side cannot borrow it.
import { createAsyncStorage, createSyncStorage, type AsyncStorage } from '../../support/async-context.js';
import { sharedState } from '../../support/shared-state.js';
import type { MemberKey } from '../../support/types.js';
import type { CheckedAdvisor } from '../advisors/advisors.js';

/** One thing that a call has passed on its way: the advisors of a layer of advice, or a guard that let it through. */
export type Stamp = readonly CheckedAdvisor[] | { readonly isGuard: true };

export interface Pass {
  readonly receiver: unknown;
  readonly name: MemberKey;
  /** Oldest first. */
  readonly stamps: readonly Stamp[];
}

/** The passes of the calls that are under way, innermost first, with one at most for each receiver and name. */
type Passes = readonly Pass[];

/** It bounds what a long chain of async calls keeps alive. A check that needs an older pass fails. */
const MAX_PASSES = 16;
const NONE: readonly never[] = [];

const shown = sharedState('passes', () => ({
  now: createSyncStorage<Passes>(),
  // On Node 20 the first use of an AsyncLocalStorage slows every promise in the process, so this is made only if needed.
  later: undefined as AsyncStorage<Passes> | undefined,
}));

/** The stamps of the call of this member on this receiver that is under way, if there is one. */
export function stampsFor(receiver: unknown, name: MemberKey): readonly Stamp[] {
  return find(shown.now.getStore() ?? shown.later?.getStore(), receiver, name)?.stamps ?? NONE;
}

/** `outlastsAwait` is for a call that may reach a guard only after an `await`. */
export function showPass(pass: Pass, outlastsAwait: boolean, call: () => unknown): unknown {
  const afterAwait = shown.later?.getStore();
  const passes = [pass];
  for (const other of shown.now.getStore() ?? afterAwait ?? NONE) {
    if (passes.length < MAX_PASSES && !isFor(other, pass.receiver, pass.name)) passes.push(other);
  }
  // An older pass for the same call must not come back into view after an `await`.
  if (!outlastsAwait && !find(afterAwait, pass.receiver, pass.name)) return shown.now.run(passes, call);
  return (shown.later ??= createAsyncStorage()).run(passes, () => shown.now.run(passes, call));
}

function find(passes: Passes | undefined, receiver: unknown, name: MemberKey): Pass | undefined {
  return passes?.find((pass) => isFor(pass, receiver, name));
}

function isFor(pass: Pass, receiver: unknown, name: MemberKey): boolean {
  return pass.receiver === receiver && pass.name === name;
}
