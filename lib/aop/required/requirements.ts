// Which members have a required annotation, and which advisors satisfy it.
import type { Method } from '../../describe/method.js';
import { sharedState } from '../../support/shared-state.js';
import type { MemberKey } from '../../support/types.js';
import type { Advisor } from '../advisors/advice.js';
import type { CheckedAdvisor } from '../advisors/advisors.js';
import { annotationsOf, type Marking } from '../decorators/annotation-store.js';
import { namesAnnotation } from '../pointcut/pointcut.js';

/** One use of a required annotation, on a method or on a class. */
export interface Requirement {
  readonly marking: Marking;
  /** The methods that it guards. */
  readonly names: readonly MemberKey[];
  /** The annotation's own say on which advisors count. */
  readonly accepts: ((advisor: Advisor, value: unknown) => boolean) | undefined;
}

const NONE: readonly never[] = [];

const { byMarking, guardedNames } = sharedState('requirements', () => ({
  byMarking: new WeakMap<Marking, Requirement>(),
  // It spares nearly all members a search of their annotations.
  guardedNames: new Set<MemberKey>(),
}));

export function addRequirement(requirement: Requirement): void {
  byMarking.set(requirement.marking, requirement);
  for (const name of requirement.names) guardedNames.add(name);
}

export function hasRequirements(): boolean {
  return guardedNames.size > 0;
}

/** Those of the member, and of the members that it overrides. */
export function requirementsOf(method: Method): readonly Requirement[] {
  if (!guardedNames.has(method.name)) return NONE;
  return [...new Set(annotationsOf(method))]
    .flatMap((marking) => byMarking.get(marking) ?? [])
    .filter(({ names }) => names.includes(method.name));
}

/** The advisors have matched the member. A catch-all one does not count: its pointcut has to name the annotation. */
export function isSatisfied({ marking, accepts }: Requirement, advisors: readonly CheckedAdvisor[]): boolean {
  const [annotation, value] = marking;
  return advisors.some(
    ({ pointcut, advisor }) => namesAnnotation(pointcut, annotation) && (!accepts || accepts(advisor, value) === true),
  );
}
