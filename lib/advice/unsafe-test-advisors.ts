import { annotationsOf, requirementsAmong, serveEveryMark } from '../aop/for-ready-made.js';
import type { Advisor } from '../aop/index.js';
import type { Method } from '../index.js';

/**
 * For unit tests only. Under these advisors a marked method just runs: every permission is granted, nothing is cached,
 * and no transaction is opened. They stand in for the advisors of your own required annotations too.
 *
 * @example
 * ```ts
 * import { Secured, Transactional, unsafeTestAdvisors } from 'cglib-ts/advice';
 * import { advise } from 'cglib-ts/aop';
 *
 * class Orders {
 *   @Secured('manager')
 *   @Transactional()
 *   async refund() {
 *     return 'refunded';
 *   }
 * }
 *
 * const orders = new (advise(Orders, unsafeTestAdvisors))();
 * console.log(await orders.refund()); // → refunded
 * ```
 */
export const unsafeTestAdvisors: readonly Advisor[] = /* @__PURE__ */ createAdvisors();

function createAdvisors(): readonly Advisor[] {
  const advice = { before(): void {} };
  serveEveryMark(advice);
  // It reads the annotations even while none is required, so that the weaver asks again once decorators have run.
  const pointcut = (method: Method): boolean => requirementsAmong(annotationsOf(method), method).length > 0;
  return Object.freeze([{ name: 'unsafeTestAdvisors', pointcut, advice }]);
}
