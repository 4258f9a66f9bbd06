import { annotatedWith, getAnnotations, type Annotation, type Invocation } from '../aop/index.js';
import { and, not, ofKind } from '../index.js';
import { checkFunction } from '../support/checks.js';
import { CglibError } from '../support/error.js';
import { valueLabel } from '../support/labels.js';
import { sharedState } from '../support/shared-state.js';
import { isObject, isThenable } from '../support/values.js';
import { cacheListener } from './cache-listener.js';
import { sharedAnnotation } from './marks.js';
import { checkAdvisorOptions, perMethod, readyMade, type OrderOption, type ReadyMadeAdvisor } from './ready-made.js';

/** What `decide` may know of a call. It cannot proceed. */
export type SecuredCall = Pick<Invocation, 'method' | 'args' | 'target' | 'proxy'>;

const CANNOT_WAIT = ' decide() gave a promise, which only an async method can wait for.';

const securingAdvice = /* @__PURE__ */ sharedState('advice of secured', () => new WeakSet<object>());

/**
 * Marks a method, or all members of a class's instances, as needing permission. {@link secured} hands the value to its `decide`.
 * If the mark is repeated, or a subclass adds one, every value must be granted. A call that no `secured` has checked fails with `NOT_ADVISED`.
 */
export const Secured: Annotation<unknown> = /* @__PURE__ */ sharedAnnotation<unknown>('Secured', {
  required: ({ advice }) => securingAdvice.has(advice),
});

/**
 * An advisor that asks `decide` before each call of a method that is marked {@link Secured}. Only `true` lets the call
 * through, or a promise of `true` if the method is `async`. Any other answer is an `ACCESS_DENIED` error. What `decide`
 * throws reaches the caller unchanged.
 *
 * @example
 * ```ts
 * import { Secured, secured } from 'cglib-ts/advice';
 * import { advise } from 'cglib-ts/aop';
 *
 * class Orders {
 *   @Secured('manager')
 *   async refund(id: number) {}
 * }
 *
 * const roles = ['clerk'];
 * const SecuredOrders = advise(Orders, [secured((role) => roles.includes(role))]);
 * await new SecuredOrders().refund(7).catch((error) => console.log(error.code)); // → ACCESS_DENIED
 * ```
 */
export function secured<Value = string>(
  decide: (value: Value, call: SecuredCall) => boolean | PromiseLike<boolean>,
  options: OrderOption = {},
): ReadyMadeAdvisor {
  checkFunction(decide, 'The first argument of secured()');
  checkAdvisorOptions('secured', options, []);
  const valuesOf = perMethod((method) => getAnnotations(method, Secured) as Value[]);
  /** The object that `decide` is running for. It may read that object's getters, and asking about those would never end. */
  let deciding: unknown;
  /** The objects with a getter for which `decide` gave a promise that is still pending. It may yet read the getter. */
  const abandoned = new WeakSet<object>();

  function ask(value: Value, { method, args, target, proxy }: SecuredCall): unknown {
    const outer = deciding;
    deciding = target;
    try {
      return decide(value, { method, args, target, proxy });
    } finally {
      deciding = outer;
    }
  }

  /** It does not hold the invocation, whose promise would keep the caller's async context alive. */
  function questionOf(value: Value, { method, args, target, proxy }: SecuredCall): () => unknown {
    return () => ask(value, { method, args, target, proxy });
  }

  /** Asks about the values from `start` on, one after the other, and proceeds once all are granted. */
  function invoke(call: Invocation, start = 0): unknown {
    const { method } = call;
    const values = valuesOf(method);
    const getterOf = method.kind === 'getter' ? call.target : undefined;
    if (getterOf && getterOf === deciding) return call.proceed();
    if (getterOf && abandoned.has(getterOf)) throw denial(call, values[0], CANNOT_WAIT);
    for (let index = start; index < values.length; index++) {
      const { onCheck } = cacheListener;
      const answer = onCheck ? onCheck(questionOf(values[index], call)) : ask(values[index], call);
      if (answer === true) continue;
      if (!isThenable(answer)) throw denial(call, values[index], explanationOf(answer));
      if (!method.isAsync || method.isGenerator) {
        // The denial is the error to report. A later rejection of this promise must not end the process as well.
        const forget = (): unknown => getterOf && abandoned.delete(getterOf);
        if (isObject(getterOf)) abandoned.add(getterOf);
        answer.then(forget, forget);
        throw denial(call, values[index], CANNOT_WAIT);
      }
      return Promise.resolve(answer).then((awaited) => {
        if (awaited !== true) throw denial(call, values[index], explanationOf(awaited));
        return invoke(call, index + 1);
      });
    }
    return call.proceed();
  }

  const advice = { invoke };
  securingAdvice.add(advice);
  const pointcut = and(annotatedWith(Secured), not(ofKind('constructor')));
  return readyMade('secured', { ...options, pointcut }, advice);
}

function denial({ method }: Invocation, value: unknown, explanation: string): CglibError {
  return new CglibError(
    'ACCESS_DENIED',
    `Access to ${String(method)} is denied: it needs ${valueLabel(value)}.${explanation}`,
  );
}

/** It names only the type, because the message may be sent to the person who was denied. */
function explanationOf(answer: unknown): string {
  return answer && answer !== true
    ? ` decide() gave an answer of type ${typeof answer}, and only true grants access.`
    : '';
}
