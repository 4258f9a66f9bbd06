import { checkNames } from '../core/matchers.js';
import type { GeneralResult, MemberArguments, MemberResult, MethodName, OnceNamed } from '../core/member-types.js';
import { checkClass } from '../support/checks.js';
import { classLabel } from '../support/labels.js';
import type { AnyClass, InstanceOf } from '../support/types.js';
import type { Advice, Advisor, Invocation } from './advice.js';
import { checkAdvisor } from './advisors.js';
import { asMatcher } from './pointcut/pointcut.js';
import { membersPointcut } from './pointcut/target.js';

/** The methods of a class's instances, and its static methods. */
type NameIn<Class> = MethodName<InstanceOf<Class>> | MethodName<Omit<Class, 'prototype'>>;

/** The object that the named members are called on. */
type TargetOf<Class, Name> = Name extends keyof InstanceOf<Class> ? InstanceOf<Class> : Class;

type ArgumentsIn<Class, Name> = Name extends unknown ? MemberArguments<TargetOf<Class, Name>, Name> : never;

type ResultIn<Class, Name> = Name extends unknown ? MemberResult<TargetOf<Class, Name>, Name> : never;

/** Advice whose `invoke` was written for any member. */
interface GeneralAdvice<Target, Thrown, Returned> extends Omit<Advice<Target, Thrown>, 'invoke'> {
  readonly invoke?: ((invocation: Invocation<Target>) => GeneralResult<Returned>) | undefined;
}

/**
 * An advisor for the named members of a class and its subclasses, inherited members too. It goes by reference, so it
 * survives minifying. The advice's arguments and result are typed from the members.
 */
export function advisorFor<Class extends AnyClass, Name extends NameIn<Class>, Thrown = unknown>(
  type: Class,
  names: Name | readonly Name[],
  advice: OnceNamed<
    NoInfer<Name>,
    Advice<NoInfer<TargetOf<Class, Name>>, Thrown, NoInfer<ArgumentsIn<Class, Name>>, NoInfer<ResultIn<Class, Name>>>
  >,
): Advisor;
/** The same, with advice that suits any member. */
export function advisorFor<Class extends AnyClass, Name extends NameIn<Class>, Returned, Thrown = unknown>(
  type: Class,
  names: Name | readonly Name[],
  advice: GeneralAdvice<NoInfer<TargetOf<Class, Name>>, Thrown, Returned>,
): Advisor;
export function advisorFor(type: AnyClass, names: unknown, advice: object): Advisor {
  checkClass(type, 'The first argument of advisorFor()');
  const pointcut = membersPointcut(type, checkNames(names, `advisorFor(${classLabel(type)})`));
  const advisor = { pointcut: asMatcher(pointcut), advice };
  checkAdvisor(advisor);
  return advisor;
}
