// Users' advisors, checked and put in order.
import { checkFunction, checkList, checkObject, wrongValue } from '../../support/checks.js';
import { CglibError } from '../../support/error.js';
import { checkMatcher, checkPredicate, type Matcher } from '../../describe/matchers.js';
import { isAccessor, traitsOf, type Method } from '../../describe/method.js';
import { isInfrastructure } from '../../support/infrastructure.js';
import { sharedState } from '../../support/shared-state.js';
import type { AnyFunction, Members } from '../../support/types.js';
import { isFunction, isObject, nameOf } from '../../support/values.js';
import type { Advice, Advisor } from './advice.js';
import { isAnnotation } from '../decorators/annotation-store.js';
import { MatchRecord } from './matched-advisors.js';
import { checkAdviceKeys, checkAdvisorKeys } from './unknown-keys.js';
import { parsePointcut } from '../pointcut/parser.js';
import { pointcutBehind, pointcutOf, settle, type Pointcut } from '../pointcut/pointcut.js';
import { InPlacePointcut, type TargetTest } from '../pointcut/residues.js';

/** From the outside in, for an advice object that has several. */
export const ADVICE_KINDS = ['invoke', 'before', 'after', 'afterReturning', 'afterThrowing'] as const;

export type AdviceKind = (typeof ADVICE_KINDS)[number];

export interface CheckedAdvisor {
  /** The user's own object. */
  readonly advisor: Advisor<never>;
  readonly advice: Advice<never>;
  /** Advisors with the same identity run once for a call. It is the user's object, unless the advice has another. */
  readonly identity: object;
  readonly kinds: readonly AdviceKind[];
  readonly hasAsyncInvoke: boolean;
  readonly pointcut: Pointcut;
  readonly record: MatchRecord;
  /** Answers for objects of the very class in which the member was found. */
  readonly matches: Matcher;
  readonly inPlace: InPlacePointcut;
  readonly order: number;
  /** The library's own condition on the target of a call, such as what is left of a `target()`. */
  readonly fits?: TargetTest;
  /** Decides for each call, from `fits` and from the user's `when`. */
  readonly when: ((args: unknown[], target: unknown) => boolean) | undefined;
}

const identities = sharedState('identities of advice', () => new WeakMap<object, object>());

/** All advisors whose advice has been given the same identity count as one, such as the copies of a ready-made one. */
export function setIdentity(advice: object, identity: object): void {
  identities.set(advice, identity);
}

export function checkAdvisor(advisor: Advisor<never>): CheckedAdvisor {
  checkObject(advisor, 'An advisor', 'INVALID_ADVICE');
  const { advice, pointcut, order = 0, when } = advisor;
  if (advice === undefined && ADVICE_KINDS.some((kind) => kind in advisor)) {
    throw new CglibError(
      'INVALID_ADVICE',
      'Advice was given in place of an advisor. Write { advice }, or use addAdvice().',
    );
  }
  checkAdvisorKeys(advisor);
  const kinds = kindsOf(advice);
  if (typeof order !== 'number' || Number.isNaN(order))
    throw wrongValue("An advisor's order", 'a number', order, 'INVALID_ADVICE');
  if (when !== undefined) checkPredicate(when, "An advisor's when", 'INVALID_ADVICE');
  const checked = checkPointcut(pointcut);
  const record = new MatchRecord(advisor);
  return {
    advisor,
    advice,
    identity: (when ? undefined : identities.get(advice)) ?? advisor,
    kinds,
    hasAsyncInvoke: traitsOf(advice.invoke as AnyFunction | undefined).isAsync,
    pointcut: checked,
    record,
    matches(method) {
      const isMatch = settle(checked.selects(method), method);
      if (isMatch) record.noteMatch();
      return isMatch;
    },
    inPlace: new InPlacePointcut(checked, record),
    order,
    when: when && ((args) => when.call(advisor, args)),
  };
}

/**
 * The advisors that apply to a member that is advised where it stands, and so has receivers of any subclass. One that
 * applies to only some of those comes as a copy, whose `when` also tests the target.
 */
export function advisorsInPlace(method: Method, advisors: readonly CheckedAdvisor[]): readonly CheckedAdvisor[] {
  // Where all apply, as they mostly do, thousands of members share the one list.
  let matched: CheckedAdvisor[] | undefined;
  for (let index = 0; index < advisors.length; index++) {
    const advisor = advisors[index];
    const answer = advisor.inPlace.answer(method);
    if (answer !== true) matched ??= advisors.slice(0, index);
    if (answer) matched?.push(answer === true ? advisor : onlyFor(advisor, answer));
  }
  return matched ?? advisors;
}

/**
 * The places in the list of the advisors that match a member of a generated class, outermost first. Where the member has
 * no body, the user's innermost around advice answers in its place, so all ready-made advisors run outside that one.
 */
export function placesFor(method: Method, advisors: readonly CheckedAdvisor[], hasBody = true): number[] {
  const places: number[] = [];
  for (let place = 0; place < advisors.length; place++) if (advisors[place].matches(method)) places.push(place);
  if (hasBody) return places;
  const isReadyMade = (place: number): boolean => isInfrastructure(advisors[place]);
  const answering = places.findLast((place) => advisors[place].kinds.includes('invoke') && !isReadyMade(place));
  if (answering === undefined) return places;
  const isOutside = (place: number): boolean => place < answering || isReadyMade(place);
  return [...places.filter(isOutside), ...places.filter((place) => !isOutside(place))];
}

/** A copy of the advisor that runs only for the targets that pass `test`. */
export function onlyFor<Checked extends CheckedAdvisor>(advisor: Checked, test: TargetTest): Checked {
  const { fits, when } = advisor;
  return {
    ...advisor,
    fits: fits ? (target: unknown): boolean => test(target) && fits(target) : test,
    when: (args: unknown[], target: unknown): boolean => test(target) && (!when || when(args, target)),
  };
}

/** Where one advisor is listed twice, each time for some targets only, the second takes the targets that the first leaves. */
export function withoutOverlap(advisors: readonly CheckedAdvisor[]): readonly CheckedAdvisor[] {
  if (advisors.length < 2 || !advisors.some(({ fits }) => fits)) return advisors;
  return advisors.map((advisor, index) => {
    const earlier = advisors.slice(0, index).filter(({ identity }) => identity === advisor.identity);
    return earlier.length === 0 ? advisor : onlyFor(advisor, (target) => !earlier.some((it) => appliesTo(it, target)));
  });
}

/** Whether a matched advisor is there for this target. The user's own `when` has no part in that. */
export function appliesTo({ fits }: CheckedAdvisor, target: unknown): boolean {
  return !fits || fits(target);
}

export function checkAdvisors(advisors: readonly Advisor<never>[]): CheckedAdvisor[] {
  return inOrder(checkList(advisors, 'The list of advisors', 'INVALID_ADVICE').map(checkAdvisor));
}

export function inOrder(advisors: readonly CheckedAdvisor[]): CheckedAdvisor[] {
  return advisors.toSorted((a, b) => (a.order < b.order ? -1 : a.order > b.order ? 1 : 0));
}

function kindsOf(advice: Advice<never>): AdviceKind[] {
  const kinds =
    typeof advice === 'object' && advice !== null ? ADVICE_KINDS.filter((kind) => advice[kind] !== undefined) : [];
  if (isObject(advice)) checkAdviceKeys(advice, ADVICE_KINDS);
  if (kinds.length === 0)
    throw wrongValue(
      "An advisor's advice",
      `an object with any of ${ADVICE_KINDS.join(', ')}`,
      advice,
      'INVALID_ADVICE',
    );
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
