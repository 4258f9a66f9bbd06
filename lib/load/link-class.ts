// The closure back end: the class that emit-class.ts writes, built without generating code.
import type { EmittedPart } from '../emit/emit-class.js';
import type { Binder, CallbackTable, ClassPlan, Invoker } from '../plan/plan.js';
import { apply } from '../support/apply.js';
import { contextOf, descriptorPart, failAbstract, type Method } from '../describe/method.js';
import type { AnyFunction, Constructor, Members } from '../support/types.js';
import { prototypeOfClass } from '../support/values.js';
import { asMethod } from './mimic.js';

export function linkClass(plan: ClassPlan, binder: Binder): EmittedPart {
  const type = class extends (plan.superclass as Constructor) {
    constructor(...args: unknown[]) {
      if (binder.constructs) return binder.construct(new.target, args);
      super(...args);
    }
  };
  const { prototype } = type;
  const isInstance = Object.prototype.isPrototypeOf.bind(prototype) as (value: unknown) => boolean;
  const methodProxies: unknown[] = [];
  const publish = (value: unknown): void => void methodProxies.push(value);

  for (const { method, route, superName } of plan.members) {
    const callSuper = linkSuperCall(prototypeOfClass(plan.superclass), method);
    const stub = asMethod(callSuper);
    const override = route ? linkOverride(route.link({ method, superName, callSuper, publish }), method, stub) : stub;
    if (route) Object.defineProperty(prototype, superName, { value: stub, writable: true, configurable: true });
    Object.defineProperty(prototype, method.name, { [descriptorPart(method.kind)]: override, configurable: true });
  }
  return { type, methodProxies };

  function linkOverride(invoke: Invoker, method: Method, stub: AnyFunction): AnyFunction {
    const { key } = binder;
    return {
      override(this: unknown, ...args: unknown[]): unknown {
        let callbacks = isInstance(this) ? ((this as Members)[key] as CallbackTable | undefined) : undefined;
        if (callbacks === undefined || callbacks.stale !== undefined) {
          callbacks = binder.find(this);
          // eslint-disable-next-line prefer-rest-params -- `args` must not escape, or it is allocated on every call
          if (callbacks === undefined) return Reflect.apply(binder.fallback(this, method, stub), this, arguments);
        }
        return invoke(this, callbacks, args);
      },
    }.override;
  }
}

/** The inherited member is looked up on every call, as `super` does, so that a later replacement runs. */
function linkSuperCall(parent: object, method: Method): (self: unknown, args?: readonly unknown[]) => unknown {
  const { name, kind } = method;
  if (method.isAbstract) return () => failAbstract(method);
  if (kind === 'getter') return (self) => Reflect.get(parent, name, self) as unknown;
  if (kind === 'setter') {
    const heir = {
      __proto__: parent,
      assign(value: unknown): void {
        // eslint-disable-next-line @typescript-eslint/no-unsafe-member-access -- TypeScript cannot type this `super`
        super[name] = value;
      },
    };
    return (self, args = []) => apply(heir.assign, self, args);
  }
  const original = contextOf(method).implementation;
  return (self, args = []) => {
    const current = (parent as Members)[name] as AnyFunction;
    // The two are the same call, but V8 can inline a captured constant, and not what it has just looked up.
    return current === original ? apply(original, self, args) : apply(current, self, args);
  };
}
