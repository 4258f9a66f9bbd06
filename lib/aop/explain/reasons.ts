// Why an advisor does not run on a member, in a sentence or two with the cure.
import { generatedLayersOf } from '../../describe/generated-classes.js';
import { contextOf, isAccessor, isStatic, withFacts, type Method } from '../../describe/method.js';
import { classOfInstance, userClassOf } from '../../describe/user-class.js';
import { classLabel, memberLabel } from '../../support/labels.js';
import type { AnyClass } from '../../support/types.js';
import { chainOf, classOfPrototype, isFunction, parentOf } from '../../support/values.js';
import type { CheckedAdvisor } from '../advisors/advisors.js';
import { patchesOf } from '../in-place/instrumentation.js';
import { advisorsOfInstrumentedClass } from '../in-place/instrument.js';
import { settle } from '../pointcut/pointcut.js';
import { stateIfProxy } from '../proxy/proxy-state.js';
import { AdviceBinder } from '../subclass/advice-binder.js';
import { advisorsOn, type ReachedMember } from './layers.js';

export function whySkipped(checked: CheckedAdvisor, member: ReachedMember): string {
  return matches(checked, member.method) ? whyUnreached(checked, member) : whyUnmatched(checked, member);
}

/** It does not go through `checked.matches`, or a question would count as a match for `unmatchedAdvisors`. */
function matches({ pointcut }: CheckedAdvisor, method: Method): boolean {
  return settle(pointcut.selects(method), method);
}

function whyUnmatched(checked: CheckedAdvisor, { method, receiver }: ReachedMember): string {
  const sentence = 'The pointcut does not match.';
  if (isAccessor(method) && matches(checked, withFacts(method, { kind: 'method' }))) {
    return (
      `${sentence} It would match a method, but this is a ${method.kind}. Select it with get() or set(). If a decorator ` +
      'such as @boundMethod has turned a method into it, bind that method in the constructor instead.'
    );
  }
  const type = userClassOf(isFunction(receiver) ? (receiver as unknown as AnyClass) : classOfInstance(receiver));
  if (type !== method.declaringClass && matches(checked, withFacts(method, { declaringClass: type }))) {
    return (
      `${sentence} It goes by the class that declares a member, and ${classLabel(type)} inherits this one from ` +
      `${classLabel(method.declaringClass)}. target(${classLabel(type)}) also selects inherited members.`
    );
  }
  return sentence;
}

function whyUnreached({ advisor }: CheckedAdvisor, { method, receiver }: ReachedMember): string {
  const isAmong = (list: readonly CheckedAdvisor[] = []): boolean => list.some((it) => it.advisor === advisor);
  const chain = chainOf(receiver);
  const holder = chain.find((it) => Object.hasOwn(it, method.name)) ?? receiver;
  const isOnClass = chain.some((it) => isAmong(advisorsOfInstrumentedClass(it)));
  if (patchesOf(holder).some((patch) => patch.method.name === method.name && isAmong(patch.matched))) {
    return (
      'Other code has replaced this member since it was instrumented. The advisor runs only if that code calls the ' +
      'function that it replaced. Call instrument() after that code has run.'
    );
  }
  if (contextOf(method).owner === holder && !isFunction(holder) && !classOfPrototype(holder) && isOnClass) {
    return (
      'instrument() on a class cannot reach a function that an instance holds itself. advise(), instrument() on the ' +
      'object, a proxy and the weaver can.'
    );
  }
  const parent = parentOf(holder);
  if (parent && isAmong(advisorsOn({ method, receiver: Object.create(parent) as object }))) {
    return (
      `${memberLabel(method)} overrides the member that has the advisor, so the advisor runs only if it calls super. ` +
      `instrument() on ${classLabel(method.declaringClass)}, advise(), a proxy and the weaver can reach the override.`
    );
  }
  const isOnSubclass = generatedLayersOf(receiver).some(
    ({ binder }) => binder instanceof AdviceBinder && isAmong(binder.advisors),
  );
  if (isStatic(method) && isOnSubclass)
    return 'advise() cannot reach a static member. instrument() and the weaver can.';
  if (isOnClass || isOnSubclass || isAmong(stateIfProxy(receiver)?.plan.advisors)) {
    return (
      'The advisor was applied here, but this member was added later or is read-only. instrument() on the object can ' +
      'reach a member that was added.'
    );
  }
  return 'The advisor was never applied here, or has been removed.';
}
