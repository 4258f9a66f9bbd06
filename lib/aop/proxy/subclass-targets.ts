// Pointcuts are asked about the class that a target source names. A target of another class could miss its advice.
import { describePrototype } from '../../describe/describe.js';
import { contextOf, type Method } from '../../describe/method.js';
import { classOfInstance } from '../../describe/user-class.js';
import { CglibError } from '../../support/error.js';
import { classLabel, memberLabel } from '../../support/labels.js';
import { parentOf } from '../../support/values.js';
import type { ProxyPlan } from './proxy-state.js';
import type { CheckedSource } from './target-sources.js';

/** By plan, the prototypes of the targets that have passed. */
const passed = new WeakMap<ProxyPlan, WeakSet<object>>();

/** The same source, but it refuses a target that has a member which would take advice only in a proxy of its own class. */
export function checkingSource(source: CheckedSource, state: { readonly plan: ProxyPlan }): CheckedSource {
  const acquire = (): object => {
    const target = source.acquire();
    const prototype = parentOf(target);
    const { plan } = state;
    if (prototype === source.prototype || prototype === null || passed.get(plan)?.has(prototype)) return target;
    try {
      checkMembers(describePrototype(prototype, classOfInstance(target)).methods, plan, source);
    } catch (error) {
      source.release?.(target);
      throw error;
    }
    passed.set(plan, (passed.get(plan) ?? new WeakSet()).add(prototype));
    return target;
  };
  return { ...source, acquire };
}

function checkMembers(methods: readonly Method[], plan: ProxyPlan, { targetClass }: CheckedSource): void {
  for (const method of methods) {
    const member = plan.shown.members.find((it) => it.method.name === method.name && it.method.kind === method.kind);
    if (member ? member.introduction !== undefined : !plan.shown.targetClass) continue;
    // A method that the named class lacks takes advice as a field does.
    const isAsField = !member && method.kind === 'method';
    const seen = isAsField
      ? plan.ownMembers.describe(method.name, 'field', contextOf(method).implementation)
      : member?.method;
    if (!plan.advisors.some((advisor) => advisor.matches(method) && !(seen && advisor.matches(seen)))) continue;
    throw new CglibError(
      'INVALID_TARGET',
      `${memberLabel(method)} would miss its advice, because the proxy was made for ${classLabel(targetClass)}. ` +
        "Name the target's own class in the target source, or advise the target itself.",
    );
  }
}
