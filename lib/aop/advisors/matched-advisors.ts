// Which advisors have matched a member, by any way of applying them.
import { checkList, checkObject, wrongValue } from '../../support/checks.js';
import { sharedState } from '../../support/shared-state.js';
import type { Advisor } from './advice.js';

const matched = sharedState('matched advisors', () => new WeakSet<object>());
const probes = sharedState('unmatched probes', () => new Set<() => void>());

/**
 * Those of the list that have matched no member so far, so that a typo does not pass in silence.
 *
 * @example
 * ```ts
 * import { advise, unmatchedAdvisors } from 'cglib-ts/aop';
 *
 * class Orders {
 *   place() {}
 * }
 *
 * const advisors = [{ pointcut: 'target(Ordrs)', advice: { before() {} } }];
 * advise(Orders, advisors);
 * console.log(unmatchedAdvisors(advisors)[0].pointcut); // → target(Ordrs)
 * ```
 */
export function unmatchedAdvisors<Listed extends Advisor<never>>(advisors: readonly Listed[]): Listed[] {
  const list = checkList(advisors, 'The argument of unmatchedAdvisors()', 'INVALID_ADVICE');
  for (const advisor of list) {
    checkObject(advisor, 'An advisor', 'INVALID_ADVICE');
    if (!('advice' in advisor)) throw wrongValue('An advisor', 'an object with advice', advisor, 'INVALID_ADVICE');
  }
  for (const probe of probes) probe();
  return list.filter((advisor) => !matched.has(advisor));
}

/** The one record of whether an advisor has matched. Each list that the advisor is applied in has its own. */
export class MatchRecord {
  /** Whether the advisor is known to apply to some member through this list. */
  hasMatched = false;
  readonly #advisor: Advisor<never>;

  constructor(advisor: Advisor<never>) {
    this.#advisor = advisor;
  }

  noteMatch(): void {
    if (!this.hasMatched) matched.add(this.#advisor);
    this.hasMatched = true;
  }
}

/** `probe` runs before each listing, to ask pointcuts about members for which that was put off. */
export function beforeListingUnmatched(probe: () => void): void {
  probes.add(probe);
}
