// Users' advisors, checked and put in order.
import { checkFunction, checkList, checkObject, checkSpelling, wrongValue } from '../../support/checks.js';
import { CglibError } from '../../support/error.js';
import { checkMatcher, checkPredicate, type Matcher } from '../../describe/matchers.js';
import { isAccessor, type Method } from '../../describe/method.js';
import type { Members } from '../../support/types.js';
import { isFunction, isObject, nameOf } from '../../support/values.js';
import type { Advice, Advisor } from './advice.js';
import { isAnnotation } from '../decorators/annotations.js';
import { noteMatch } from './matched-advisors.js';
import { parsePointcut } from '../pointcut/parser.js';
import { pointcutBehind, pointcutOf, settle, type Pointcut } from '../pointcut/pointcut.js';
import { InPlacePointcut, type TargetTest } from '../pointcut/residues.js';

/** From the outside in, for an advice object that has several. */
export const ADVICE_KINDS = ['invoke', 'before', 'after', 'afterReturning', 'afterThrowing'] as const;

/** What other AOP libraries call them. */
const OTHER_NAMES = { around: 'invoke', afterreturn: 'afterReturning', afterthrow: 'afterThrowing' };

export type AdviceKind = (typeof ADVICE_KINDS)[number];

export interface CheckedAdvisor {
  /** The user's own object. */
  readonly advisor: Advisor<never>;
  readonly advice: Advice<never>;
  readonly kinds: readonly AdviceKind[];
  /** Answers for objects of the very class in which the member was found. */
  readonly matches: Matcher;
  readonly inPlace: InPlacePointcut;
  readonly order: number;
  /** Decides for each call. */
  readonly when: ((args: unknown[], target: unknown) => boolean) | undefined;
}

export function checkAdvisor(advisor: Advisor<never>): CheckedAdvisor {
  checkObject(advisor, 'An advisor', 'INVALID_ADVICE');
  checkSpelling(advisor, ['advice', 'pointcut', 'order', 'when'], 'INVALID_ADVICE', { matcher: 'pointcut' });
  const { advice, pointcut, order = 0, when } = advisor;
  if (advice === undefined && ADVICE_KINDS.some((kind) => kind in advisor)) {
    throw new CglibError(
      'INVALID_ADVICE',
      'Advice was given in place of an advisor. Write { advice }, or use addAdvice().',
    );
  }
  const kinds = kindsOf(advice);
  if (typeof order !== 'number' || Number.isNaN(order))
    throw wrongValue("An advisor's order", 'a number', order, 'INVALID_ADVICE');
  if (when !== undefined) checkPredicate(when, "An advisor's when", 'INVALID_ADVICE');
  const checked = checkPointcut(pointcut);
  return {
    advisor,
    advice,
    kinds,
    matches(method) {
      const isMatch = settle(checked.selects(method), method);
      if (isMatch) noteMatch(advisor);
      return isMatch;
    },
    inPlace: new InPlacePointcut(checked, advisor),
    order,
    when: when && ((args) => when.call(advisor, args)),
  };
}

/**
 * The advisors that apply to a member that is advised where it stands, and so has receivers of any subclass. One that
 * applies to only some of those comes as a copy, whose `when` also tests the target.
 */
export function advisorsInPlace(method: Method, advisors: readonly CheckedAdvisor[]): CheckedAdvisor[] {
  const matched: CheckedAdvisor[] = [];
  for (const advisor of advisors) {
    const answer = advisor.inPlace.answer(method);
    if (answer) matched.push(answer === true ? advisor : withTargetTest(advisor, answer));
  }
  return matched;
}

export function checkAdvisors(advisors: readonly Advisor<never>[]): CheckedAdvisor[] {
  return inOrder(checkList(advisors, 'The list of advisors', 'INVALID_ADVICE').map(checkAdvisor));
}

export function inOrder(advisors: readonly CheckedAdvisor[]): CheckedAdvisor[] {
  return advisors.toSorted((a, b) => (a.order < b.order ? -1 : a.order > b.order ? 1 : 0));
}

function withTargetTest(advisor: CheckedAdvisor, fits: TargetTest): CheckedAdvisor {
  const { when } = advisor;
  return { ...advisor, matches: () => true, when: (args, target) => fits(target) && (!when || when(args, target)) };
}

function kindsOf(advice: Advice<never>): AdviceKind[] {
  const expected = `an object with any of ${ADVICE_KINDS.join(', ')}`;
  const kinds =
    typeof advice === 'object' && advice !== null ? ADVICE_KINDS.filter((kind) => advice[kind] !== undefined) : [];
  if (isObject(advice)) checkSpelling(advice, [...ADVICE_KINDS, 'errorType'], 'INVALID_ADVICE', OTHER_NAMES);
  if (kinds.length === 0) throw wrongValue("An advisor's advice", expected, advice, 'INVALID_ADVICE');
  for (const kind of kinds) checkFunction((advice as Members)[kind], `The advice's ${kind}`, 'INVALID_ADVICE');
  if (advice.errorType !== undefined) {
    if (!isFunction(advice.errorType?.[Symbol.hasInstance]) || !Object.hasOwn(advice.errorType, 'prototype')) {
      throw wrongValue("The advice's errorType", 'a class', advice.errorType, 'INVALID_ADVICE');
    }
    if (!kinds.includes('afterThrowing')) {
      throw new CglibError(
        'INVALID_ADVICE',
        'The advice has an errorType but no afterThrowing for it to narrow. Add one.',
      );
    }
  }
  return kinds;
}

function checkPointcut(pointcut: Advisor['pointcut']): Pointcut {
  if (pointcut === undefined) return pointcutOf((method) => !isAccessor(method) && method.kind !== 'constructor');
  if (typeof pointcut === 'string') return parsePointcut(pointcut);
  const subject = "An advisor's pointcut";
  if (!isFunction(pointcut)) throw wrongValue(subject, 'a matcher or an expression', pointcut, 'INVALID_POINTCUT');
  if (isAnnotation(pointcut)) {
    throw wrongValue(subject, `a matcher, such as annotatedWith(${nameOf(pointcut)})`, pointcut, 'INVALID_POINTCUT');
  }
  checkMatcher(pointcut, subject, 'INVALID_POINTCUT');
  return pointcutBehind(pointcut);
}
