// What all ready-made advisors have in common.
import { setIdentity } from '../aop/for-ready-made.js';
import type { Advice, Advisor } from '../aop/index.js';
import type { Method } from '../index.js';
import { wrongValue } from '../support/checks.js';
import { markInfrastructure } from '../support/infrastructure.js';
import { checkOptions } from '../support/known-options.js';
import { sharedState } from '../support/shared-state.js';
import { isFunction } from '../support/values.js';
import { Order } from './order.js';

/** An ordinary advisor, whose name and order are always set. */
export interface ReadyMadeAdvisor extends Advisor {
  /** The name of the function that made it, such as `'cached'`. */
  readonly name: string;
  /** Its number in {@link Order}, unless the `order` option gave another. */
  readonly order: number;
}

/** The option that every ready-made advisor takes. */
export interface OrderOption {
  /** Lower is further out. The default is this advisor's number in {@link Order}. */
  readonly order?: number | undefined;
}

/** The options of the advisors that only look at calls. */
export interface PointcutOptions extends OrderOption {
  /** Which members to advise. The default is every method, function-valued field and woven function. */
  readonly pointcut?: Advisor['pointcut'];
}

type Kind = keyof typeof Order;

/** The marks hold all that a `resilient()` does, so a second one would only multiply the attempts. */
const ANY_RESILIENT = /* @__PURE__ */ sharedState('identity of resilient', () => ({}));

/** Refuses an unknown option, and a wrong `order` or `pointcut`. */
export function checkAdvisorOptions(kind: Kind, options: PointcutOptions, known: readonly string[]): void {
  checkOptions(options, `${kind}()`, [...known, 'order']);
  const { order, pointcut } = options;
  if (order !== undefined && (typeof order !== 'number' || Number.isNaN(order))) {
    throw wrongValue(`The order of ${kind}()`, 'a number', order);
  }
  if (pointcut !== undefined && typeof pointcut !== 'string' && !isFunction(pointcut)) {
    throw wrongValue(`The pointcut of ${kind}()`, 'a matcher or an expression', pointcut, 'INVALID_POINTCUT');
  }
}

export function readyMade(kind: Kind, { order, pointcut }: PointcutOptions, advice: Advice): ReadyMadeAdvisor {
  markInfrastructure(advice);
  setIdentity(advice, kind === 'resilient' ? ANY_RESILIENT : advice);
  return { name: kind, order: order ?? Order[kind], pointcut, advice };
}

/** Gives a function that runs `compute` at a member's first call, and remembers the answer. */
export function perMethod<Value extends object | string>(
  compute: (method: Method) => Value,
): (method: Method) => Value {
  const known = new WeakMap<Method, Value>();
  return (method) => {
    let value = known.get(method);
    if (value === undefined) known.set(method, (value = compute(method)));
    return value;
  };
}
