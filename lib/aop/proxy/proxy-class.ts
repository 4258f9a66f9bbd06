// What a proxy around a target asks of the pipeline.
import type { ClassMaker } from '../../load/load-class.js';
import type { Loader } from '../../load/loader.js';
import { superclassForInterfaces } from '../../describe/user-class.js';
import { defineClass } from '../../pipeline.js';
import { exactName, nameSubclass } from '../../plan/naming.js';
import { CglibError } from '../../support/error.js';
import { classLabel } from '../../support/labels.js';
import type { AnyClass, Members } from '../../support/types.js';
import { prototypeOfClass } from '../../support/values.js';
import { callAdvisorsOf } from '../engine/call-advisors.js';
import type { CheckedSource } from './target-sources.js';
import { conversions } from './conversions.js';
import { forwardingSuperclass } from './forwarding-superclass.js';
import { proxyRoute } from './proxy-routes.js';
import type { AdviceSettings, ProxyPlan } from './proxy-state.js';
import type { ShownMembers } from './shown-members.js';

let classes = 0;

/** It changes no proxy, so that a pointcut that throws leaves them as they were. */
export function planProxy(
  shown: ShownMembers,
  source: CheckedSource | undefined,
  advice: AdviceSettings,
  loader: Loader,
): ProxyPlan {
  const { members, key, targetClass, interfaces } = shown;
  const methods = members.map(({ method }) => method);
  // Behind an interface, what a Method says can differ between targets of one class.
  const traits =
    interfaces.length > 0 ? methods.map(({ length, isAsync, isGenerator }) => [length, isAsync, isGenerator]) : [];
  const makeSuperclass = (): AnyClass =>
    targetClass
      ? forwardingSuperclass(targetClass, source!.prototype)
      : superclassForInterfaces(interfaces, conversions());
  const { classId, prototype } = defineClass(
    {
      methods,
      key,
      variant: `target ${traits.join()}`,
      interfaces,
      routeOf: (_, index) => proxyRoute(members[index], advice, source),
      // One for all plans of these members, so that a proxy keeps it when its advice changes.
      superclass: () => loader.cache.remember(key, makeSuperclass),
      names: (hash) => (targetClass ? nameSubclass(targetClass, hash) : exactName(loader.nextProxyName())),
      bind: (makeClass) => bindClass(makeClass, targetClass),
    },
    loader,
  );
  const { advisors, exposesProxy } = advice;
  const plan: ProxyPlan & Members = {
    classId,
    callAdvisors: callAdvisorsOf(advisors),
    advisors,
    exposesProxy,
    prototype,
    shown,
    loader,
    ownChains: new Map(),
  };
  advisors.forEach(({ advice, when }, index) => {
    plan[`advice${index}`] = advice;
    if (when) plan[`when${index}`] = when;
  });
  return plan;
}

function bindClass(makeClass: ClassMaker, targetClass: AnyClass | undefined): Pick<ProxyPlan, 'classId' | 'prototype'> {
  const binder = { classId: ++classes, hasTarget: true, constructs: true, construct: refuseNew };
  const prototype = prototypeOfClass(makeClass(binder));
  // Frameworks look up metadata by `constructor`, and `new proxy.constructor()` should give a working object.
  if (targetClass) Object.defineProperty(prototype, 'constructor', { value: targetClass });
  return { classId: binder.classId, prototype };
}

function refuseNew(newTarget: AnyClass): never {
  throw new CglibError(
    'NOT_A_CLASS',
    `${classLabel(newTarget)} cannot be constructed. Use getProxy() on its ProxyFactory.`,
  );
}
