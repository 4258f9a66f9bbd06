// What a call needs of its advisors. Each use of a list checks it anew, and hundreds of equal copies would push
// each other out of the processor's caches, so all lists with the same advice share one.
import { WeakCache } from '../../support/weak-cache.js';
import type { CheckedAdvisor } from '../advisors/advisors.js';

export type CallAdvisors = readonly Pick<CheckedAdvisor, 'advice' | 'when'>[];

/** For programs that make up ever new lists of the same long-lived advice. */
const MAX_SHARED_ADVISORS = 4096;

let shared = new WeakCache();
let size = 0;

export function callAdvisorsOf(advisors: readonly CheckedAdvisor[]): CallAdvisors {
  // A `when` is wrapped anew for each use, so no other list is equal to this one.
  if (advisors.some(({ when }) => when !== undefined)) return advisors;
  if (size > MAX_SHARED_ADVISORS) [shared, size] = [new WeakCache(), 0];
  const list = advisors.map(({ advice }) => advice);
  return shared.remember(list, () => {
    size += list.length;
    return list.map((advice) => ({ advice, when: undefined }));
  });
}
