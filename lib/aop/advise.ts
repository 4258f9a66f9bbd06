import { definerOf, type ClassLoader } from '../core/class-loader.js';
import type { Definer } from '../load/definer.js';
import { nameSubclass } from '../plan/naming.js';
import type { EnhancedClass } from '../core/enhancer.js';
import { checkReplaceable, completeField, isBoundOverride, wrapField } from '../bind/fields.js';
import { InstanceBinder } from '../bind/instance-binder.js';
import { planMembers, signatureOf } from '../plan/plan-members.js';
import { checkClass } from '../support/checks.js';
import { describeClass } from '../describe/describe.js';
import type { Method } from '../describe/method.js';
import type { AnyClass, InstanceOf } from '../support/types.js';
import { ownValue, prototypeOfClass } from '../support/values.js';
import type { Advisor } from './advice.js';
import { functionAdviser, isFunctionField, ownMember, type FunctionAdviser } from './advised-functions.js';
import { checkAdvisors, type CheckedAdvisor } from './advisors.js';
import { adviceSlots, adviceSteps } from './chain/advice-steps.js';
import { ON_SUPER, chainRoute } from './chain/chain-route.js';

/** A subclass with the advice built in. There is no separate target, so calls on `this` are advised too. */
export function advise<Class extends AnyClass>(
  superclass: Class,
  advisors: readonly Advisor<InstanceOf<NoInfer<Class>>>[],
  loader?: ClassLoader,
): EnhancedClass<Class> {
  checkClass(superclass, 'The first argument of advise()');
  const checked = checkAdvisors(advisors);
  const definer = definerOf(loader);
  const description = describeClass(superclass);
  const { methods } = description;
  const routes = methods.map((method) => {
    const steps = adviceSteps(method, checked);
    return steps.length > 0 ? chainRoute(undefined, steps, ON_SUPER) : undefined;
  });
  const signature = signatureOf(methods, routes);
  const makeClass = definer.cache.remember([superclass, description, 'advise', signature], () => {
    const members = planMembers(prototypeOfClass(superclass), methods, routes);
    return definer.defineClass({ superclass, interfaces: [], members, ...nameSubclass(superclass, signature) });
  });
  const { type } = new InstanceBinder(makeClass, {
    interceptsDuringConstruction: true,
    classTable: definer.tableMaker()(adviceSlots(checked)),
    finish: fieldAdviser(superclass, checked, definer),
  });
  return type as EnhancedClass<Class>;
}

/** A class does not declare its fields at run time, so they are looked for on each new instance. */
function fieldAdviser(
  superclass: AnyClass,
  advisors: readonly CheckedAdvisor[],
  definer: Definer,
): (instance: object) => void {
  const advisers = new Map<Method, FunctionAdviser | undefined>();
  return (instance) => {
    for (const name of Reflect.ownKeys(instance)) {
      const original = ownValue(instance, name);
      if (!isFunctionField(instance, name, original) || isBoundOverride(instance, name, original)) continue;
      const field = ownMember(definer, prototypeOfClass(superclass), superclass, name, 'field');
      const method = completeField(field, original);
      if (!advisers.has(method)) advisers.set(method, functionAdviser(method, advisors, definer));
      const adviser = advisers.get(method);
      if (!adviser) continue;
      checkReplaceable(instance, method);
      Object.defineProperty(instance, name, { value: wrapField(instance, original, adviser(original, instance)) });
    }
  };
}
