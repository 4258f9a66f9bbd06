// A woven class gets its stand-ins before its decorators run, so a guard can find itself outside the advice that it asks
// for. It then has the advice moved out to where the guard is.
import type { Method } from '../../describe/method.js';
import { sharedState } from '../../support/shared-state.js';
import type { AnyFunction, MemberKey } from '../../support/types.js';

export interface EarlyStandIn {
  readonly method: Method;
  /** The function that runs the member's advice. */
  readonly standIn: AnyFunction | undefined;
  /** The value of `markingCount()` when the advice got to where it is. A guard that was made later lies outside it. */
  markings: number;
  /** From now on the advice runs around `fn`, through the function that this gives. The first stand-in only passes calls on. */
  moveAdviceTo(fn: AnyFunction): AnyFunction;
}

const state = sharedState('early stand-ins', () => ({ byHolder: new WeakMap<object, EarlyStandIn[]>(), count: 0 }));
const { byHolder } = state;

export function hasEarlyStandIns(): boolean {
  return state.count > 0;
}

export function noteEarlyStandIn(holder: object, standIn: EarlyStandIn): void {
  state.count++;
  const known = byHolder.get(holder);
  if (known) known.push(standIn);
  else byHolder.set(holder, [standIn]);
}

export function earlyStandInsAt(holder: object, name: MemberKey): EarlyStandIn[] {
  return byHolder.get(holder)?.filter((standIn) => standIn.method.name === name) ?? [];
}
