// The closure back end: the class that emit-class.ts writes, built without generating code.
import type { Binder } from '../describe/generated-classes.js';
import { descriptorPart, failAbstract, functionIn, type Method } from '../describe/method.js';
import type { ClassPlan, LoadedMember } from '../plan/plan.js';
import type { AnyClass, AnyFunction, Constructor, Members } from '../support/types.js';
import { findDescriptor, prototypeOfClass } from '../support/values.js';

export function linkClass(plan: ClassPlan, binder: Binder, members: readonly LoadedMember[]): AnyClass {
  const type = emptySubclass(plan.superclass, binder);
  const prototype = prototypeOfClass(type);
  plan.members.forEach(({ method, route, superName, isShared }, index) => {
    if (route && !route.emit) return;
    const stub = linkStub(members[index].parent, method);
    if (!isShared) {
      const override = route ? route.link(members[index] as LoadedMember<never>, stub) : stub;
      Object.defineProperty(prototype, method.name, { [descriptorPart(method.kind)]: override, configurable: true });
    }
    if (route) Object.defineProperty(prototype, superName, { value: stub, writable: true, configurable: true });
  });
  return type;
}

/** A function of its own, so that the class does not keep the records of its members alive. */
function emptySubclass(superclass: AnyClass, binder: Binder): AnyClass {
  return class extends (superclass as Constructor) {
    constructor(...args: unknown[]) {
      if (binder.constructs) return binder.construct(new.target, args);
      super(...args);
    }
  };
}

/** A method that does what `super` does: it looks the member up on every call, so that a later replacement runs. */
export function linkStub(parent: object, method: Method): AnyFunction {
  const { name, kind } = method;
  if (method.isAbstract) return () => failAbstract(method);
  if (kind === 'getter') {
    return {
      __proto__: parent,
      stub(): unknown {
        // eslint-disable-next-line @typescript-eslint/no-unsafe-member-access -- TypeScript cannot type this `super`
        return super[name];
      },
    }.stub;
  }
  if (kind === 'setter') {
    return {
      __proto__: parent,
      stub(value: unknown): void {
        // eslint-disable-next-line @typescript-eslint/no-unsafe-member-access -- TypeScript cannot type this `super`
        super[name] = value;
      },
    }.stub;
  }
  return {
    stub(this: unknown, ...args: unknown[]): unknown {
      return Reflect.apply((parent as Members)[name] as AnyFunction, this, args);
    },
  }.stub;
}

/** The getter or setter that `super` would run now. Calling it, and not a stub, keeps a frame off the stack. */
export function inheritedAccessor(parent: object, method: Method): AnyFunction {
  return functionIn(findDescriptor(parent, method.name), method.kind) ?? linkStub(parent, method);
}
