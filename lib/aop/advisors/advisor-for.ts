import { checkNames, patternsLabel } from '../../describe/matchers.js';
import type {
  GeneralResult,
  MemberArguments,
  MemberResult,
  MethodName,
  OnceNamed,
} from '../../support/member-types.js';
import { checkClass } from '../../support/checks.js';
import { classLabel } from '../../support/labels.js';
import type { AnyClass, InstanceOf } from '../../support/types.js';
import type { Advice, Advisor, Invocation } from './advice.js';
import { checkAdvisor, type AdviceKind } from './advisors.js';
import { asMatcher } from '../pointcut/pointcut.js';
import { membersPointcut } from '../pointcut/target.js';

/** The methods of a class's instances, and its static methods. */
type NameIn<Class> = MethodName<InstanceOf<Class>> | MethodName<Omit<Class, 'prototype'>>;

/** The object that the named members are called on. */
type TargetOf<Class, Name> = Name extends keyof InstanceOf<Class> ? InstanceOf<Class> : Class;

type ArgumentsIn<Class, Name> = Name extends unknown ? MemberArguments<TargetOf<Class, Name>, Name> : never;

type ResultIn<Class, Name> = Name extends unknown ? MemberResult<TargetOf<Class, Name>, Name> : never;

type MemberAdvice<Class, Name, Thrown> = OnceNamed<
  Name,
  Advice<TargetOf<Class, Name>, Thrown, ArgumentsIn<Class, Name>, ResultIn<Class, Name>>
>;

/** TypeScript lets a method's parameters be narrower than declared, but not those of a function type. */
type Strict<Member> = Member extends (...args: infer Args) => unknown ? (...args: Args) => unknown : never;

/** Advice that was written for any member. */
type GeneralAdvice<Target, Thrown, Returned> = Pick<Advice<Target, Thrown>, 'errorType'> & {
  readonly [Kind in Exclude<AdviceKind, 'invoke'>]?: Strict<Advice<Target, Thrown>[Kind]>;
} & { readonly invoke?: (invocation: Invocation<Target>) => GeneralResult<Returned> };

/**
 * An advisor for the named members of a class and its subclasses, inherited members too. It goes by reference, so it
 * survives minifying. The advice's arguments and result are typed from the members.
 *
 * @example
 * ```ts
 * import { advise, advisorFor } from 'cglib-ts/aop';
 *
 * class Users {
 *   find(name: string) {
 *     return `<${name}>`;
 *   }
 * }
 *
 * const trimming = advisorFor(Users, 'find', { invoke: (call) => call.proceed([call.args[0].trim()]) });
 * const TrimmedUsers = advise(Users, [trimming]);
 * console.log(new TrimmedUsers().find(' Ann ')); // → <Ann>
 * ```
 */
export function advisorFor<Class extends AnyClass, Name extends NameIn<Class>, Thrown = unknown>(
  type: Class,
  names: Name | readonly Name[],
  advice: MemberAdvice<NoInfer<Class>, NoInfer<Name>, Thrown>,
): Advisor;
/** The same, with advice that suits any member. */
export function advisorFor<Class extends AnyClass, Name extends NameIn<Class>, Returned, Thrown = unknown>(
  type: Class,
  names: Name | readonly Name[],
  advice: GeneralAdvice<NoInfer<TargetOf<Class, Name>>, Thrown, Returned>,
): Advisor;
export function advisorFor(type: AnyClass, names: unknown, advice: object): Advisor {
  checkClass(type, 'The first argument of advisorFor()');
  const list = checkNames(names, `advisorFor(${classLabel(type)})`);
  const written = Array.isArray(names) ? `[${patternsLabel(list)}]` : patternsLabel(list);
  const pointcut = asMatcher(membersPointcut(type, list), `advisorFor(${classLabel(type)}, ${written})`);
  const advisor = { pointcut, advice };
  checkAdvisor(advisor);
  return advisor;
}
