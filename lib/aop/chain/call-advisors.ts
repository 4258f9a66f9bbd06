// What a call needs of its advisors. Each use of a list checks it anew, and hundreds of equal copies would push
// each other out of the processor's caches, so all lists with the same advice share one.
import { WeakCache } from '../../support/weak-cache.js';
import type { CheckedAdvisor } from '../advisors.js';

export type CallAdvisors = readonly Pick<CheckedAdvisor, 'advice' | 'when'>[];

const shared = new WeakCache();

export function callAdvisorsOf(advisors: readonly CheckedAdvisor[]): CallAdvisors {
  // A `when` is wrapped anew for each use, so such a list is never met again.
  const isShareable = advisors.every(({ when }) => when === undefined);
  const copy = (): CallAdvisors => advisors.map(({ advice, when }) => ({ advice, when }));
  if (!isShareable) return copy();
  return shared.remember(
    advisors.map(({ advice }) => advice),
    copy,
  );
}
