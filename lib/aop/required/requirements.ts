// Which members a required annotation covers, and which advisors serve it.
import { isAccessor, isStatic, type Method } from '../../describe/method.js';
import { sharedState } from '../../support/shared-state.js';
import type { MemberKey } from '../../support/types.js';
import type { Advisor } from '../advisors/advice.js';
import type { CheckedAdvisor } from '../advisors/advisors.js';
import { annotationsOf, type AnnotationTraits, type Marking } from '../decorators/annotation-store.js';
import { namesAnnotation } from '../pointcut/pointcut.js';

/** One use of a required annotation, on a method or on a class. */
export interface Requirement {
  readonly marking: Marking;
  readonly traits: AnnotationTraits;
  readonly isOnClass: boolean;
  /** The members that have a guard for it. A class's mark also covers fields, and what subclasses add. */
  readonly guardedNames: ReadonlySet<MemberKey>;
  /** The annotation's own say on which advisors count. */
  readonly accepts: ((advisor: Advisor, value: unknown) => boolean) | undefined;
}

const NONE: readonly never[] = [];

const known = sharedState('requirements', () => ({
  byMarking: new WeakMap<Marking, Requirement>(),
  // These two spare most members a search of their annotations.
  markedNames: new Set<MemberKey>(),
  markedClasses: 0,
  servingEveryMark: new WeakSet<object>(),
}));

export function addRequirement(requirement: Requirement): void {
  known.byMarking.set(requirement.marking, requirement);
  if (requirement.isOnClass) known.markedClasses++;
  else for (const name of requirement.guardedNames) known.markedNames.add(name);
}

export function hasRequirements(): boolean {
  return known.markedNames.size + known.markedClasses > 0;
}

/** Those of the member, of the members that it overrides, and of their classes. */
export function requirementsOf(method: Method): readonly Requirement[] {
  if (known.markedClasses === 0 && !known.markedNames.has(method.name)) return NONE;
  return requirementsAmong(annotationsOf(method), method);
}

/** Those of the member's annotations that are required and cover it. */
export function requirementsAmong(markings: readonly Marking[], method: Method): Requirement[] {
  return [...new Set(markings)]
    .flatMap((marking) => known.byMarking.get(marking) ?? [])
    .filter(({ isOnClass, traits, guardedNames }) =>
      isOnClass ? isCoveredByClassMark(method, traits) : guardedNames.has(method.name),
    );
}

/** A class's mark covers what callers can call on an instance. */
export function isCoveredByClassMark(method: Method, { isForPromises }: AnnotationTraits): boolean {
  const { name, kind } = method;
  if (kind === 'constructor' || isStatic(method) || (typeof name === 'string' && name.startsWith('#'))) return false;
  return !isForPromises || !(isAccessor(method) || method.isGenerator);
}

/** The advisor has matched the member. A catch-all one does not count: its pointcut has to name the annotation. */
export function serves({ pointcut, advisor, advice }: CheckedAdvisor, { marking, accepts }: Requirement): boolean {
  const [annotation, value] = marking;
  if (!namesAnnotation(pointcut, annotation)) return known.servingEveryMark.has(advice);
  return !accepts || accepts(advisor, value) === true;
}

export function isServed(requirement: Requirement, advisors: readonly CheckedAdvisor[]): boolean {
  return advisors.some((advisor) => serves(advisor, requirement));
}

/** For advice that stands in for all others in a unit test. */
export function serveEveryMark(advice: object): void {
  known.servingEveryMark.add(advice);
}
