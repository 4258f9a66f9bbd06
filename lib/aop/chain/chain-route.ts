// A chain as a route, so that the Enhancer's back ends build it.
import type { Expression } from 'estree';
import { uncurry } from '../../emit/arity.js';
import { callOnKnownTarget, callOnTarget, callWithArgs } from '../../emit/calls.js';
import type { ClassEmitSite, ClassLinkSite, EmitSite, LinkSite, Route } from '../../plan/plan.js';
import * as js from '../../emit/syntax.js';
import { apply } from '../../support/apply.js';
import { callMember } from '../../describe/method.js';
import type { AnyFunction } from '../../support/types.js';
import { emitSteps, linkSteps, stepFunction, type Next, type Step } from './step.js';

/** What runs when all advice has proceeded. */
export interface JoinPoint<Emit = EmitSite, Link = LinkSite> {
  readonly key: string;
  readonly emit: (site: Emit) => Expression;
  readonly link: (site: Link) => Next;
}

/** The member of that name on the target. */
export const ON_TARGET: JoinPoint = {
  key: 'onTarget',
  emit: (site) => callOnKnownTarget(site, js.TARGET),
  link:
    ({ method }) =>
    (_self, _callbacks, target, args) =>
      callMember(method, target, args),
};

/** The same for a target from a source, which may turn out to lack the member. */
export const ON_SUPPLIED_TARGET: JoinPoint = {
  key: 'onSuppliedTarget',
  emit: (site) => callOnTarget(site, js.TARGET),
  link: ON_TARGET.link,
};

/** The superclass's member. */
export const ON_SUPER: JoinPoint<ClassEmitSite, ClassLinkSite> = {
  key: 'onSuper',
  emit: (site) => callWithArgs(site, site.declareSuperCall(), js.SELF),
  link:
    ({ callSuper }) =>
    (self, _callbacks, _target, args) =>
      callSuper(self, args),
};

/** The function that `calleeSlots` put into the table, with the caller's `this` or the target as its own. */
export function onCallee(receiver: 'self' | 'target'): JoinPoint {
  return {
    key: `onCallee:${receiver}`,
    emit: (site) => callWithArgs(site, js.member(js.CALLBACKS, 'callOriginal'), js.id(receiver)),
    link: () => (self, callbacks, target, args) =>
      apply(callbacks.original as AnyFunction, receiver === 'self' ? self : target, args),
  };
}

export function calleeSlots(original: AnyFunction): Record<string, unknown> {
  return { original, callOriginal: uncurry(original) };
}

/** The target is in the table slot `targetSlot`. Without a slot it is the receiver. */
export function chainRoute<Emit extends EmitSite, Link extends LinkSite>(
  targetSlot: string | undefined,
  steps: readonly Step[],
  joinPoint: JoinPoint<Emit, Link>,
): Route<Emit, Link> {
  return {
    key: [targetSlot, ...steps.map(({ key }) => key), joinPoint.key].join('>'),
    emit(site) {
      const first = emitSteps(steps, site.declare('Proceed', stepFunction(joinPoint.emit(site))), site);
      return js.call(
        first,
        site.self,
        js.CALLBACKS,
        targetSlot ? js.member(js.CALLBACKS, targetSlot) : site.self,
        js.ARGS,
      );
    },
    link(site) {
      const first = linkSteps(steps, joinPoint.link(site), site.method);
      if (!targetSlot) return (self, callbacks, args) => first(self, callbacks, self, args);
      return (self, callbacks, args) => first(self, callbacks, callbacks[targetSlot], args);
    },
  };
}
