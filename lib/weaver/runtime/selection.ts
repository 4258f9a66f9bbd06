// Asking woven advisors about a member.
import { advisorsInPlace, checkAdvisors, onlyFor, type CheckedAdvisor } from '../../aop/advisors/advisors.js';
import type { Advisor } from '../../aop/advisors/advice.js';
import type { Method } from '../../describe/method.js';

/** An advisor that `addWovenAdvisors` has added. */
export interface WovenAdvisor extends CheckedAdvisor {
  /**
   * How many of the calls that added the advisor have not been undone. It is removed at 0. An advisor is copied for some
   * members, and the copies share this object.
   */
  readonly status: { uses: number };
}

/** Gives the advisors that apply to a class at the moment, in order. */
export type CurrentAdvisors = () => readonly WovenAdvisor[];

/** A change that has been worked out but not made, so that a pointcut that throws leaves everything as it was. */
export type Change = () => void;

/** Checks users' advisors and puts them in order. One that is `present` already is used again, so that it runs once. */
export function toWovenAdvisors(advisors: readonly Advisor[], present: readonly WovenAdvisor[]): WovenAdvisor[] {
  const known = new Map(present.map((woven) => [woven.advisor, woven]));
  const found = new Map<object, WovenAdvisor>();
  for (const checked of checkAdvisors(advisors)) {
    found.set(checked.advisor, known.get(checked.advisor) ?? { ...checked, status: { uses: 0 } });
  }
  return [...found.values()];
}

export function isInUse({ status }: WovenAdvisor): boolean {
  return status.uses > 0;
}

/** The advisors that apply to the member. They count as matched from now on. */
export function select(method: Method, advisors: readonly WovenAdvisor[]): WovenAdvisor[] {
  return advisorsInPlace(method, advisors) as WovenAdvisor[];
}

/** A copy of the advisor that checks on each call whether it has been removed, for a class that the registry omits. */
export function checkingRemoval(advisor: WovenAdvisor): WovenAdvisor {
  return onlyFor(advisor, () => isInUse(advisor));
}
