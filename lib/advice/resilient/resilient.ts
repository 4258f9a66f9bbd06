import { getAnnotations, type Invocation } from '../../aop/index.js';
import { and, type Method } from '../../index.js';
import { wrongValue } from '../../support/checks.js';
import { isFunction, isObject, isThenable } from '../../support/values.js';
import { checkMarked, marksOn, methodsMarked, plainResultError, sharedAnnotation } from '../marks.js';
import type { AsyncDecorator, ReadableAnnotation } from '../marks.js';
import { checkAdvisorOptions, perMethod, readyMade, type OrderOption, type ReadyMadeAdvisor } from '../ready-made.js';
import { checkAsyncContext, currentScope } from '../scope.js';
import { liveAttempts } from './attempt.js';
import { PolicyRun, type Policy } from './policy-run.js';

/**
 * Marks a method that gives a promise, or all such methods of a class, to be run through a policy by {@link resilient}.
 * If the mark is repeated, the first policy is the outermost.
 */
export const Resilient = /* @__PURE__ */ sharedAnnotation<Policy>('Resilient', {
  check(policy, member) {
    if (!isObject(policy) || !isFunction(policy.execute)) {
      throw wrongValue('The policy of @Resilient', "an object with an execute method, as cockatiel's have", policy);
    }
    if (member) checkMarked('Resilient', member);
  },
}) as ((policy: Policy) => AsyncDecorator) & ReadableAnnotation<Policy>;

/**
 * An advisor that runs each call of a method that is marked {@link Resilient} through its policy.
 *
 * @example
 * ```ts
 * import { handleAll, retry } from 'cockatiel';
 * import { Resilient, resilient } from 'cglib-ts/advice';
 * import { advise } from 'cglib-ts/aop';
 *
 * class Rates {
 *   attempts = 0;
 *
 *   @Resilient(retry(handleAll, { maxAttempts: 3 }))
 *   async fetch() {
 *     if (++this.attempts < 3) throw new Error('offline');
 *     return this.attempts;
 *   }
 * }
 *
 * const ResilientRates = advise(Rates, [resilient()]);
 * console.log(await new ResilientRates().fetch()); // → 3
 * ```
 */
export function resilient(options: OrderOption = {}): ReadyMadeAdvisor {
  checkAdvisorOptions('resilient', options, []);
  const planOf = perMethod((method) => ({
    policies: getAnnotations(method, Resilient),
    isOnClass: marksOn(method, Resilient)[0].isOnClass,
    /** Under a class's mark, only a result shows whether a method that is not declared async is asynchronous. */
    givesPromise: method.isAsync,
  }));

  function invoke(call: Invocation): unknown {
    const { method } = call;
    const plan = planOf(method);
    const mayBePlain = plan.isOnClass && !plan.givesPromise;
    const identity = { method };
    let mistake: Error | undefined;
    const proceed = (): unknown => {
      const result = call.proceed();
      if (isThenable(result)) plan.givesPromise = true;
      // The error is thrown outside the policies, because no retry can mend it and no fallback should hide it.
      else if (!plan.isOnClass) mistake = plainResultError('Resilient', method, result);
      return result;
    };
    const run = plan.policies.reduceRight(
      (inner, policy) => () => new PolicyRun(identity, inner)[mayBePlain ? 'runIfAsync' : 'run'](policy),
      proceed,
    );
    if (plan.isOnClass || method.isAsync) return run();
    return (run() as Promise<unknown>).then((result) => (mistake ? Promise.reject(mistake) : result));
  }

  const pointcut = and(methodsMarked(Resilient), function isNoGenerator(method: Method) {
    return !method.isGenerator;
  });
  return readyMade('resilient', { ...options, pointcut }, { invoke });
}

/**
 * The `AbortSignal` of the running attempt of a {@link Resilient} method. Pass it to `fetch` or a driver, so that a
 * timeout stops the work. It never aborts once the attempt has succeeded. It is `undefined` outside an attempt.
 */
export function currentSignal(): AbortSignal | undefined {
  checkAsyncContext('currentSignal()');
  return liveAttempts(currentScope().attempt)
    .map((attempt) => attempt.ownSignal?.())
    .find(Boolean);
}
