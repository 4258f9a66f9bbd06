import { functionIn, type Method } from '../../describe/method.js';
import type { AnyFunction } from '../../support/types.js';
import { findDescriptor, isObject } from '../../support/values.js';
import { appliesTo, type CheckedAdvisor } from '../advisors/advisors.js';
import { NO_PASS, Pass, inView, passInView } from '../required/pass.js';
import { isServed, serves, type Requirement } from '../required/requirements.js';
import type { Callee } from './callee.js';
import type { Chain } from './chain.js';
import { isAsBefore, isCheckBehind, onwardFrom, stopIn, wayThroughGuards, type Way } from './onward.js';

const NONE: readonly never[] = [];

const ofOrdinaryMembers = new WeakMap<Chain, PassIssuer>();

/** Where `fn` has led a call with these advisors. */
interface Shortcut {
  readonly fn: AnyFunction;
  readonly advisors: readonly CheckedAdvisor[];
  readonly way: Way;
  readonly body: AnyFunction;
}

/** All members with this chain and no required annotation share one. */
export function issuerFor(chain: Chain, requirements: readonly Requirement[]): PassIssuer {
  if (requirements.length > 0) return new PassIssuer(chain, requirements, NO_PASS);
  let issuer = ofOrdinaryMembers.get(chain);
  if (!issuer) ofOrdinaryMembers.set(chain, (issuer = new PassIssuer(chain, NONE, NO_PASS)));
  return issuer;
}

/** Issues the pass for a call that has come to the end of a chain, where a guard or another layer of advice follows. */
export class PassIssuer {
  /** The whole chain, from its first step. */
  readonly chain: Chain;
  /** Whether a guard may wait behind a function of the user's. If not, such a function is simply called. */
  readonly isForGuards: boolean;
  readonly #requirements: readonly Requirement[];
  /** The pass that the call came with. */
  readonly #earlier: Pass;
  /** The pass for all calls with these advisors, if it does not depend on their target. */
  #last: { readonly advisors: readonly CheckedAdvisor[]; readonly pass: Pass } | undefined;
  #shortcut: Shortcut | undefined;

  constructor(chain: Chain, requirements: readonly Requirement[], earlier: Pass) {
    this.chain = chain;
    this.isForGuards = requirements.length > 0 || earlier.open.length > 0 || earlier.replacesShown;
    this.#requirements = requirements;
    this.#earlier = earlier;
  }

  /** The issuer for a call that comes with a pass. Its chain leaves out the advisors that have run. */
  after(earlier: Pass, advisors: readonly CheckedAdvisor[]): PassIssuer {
    const unserved = this.#requirements.filter((requirement) => !earlier.hasServed(requirement));
    const repeated = this.#placesOf(earlier.advisors, advisors).filter(
      (place) => !unserved.some((requirement) => serves(advisors[place], requirement)),
    );
    return new PassIssuer(this.chain.without(repeated), this.#requirements, earlier);
  }

  /** The same where an outer layer could only say which advisors it has run. */
  without(done: readonly CheckedAdvisor[], advisors: readonly CheckedAdvisor[]): PassIssuer {
    return new PassIssuer(this.chain.without(this.#placesOf(done, advisors)), this.#requirements, this.#earlier);
  }

  /**
   * The same for a call from the user's code, which is a call of its own. Only a marked override that calls `super` has
   * advisors left out, because its mark replaces the parent's.
   */
  afterPassInView(receiver: unknown, { name }: Method, advisors: readonly CheckedAdvisor[]): PassIssuer {
    const shown = inView.isUsed ? passInView(receiver, name) : NO_PASS;
    if (shown === NO_PASS) return this;
    const own = this.#requirements;
    const isFromOverride = shown.spent.some((requirement) => !own.includes(requirement));
    const carried = own.filter((it) => it.traits.isPerBody || (isFromOverride && shown.open.includes(it)));
    const done = shown.advisors.filter((advisor) => carried.some((requirement) => serves(advisor, requirement)));
    return this.after(new Pass({ ...shown, advisors: done, spent: NONE }), advisors);
  }

  /** The function to call in place of `fn`, which is `undefined` for an accessor of the target. */
  functionToCall(
    fn: AnyFunction | undefined,
    method: Method,
    advisors: readonly CheckedAdvisor[],
    target: unknown,
  ): AnyFunction | undefined {
    const known = this.#shortcut;
    if (known !== undefined && known.fn === fn && known.advisors === advisors && isAsBefore(known.way, target))
      return known.body;
    if (!this.isForGuards && (fn === undefined || stopIn(fn) === undefined)) return fn;
    fn ??= accessorOf(target, method);
    if (fn === undefined) return undefined;
    const onward = onwardFrom(fn, target, method.name, this.#passFor(advisors, target));
    const way = this.#last?.advisors === advisors ? wayThroughGuards(fn, onward, target) : undefined;
    if (way) this.#shortcut = { fn, advisors, way, body: onward };
    return onward;
  }

  /** Whether a required check has yet to run, for a call that has the steps of `rest` before it. */
  isCheckAhead(rest: Chain, callee: Callee, advisors: readonly CheckedAdvisor[], target: unknown): boolean {
    let pass: Pass | undefined;
    for (const requirement of this.#requirements) {
      if (!requirement.traits.isCheck) continue;
      pass ??= this.#passFor(advisors, target);
      if (!pass.hasServed(requirement) || rest.places.some((place) => serves(advisors[place], requirement)))
        return true;
    }
    if (pass === undefined) return false;
    // A target that has yet to be fetched may have checks of its own.
    if (rest.fetchesTarget) return true;
    const fn = callee.functionFor(target);
    return fn !== undefined && isCheckBehind(fn, target, callee.method.name, pass);
  }

  #placesOf(done: readonly CheckedAdvisor[], advisors: readonly CheckedAdvisor[]): number[] {
    return this.chain.places.filter((place) => done.some(({ identity }) => identity === advisors[place].identity));
  }

  #passFor(advisors: readonly CheckedAdvisor[], target: unknown): Pass {
    if (this.#last?.advisors === advisors) return this.#last.pass;
    const earlier = this.#earlier;
    const listed = this.chain.places.map((place) => advisors[place]);
    const run = listed.filter((advisor) => appliesTo(advisor, target));
    const served = this.#requirements.filter((it) => !earlier.hasServed(it) && isServed(it, run));
    const pass = new Pass({ ...earlier, advisors: [...earlier.advisors, ...run], open: [...earlier.open, ...served] });
    const isSameForAllCalls = earlier === NO_PASS && listed.every(({ fits }) => !fits);
    // An issuer that many members share must not keep their advisors alive.
    if (isSameForAllCalls && this.#requirements.length > 0) this.#last = { advisors, pass };
    return pass;
  }
}

function accessorOf(target: unknown, { name, kind }: Method): AnyFunction | undefined {
  return isObject(target) ? functionIn(findDescriptor(target, name), kind) : undefined;
}
