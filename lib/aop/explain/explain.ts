import { isStatic, type Method } from '../../describe/method.js';
import { checkObject } from '../../support/checks.js';
import { memberLabel } from '../../support/labels.js';
import type { Advisor } from '../advisors/advice.js';
import { checkAdvisors, type CheckedAdvisor } from '../advisors/advisors.js';
import { advisorsOn, membersOf, type ReachedMember } from './layers.js';
import { whySkipped } from './reasons.js';

/** An advisor that does not run on a member. */
export interface SkippedAdvisor {
  /** The advisor, as it was passed to `explain`. */
  readonly advisor: Advisor;
  /** Why not, as a sentence for people. Its wording may change. */
  readonly reason: string;
}

/** One member, and the advice that a call of it meets. */
export interface ExplainedMember {
  /** The member. */
  readonly method: Method;
  /** Your own advisor objects, outermost first across all layers. An advisor's `when` may still skip single calls. */
  readonly advisors: readonly Advisor[];
}

/** A member in the answer of `explain(subject, advisors)`. */
export interface ComparedMember extends ExplainedMember {
  /** Those of the given advisors that do not run on this member. */
  readonly skipped: readonly SkippedAdvisor[];
}

/** What `explain` gives. */
export interface Explanation<Member extends ExplainedMember = ExplainedMember> {
  /** Every public member, also those without advice. */
  readonly members: readonly Member[];
  /** A table for people. */
  toString(): string;
}

/**
 * Tells which advisors run on each member of a class or an object, by whatever ways it was advised.
 *
 * @example
 * ```ts
 * import { advise, explain } from 'cglib-ts/aop';
 *
 * class Users {
 *   remove() {}
 * }
 *
 * const audit = { name: 'audit', pointcut: 'execution(Users.remove(..))', advice: { before() {} } };
 * console.log(explain(advise(Users, [audit])).members[0].advisors[0].name); // → audit
 * ```
 */
export function explain(subject: object): Explanation;
/** The same, and for each member also why the other advisors of the list do not run on it. */
export function explain(subject: object, advisors: readonly Advisor<never>[]): Explanation<ComparedMember>;
export function explain(subject: object, advisors?: readonly Advisor<never>[]): Explanation {
  checkObject(subject, 'The first argument of explain()', 'INVALID_TARGET');
  const expected = advisors === undefined ? undefined : checkAdvisors(advisors);
  const members = membersOf(subject).map((member) => explainMember(member, expected));
  return Object.defineProperty({ members }, 'toString', { value: () => tableOf(members) });
}

function explainMember(member: ReachedMember, expected?: readonly CheckedAdvisor[]): ExplainedMember | ComparedMember {
  const { method } = member;
  const advisors = advisorsOn(member).map(({ advisor }) => advisor as Advisor);
  if (!expected) return { method, advisors };
  const skipped = expected
    .filter(({ advisor }) => !advisors.includes(advisor))
    .map((checked) => ({ advisor: checked.advisor, reason: whySkipped(checked, member) }));
  return { method, advisors, skipped };
}

function tableOf(members: readonly (ExplainedMember & Partial<ComparedMember>)[]): string {
  const rows = members.flatMap(({ method, advisors, skipped = [] }) => [
    [labelOf(method), advisors.map(advisorLabel).join(' > ') || '(no advice)'],
    ...skipped.map(({ advisor, reason }) => ['', `not ${advisorLabel(advisor)}: ${reason}`]),
  ]);
  const width = rows.reduce((widest, [label]) => Math.max(widest, label.length), 0);
  return rows.map(([label, text]) => `${label.padEnd(width)}  ${text}`).join('\n') || '(no members)';
}

function labelOf(method: Method): string {
  const prefix = method.kind === 'getter' ? 'get ' : method.kind === 'setter' ? 'set ' : '';
  return `${isStatic(method) ? 'static ' : ''}${prefix}${memberLabel(method)}`;
}

/** An advisor without a name goes by its pointcut. A matcher prints as it was written. */
export function advisorLabel({ name, pointcut }: Advisor<never>): string {
  return name ?? (pointcut === undefined ? '(unnamed)' : String(pointcut).replace(/\s+/g, ' '));
}
