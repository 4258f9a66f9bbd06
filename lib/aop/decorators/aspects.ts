// Aspects: classes whose decorated methods are advice.
import type { Matcher } from '../../describe/matchers.js';
import type { Method } from '../../describe/method.js';
import { classOfInstance, userClassOf } from '../../describe/user-class.js';
import { wrongValue } from '../../support/checks.js';
import { CglibError } from '../../support/error.js';
import { checkOptions } from '../../support/known-options.js';
import { classLabel, memberLabel } from '../../support/labels.js';
import { sharedState } from '../../support/shared-state.js';
import type { AnyClass, AnyFunction, MemberKey } from '../../support/types.js';
import { isFunction, isObject, ownValue } from '../../support/values.js';
import type { Advisor, Invocation } from '../advisors/advice.js';
import { ADVICE_KINDS, checkAdvisor, type AdviceKind } from '../advisors/advisors.js';
import { declareAdvice, declaredAdvice, type AdviceDeclaration } from './aspect-methods.js';

/** Marks a method of this signature, as a standard and as a legacy decorator. */
export interface AdviceDecorator<Signature> {
  (method: Signature, context: { readonly kind: 'method'; readonly static: false; readonly private: false }): void;
  (prototype: object, name: string | symbol, descriptor?: { readonly value?: Signature }): void;
}

/** What an advice decorator takes after its pointcut. */
export interface AdviceOptions {
  /** Lower is further out. The default is 0. */
  readonly order?: number | undefined;
  /** Decides from the arguments of each call whether the advice applies. */
  readonly when?: Advisor['when'] | undefined;
}

type Pointcut = Matcher | string;
/** A pointcut does not tell the compiler what it selects, so the method may declare any arguments and target. */
type CallDetails = [method: Method, args: never, target: never];

const advisorsByAspect = sharedState('advisors of aspects', () => new WeakMap<object, readonly Advisor[]>());

/** Marks an aspect's method as around advice. It gets the invocation, and its result is the call's. */
export function Around(
  pointcut: Pointcut,
  options?: AdviceOptions,
): AdviceDecorator<(invocation: Invocation<never, never, never>) => unknown> {
  return adviceDecorator('Around', 'invoke', pointcut, options);
}

/** Marks an aspect's method to run first, with `(method, args, target)`. */
export function Before(
  pointcut: Pointcut,
  options?: AdviceOptions,
): AdviceDecorator<(...call: CallDetails) => unknown> {
  return adviceDecorator('Before', 'before', pointcut, options);
}

/** Marks an aspect's method to run however the call ended, with `(method, args, target)`. */
export function After(pointcut: Pointcut, options?: AdviceOptions): AdviceDecorator<(...call: CallDetails) => unknown> {
  return adviceDecorator('After', 'after', pointcut, options);
}

/** Marks an aspect's method to run if the call returned, with `(value, method, args, target)`. */
export function AfterReturning(
  pointcut: Pointcut,
  options?: AdviceOptions,
): AdviceDecorator<(value: never, ...call: CallDetails) => unknown> {
  return adviceDecorator('AfterReturning', 'afterReturning', pointcut, options);
}

/** Marks an aspect's method to run if the call threw, with `(error, method, args, target)`. */
export function AfterThrowing(
  pointcut: Pointcut,
  options?: AdviceOptions & { readonly errorType?: AnyClass<unknown> | undefined },
): AdviceDecorator<(error: never, ...call: CallDetails) => unknown> {
  return adviceDecorator('AfterThrowing', 'afterThrowing', pointcut, options);
}

/**
 * The advisors of an aspect, the same ones each time. Its methods run with it as `this`. They nest by kind, as the
 * members of one advice object do, and within a kind the first written is outermost. Each is named after its method,
 * as in `Auth.check`.
 *
 * @example
 * ```ts
 * import type { Method } from 'cglib-ts';
 * import { Before, advise, advisorsOf } from 'cglib-ts/aop';
 *
 * class Orders {
 *   place() {}
 * }
 *
 * class Auditing {
 *   @Before('target(Orders)')
 *   record(method: Method) {
 *     console.log(`${method} was called`);
 *   }
 * }
 *
 * const AuditedOrders = advise(Orders, advisorsOf(new Auditing()));
 * new AuditedOrders().place(); // → Orders.place was called
 * ```
 */
export function advisorsOf(aspect: object): Advisor[] {
  if (!isObject(aspect) || isFunction(aspect)) {
    throw wrongValue('The argument of advisorsOf()', 'an instance of an aspect class', aspect, 'INVALID_ADVICE');
  }
  if (!advisorsByAspect.has(aspect)) advisorsByAspect.set(aspect, createAdvisors(aspect));
  return [...advisorsByAspect.get(aspect)!];
}

/** Whether this is a class with advice methods, or an instance of one. */
export function isAspect(classOrInstance: unknown): boolean {
  const start = isFunction(classOrInstance) ? ownValue(classOrInstance, 'prototype') : classOrInstance;
  return isObject(start) && declaredAdvice(start).length > 0;
}

function createAdvisors(aspect: object): Advisor[] {
  const declarations = declaredAdvice(aspect);
  const declaringClass = userClassOf(classOfInstance(aspect));
  if (declarations.length === 0) {
    throw new CglibError(
      'INVALID_ADVICE',
      `${classLabel(declaringClass)} is no aspect. ` +
        'Mark its methods with @Before, @Around, @AfterReturning, @AfterThrowing or @After.',
    );
  }
  const methods = aspect as Record<MemberKey, AnyFunction>;
  return declarations
    .toSorted((a, b) => ADVICE_KINDS.indexOf(a.kind) - ADVICE_KINDS.indexOf(b.kind))
    .map(({ name, ...declaration }) => ({
      name: memberLabel({ declaringClass, name }),
      ...advisorOf(declaration, callOf(methods, name)),
    }));
}

/** It inherits from the method, so that it is known to be `async` if that is. */
function callOf(aspect: Record<MemberKey, AnyFunction>, name: MemberKey): AnyFunction {
  const call: AnyFunction = (...args) => aspect[name](...args);
  return isFunction(aspect[name]) ? (Object.setPrototypeOf(call, aspect[name]) as AnyFunction) : call;
}

function advisorOf({ kind, pointcut, order, when, errorType }: AdviceDeclaration, run: AnyFunction): Advisor {
  return {
    pointcut,
    ...(order !== undefined && { order }),
    ...(when !== undefined && { when }),
    advice: { [kind]: run, ...(errorType !== undefined && { errorType }) },
  };
}

function adviceDecorator(
  decorator: string,
  kind: AdviceKind,
  pointcut: Pointcut,
  options: AdviceOptions & Pick<AdviceDeclaration, 'errorType'> = {},
): (subject: unknown, contextOrKey: unknown) => void {
  // Without its brackets, the decorator is called with the method and a context, or with a prototype and a name.
  if (
    pointcut === undefined ||
    (isObject(options) ? 'addInitializer' in options : isObject(pointcut) && !isFunction(pointcut))
  ) {
    throw new CglibError('INVALID_POINTCUT', `@${decorator} needs a pointcut, as in @${decorator}('target(Orders)').`);
  }
  const known = kind === 'afterThrowing' ? ['order', 'when', 'errorType'] : ['order', 'when'];
  checkOptions(options, `@${decorator}()`, known, 'INVALID_ADVICE');
  const { order, when, errorType } = options;
  const declaration = { kind, pointcut, order, when, errorType };
  // A mistake is reported where it is written, not where the aspect is first used.
  checkAdvisor(advisorOf(declaration, () => {}));
  return (subject, contextOrKey) => declareAdvice(subject, contextOrKey, declaration, decorator);
}
