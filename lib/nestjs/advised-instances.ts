import type { CheckedAdvisor } from '../aop/advisors/advisors.js';
import { findProperties } from '../aop/in-place/find-properties.js';
import { Patch } from '../aop/in-place/patch.js';
import { InstanceMembers } from '../describe/instance-members.js';
import type { Method } from '../describe/method.js';
import { replacementOf } from '../describe/provenance.js';
import { classOfInstance } from '../describe/user-class.js';
import type { MemberKey } from '../support/types.js';
import { findDescriptor, isFunction, ownKeysOf, ownValue, parentOf } from '../support/values.js';
import { WeakList } from '../support/weak-list.js';
import { AdvisedInstance, type Claimant, type AdviceSites } from './advised-instance.js';
import { HandlerPrototype, handlersOf } from './handlers.js';
import { undecorated } from './instance-decorator.js';

/** An object that this application advises. */
interface Claim {
  readonly advised: AdvisedInstance;
  readonly findMembers: () => AdviceSites;
  /** It came from `useValue` or from a factory, so others may go on using it after the application has closed. */
  readonly isShared: boolean;
}

/**
 * What the scoped instances of one class share. Unlike those of `instrument`, they can share the very functions, because
 * all have the same advice and none has it taken off alone.
 */
interface SharedOverrides {
  /** An empty object with the instances' prototype. It is advised, and each instance copies its overrides. */
  readonly overrides: object;
  readonly ownMembers: InstanceMembers;
}

/** The instances of one application. Each gets the advice itself, because its class may serve other applications. */
export class AdvisedInstances implements Claimant {
  advisors: readonly CheckedAdvisor[] = [];
  isClosed = false;
  readonly #byInstance = new WeakMap<object, Claim>();
  readonly #all = new WeakList<Claim>();
  readonly #handlerPrototypes = new WeakSet<object>();
  /** By the prototype of their instances. */
  readonly #sharedOverrides = new WeakMap<object, SharedOverrides>();
  readonly #withSharedOverrides = new WeakSet<object>();
  /** The prototypes of the subclasses that Nest makes for a middleware with excluded routes. */
  readonly #middlewareSubclasses = new WeakSet<object>();

  /** The members that pointcuts have been asked about. */
  get methods(): Method[] {
    return this.#all.alive().flatMap(({ advised }) => advised.methods);
  }

  setAdvisors(advisors: readonly CheckedAdvisor[]): void {
    this.advisors = advisors;
    for (const { advised, findMembers, isShared } of this.#all.alive()) {
      if (!(this.isClosed && isShared)) advised.update(this, findMembers);
    }
  }

  /** For what Nest constructed. It keeps its advice after the application has closed, since a job may still be running. */
  addConstructed(instance: object, type: unknown): void {
    let members: AdviceSites | undefined;
    this.#add(instance, false, () => (members ??= this.#membersOf(instance, handlersOf(instance), type)));
  }

  /** For what Nest constructed for one request. These share their overrides, so pointcuts are asked once for a class. */
  addScoped(instance: object): void {
    const { overrides, ownMembers } = this.#sharedOverridesOf(instance);
    const isMember = (name: MemberKey): boolean => {
      const descriptor = Object.getOwnPropertyDescriptor(instance, name)!;
      return ownMembers.at(instance, name, descriptor).length > 0 && !this.#isProvider(descriptor.value);
    };
    if (!Object.isExtensible(instance) || ownKeysOf(instance).some(isMember)) {
      return this.#add(instance, false, () => this.#membersOf(instance));
    }
    this.#withSharedOverrides.add(instance);
    for (const name of ownKeysOf(overrides)) {
      if (Object.hasOwn(instance, name)) continue;
      Object.defineProperty(instance, name, Object.getOwnPropertyDescriptor(overrides, name)!);
    }
  }

  /** For what `useValue` or a factory gave. */
  addShared(instance: object, isScoped: boolean): void {
    if (this.isClosed) return;
    this.#add(instance, true, () => {
      const isNew = (name: MemberKey): boolean => !this.#showsAdvisedMember(instance, name);
      const handlerNames = isScoped || isFunction(instance) ? [] : handlersOf(instance).filter(isNew);
      const { properties, handlers } = this.#membersOf(instance, handlerNames);
      return { properties: properties.filter(({ name }) => isNew(name)), handlers };
    });
  }

  /** Nest's subclass calls `super.use()` for the routes that are not excluded, so the advice goes under its `use`. */
  addMiddlewareSubclass(prototype: object): void {
    this.#middlewareSubclasses.add(prototype);
    this.#add(prototype, false, () => ({ properties: [], handlers: new HandlerPrototype(prototype, ['use']) }));
  }

  close(): void {
    this.isClosed = true;
    for (const { advised, isShared } of this.#all.alive()) if (isShared) advised.release(this);
  }

  #add(instance: object, isShared: boolean, findMembers: () => AdviceSites): void {
    if (this.#byInstance.has(instance) || this.#withSharedOverrides.has(instance)) return;
    const claim = { advised: AdvisedInstance.of(instance), findMembers, isShared };
    // An object that cannot be advised is not recorded, so that it is refused again when the next request brings it.
    claim.advised.update(this, findMembers);
    this.#byInstance.set(instance, claim);
    this.#all.add(claim);
  }

  #membersOf(instance: object, handlerNames: readonly MemberKey[] = [], type?: unknown): AdviceSites {
    const prototype = parentOf(instance);
    const isMiddlewareSubclass = prototype !== null && this.#middlewareSubclasses.has(prototype);
    // The prototype of a frozen object cannot be changed. Advising its handlers on the object itself reports that.
    const hasHandlers = handlerNames.length > 0 && Object.isExtensible(instance) && !isMiddlewareSubclass;
    const advisedAbove = hasHandlers ? handlerNames : isMiddlewareSubclass ? ['use'] : [];
    const properties = findProperties(instance).filter(({ owner, name }) => {
      // What a provided class constructs is no provider.
      if (owner !== instance) return false;
      if (!Object.hasOwn(instance, name)) return !advisedAbove.includes(name);
      // A callable that was injected into a field is no member.
      return !this.#isProvider(ownValue(instance, name));
    });
    if (!hasHandlers) return { properties };
    const handlers = new HandlerPrototype(instance, handlerNames, type);
    this.#handlerPrototypes.add(handlers.prototype);
    return { properties, handlers };
  }

  /** An ES Proxy around an advised object, or a copy of one, shows its stand-ins. Advising those would run advice twice. */
  #showsAdvisedMember(instance: object, name: MemberKey): boolean {
    const descriptor = findDescriptor(instance, name);
    const shown: unknown = descriptor?.value ?? descriptor?.get ?? descriptor?.set;
    const patch = isFunction(shown) ? replacementOf(shown) : undefined;
    const owner = patch instanceof Patch && patch.method.name === name ? patch.owner : undefined;
    if (!owner || owner === instance) return false;
    const prototype = parentOf(instance);
    if (this.#handlerPrototypes.has(owner)) return owner === prototype;
    return this.#byInstance.has(owner) && parentOf(owner) === prototype;
  }

  #sharedOverridesOf(instance: object): SharedOverrides {
    const prototype = parentOf(instance)!;
    if (!this.#sharedOverrides.has(prototype)) {
      const overrides = Object.create(prototype) as object;
      this.#add(overrides, false, () => this.#membersOf(overrides));
      const ownMembers = new InstanceMembers(classOfInstance(instance), prototype);
      this.#sharedOverrides.set(prototype, { overrides, ownMembers });
    }
    return this.#sharedOverrides.get(prototype)!;
  }

  #isProvider(value: unknown): boolean {
    return isFunction(value) && this.#byInstance.has(undecorated(value));
  }
}
