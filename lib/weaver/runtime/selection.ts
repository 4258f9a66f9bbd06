// Asking woven advisors about a member.
import { advisorsInPlace, checkAdvisors, onlyFor, type CheckedAdvisor } from '../../aop/advisors/advisors.js';
import type { Advisor } from '../../aop/advisors/advice.js';
import type { Method } from '../../describe/method.js';

/** An advisor as one call of `addWovenAdvisors` added it. */
export interface WovenAdvisor extends CheckedAdvisor {
  /** An advisor is copied for some members. The copies share this object, and so see each other's changes. */
  readonly status: { isRemoved: boolean };
}

/** Gives the advisors that apply to a class at the moment, in order. */
export type CurrentAdvisors = () => readonly WovenAdvisor[];

/** A change that has been worked out but not made, so that a pointcut that throws leaves everything as it was. */
export type Change = () => void;

/** Checks users' advisors and puts them in order. */
export function toWovenAdvisors(advisors: readonly Advisor[]): WovenAdvisor[] {
  return checkAdvisors(advisors).map((checked) => ({ ...checked, status: { isRemoved: false } }));
}

/** The advisors that apply to the member. They count as matched from now on. */
export function select(method: Method, advisors: readonly WovenAdvisor[]): WovenAdvisor[] {
  return advisorsInPlace(method, advisors) as WovenAdvisor[];
}

/** A copy of the advisor that checks on each call whether it has been removed, for a class that the registry omits. */
export function checkingRemoval(advisor: WovenAdvisor): WovenAdvisor {
  return onlyFor(advisor, () => !advisor.status.isRemoved);
}
