// A pass says what a call has been through. A chain issues one at its end and hands it straight to a guard or to the next
// layer of advice. Only where the user's code lies between, such as an override that calls `super`, is it left in view.
import { createAsyncStorage, createSyncStorage, type AsyncStorage } from '../../support/async-context.js';
import { sharedState } from '../../support/shared-state.js';
import type { AnyFunction, MemberKey } from '../../support/types.js';
import type { CheckedAdvisor } from '../advisors/advisors.js';
import type { Requirement } from './requirements.js';

const NONE: readonly never[] = [];

export class Pass {
  /** The advisors that the call has run. */
  readonly advisors: readonly CheckedAdvisor[];
  /** The requirements that those have served, and that no guard has asked for yet. */
  readonly open: readonly Requirement[];
  /** A guard spends what it asks for. Otherwise its body could call itself past the advice. */
  readonly spent: readonly Requirement[];
  /** Whether it stems from a pass that is in view, and so has to take that one's place. */
  readonly replacesShown: boolean;
  // A member's calls all have the same pass and meet the same guard, so the last answer of `spend` is kept.
  #lastAsked: readonly Requirement[] | undefined;
  #lastAnswer: Pass | undefined;

  constructor({ advisors, open, spent, replacesShown }: Pick<Pass, 'advisors' | 'open' | 'spent' | 'replacesShown'>) {
    this.advisors = advisors;
    this.open = open;
    this.spent = spent;
    this.replacesShown = replacesShown;
  }

  hasServed(requirement: Requirement): boolean {
    return this.open.includes(requirement) || this.spent.includes(requirement);
  }

  /** The pass behind a guard that asks for these requirements, or `undefined` if one of them is not open. */
  spend(asked: readonly Requirement[]): Pass | undefined {
    if (asked === this.#lastAsked) return this.#lastAnswer;
    if (!asked.every((requirement) => this.open.includes(requirement))) return undefined;
    const open = this.open.filter((requirement) => !asked.includes(requirement));
    this.#lastAnswer = new Pass({ ...this, open, spent: [...this.spent, ...asked] });
    this.#lastAsked = asked;
    return this.#lastAnswer;
  }
}

export const NO_PASS = /* @__PURE__ */ new Pass({ advisors: NONE, open: NONE, spent: NONE, replacesShown: false });

/** A pass that is in view. It holds only for calls of this member on this receiver. */
interface ShownPass {
  readonly receiver: unknown;
  readonly name: MemberKey;
  readonly pass: Pass;
}

/** It bounds what a long chain of async calls keeps alive. A guard that needs an older pass refuses its call. */
const MAX_SHOWN = 16;

/** The passes of the calls that are under way, innermost first, with one at most for each receiver and name. */
export const inView = sharedState('passes', () => ({
  /** Most programs never show a pass, and need not look for one. */
  isUsed: false,
  now: createSyncStorage<readonly ShownPass[]>(),
  // On Node 20 the first use of an AsyncLocalStorage slows every promise in the process, so this is made only if needed.
  later: undefined as AsyncStorage<readonly ShownPass[]> | undefined,
}));

export function passInView(receiver: unknown, name: MemberKey): Pass {
  return find(inView.now.getStore() ?? inView.later?.getStore(), receiver, name)?.pass ?? NO_PASS;
}

/** A function that calls `fn` with the pass in view. `outlastsAwait` is for one that may reach a guard after an `await`. */
export function showingPass(fn: AnyFunction, name: MemberKey, pass: Pass, outlastsAwait: boolean): AnyFunction {
  return function withPass(...args) {
    inView.isUsed = true;
    const afterAwait = inView.later?.getStore();
    const passes: ShownPass[] = [{ receiver: this, name, pass: new Pass({ ...pass, replacesShown: true }) }];
    for (const other of inView.now.getStore() ?? afterAwait ?? NONE) {
      if (passes.length < MAX_SHOWN && (other.receiver !== this || other.name !== name)) passes.push(other);
    }
    const call = (): unknown => Reflect.apply(fn, this, args);
    // An older pass for the same call must not come back into view after an `await`.
    if (!outlastsAwait && !find(afterAwait, this, name)) return inView.now.run(passes, call);
    return (inView.later ??= createAsyncStorage()).run(passes, () => inView.now.run(passes, call));
  };
}

function find(passes: readonly ShownPass[] | undefined, receiver: unknown, name: MemberKey): ShownPass | undefined {
  return passes?.find((it) => it.receiver === receiver && it.name === name);
}
