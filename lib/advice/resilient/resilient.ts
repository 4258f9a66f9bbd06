import { getAnnotations, type Invocation } from '../../aop/index.js';
import { captureContext } from '../../support/async-context.js';
import { wrongValue } from '../../support/checks.js';
import { isFunction, isObject } from '../../support/values.js';
import { checkMarked, methodsMarked, plainResultError, sharedAnnotation } from '../marks.js';
import type { AsyncDecorator, ReadableAnnotation } from '../marks.js';
import { checkAdvisorOptions, perMethod, readyMade, type OrderOption, type ReadyMadeAdvisor } from '../ready-made.js';
import { checkAsyncContext, currentScope, inScope } from '../scope.js';
import { isThenable } from '../side-work.js';
import { followAttempt, signalsOf, type Attempt } from './attempt.js';

/** Anything with cockatiel's `execute`: a retry, a timeout, a circuit breaker, a bulkhead, or several in one. */
export interface Policy {
  /** Calls `attempt` as often as it sees fit. `signal` aborts when an enclosing policy has given up. */
  execute(
    attempt: (context?: { readonly signal?: AbortSignal | undefined }) => Promise<unknown>,
    signal?: AbortSignal,
  ): PromiseLike<unknown>;
}

/**
 * Marks a method that gives a promise, or all methods of a class, to be run through a policy by {@link resilient}.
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
  const policiesOf = perMethod((method) => getAnnotations(method, Resilient));

  async function runThroughPolicies(call: Invocation): Promise<unknown> {
    let mistake: Error | undefined;
    const proceed = (): unknown => {
      const result = call.proceed();
      // The error is thrown outside the policies, because no retry can mend it and no fallback should hide it.
      if (!isThenable(result)) mistake = plainResultError('Resilient', call.method, result);
      return result;
    };
    const run = policiesOf(call.method).reduceRight((inner, policy) => () => runThrough(policy, inner), proceed);
    const result = await run();
    if (mistake) throw mistake;
    return result;
  }

  // An `invoke` that is itself async would draw the engine's warning about plain results, beside the error above.
  const invoke = (call: Invocation): unknown => runThroughPolicies(call);
  return readyMade('resilient', { ...options, pointcut: methodsMarked(Resilient) }, { invoke });
}

/**
 * The `AbortSignal` of the running attempt of a {@link Resilient} method. Pass it to `fetch` or a driver, so that a
 * timeout stops the work. It is `undefined` outside an attempt, and in work that goes on after the attempt succeeded.
 */
export function currentSignal(): AbortSignal | undefined {
  checkAsyncContext('currentSignal()');
  return signalsOf(currentScope().attempt)[0];
}

async function runThrough(policy: Policy, work: () => unknown): Promise<unknown> {
  const { transactions, attempt: outer } = currentScope();
  const enclosing = outer && followAttempt(outer);
  // A bulkhead starts a queued call from the call that made room for it, which may belong to another user's request.
  const inCallersContext = captureContext() ?? ((run) => run());

  function runAttempt(context?: { readonly signal?: AbortSignal | undefined }): Promise<unknown> {
    const attempt: Attempt = { signal: context?.signal, outer, hasSucceeded: false };
    return inCallersContext(() =>
      inScope({ transactions, attempt }, async () => {
        const result = await work();
        attempt.hasSucceeded = !attempt.signal?.aborted;
        return result;
      }),
    ) as Promise<unknown>;
  }

  try {
    return await policy.execute(runAttempt, enclosing?.signal);
  } finally {
    enclosing?.release();
  }
}
