import type { CheckedAdvisor } from '../aop/advisors/advisors.js';
import { findProperties } from '../aop/in-place/find-properties.js';
import type { Method } from '../describe/method.js';
import type { MemberKey } from '../support/types.js';
import { isFunction, ownValue, parentOf } from '../support/values.js';
import { WeakList } from '../support/weak-list.js';
import { AdvisedInstance, functionAt, type Claimant, type Members } from './advised-instance.js';
import { HandlerPrototype, handlersOf } from './handlers.js';

/** An object that this application advises. */
interface Entry {
  readonly advised: AdvisedInstance;
  readonly findMembers: () => Members;
  /** It came from `useValue` or from a factory, so others may go on using it after the application has closed. */
  readonly isShared: boolean;
}

/** The instances of one application. Each gets the advice itself, because its class may serve other applications. */
export class AdvisedInstances implements Claimant {
  advisors: readonly CheckedAdvisor[] = [];
  isClosed = false;
  readonly #byInstance = new WeakMap<object, Entry>();
  readonly #all = new WeakList<Entry>();
  /** The entry that put each stand-in in place. */
  readonly #byStandIn = new WeakMap<object, Entry>();
  /** For each prototype, an empty object that inherits from it and has the overrides that scoped instances copy. */
  readonly #templates = new WeakMap<object, object>();
  readonly #copiesOfTemplates = new WeakSet<object>();
  /** The prototypes of the subclasses that Nest makes for a middleware with excluded routes. */
  readonly #middlewareSubclasses = new WeakSet<object>();

  /** The members that pointcuts have been asked about. */
  get methods(): Method[] {
    return this.#all.alive().flatMap(({ advised }) => advised.methods);
  }

  setAdvisors(advisors: readonly CheckedAdvisor[]): void {
    this.advisors = advisors;
    for (const entry of this.#all.alive()) if (!(this.isClosed && entry.isShared)) this.#update(entry);
  }

  /** For what Nest constructed. It keeps its advice after the application has closed, since a job may still be running. */
  addConstructed(instance: object, type: unknown): void {
    let members: Members | undefined;
    this.#add(instance, false, () => (members ??= this.#membersOf(instance, handlersOf(instance), type)));
  }

  /** For what Nest constructed for one request. These share their overrides, so pointcuts are asked once for a class. */
  addScoped(instance: object): void {
    if (!Object.isExtensible(instance) || this.#hasOwnMembers(instance)) {
      return this.#add(instance, false, () => this.#membersOf(instance));
    }
    const template = this.#templateOf(parentOf(instance)!);
    this.#copiesOfTemplates.add(instance);
    for (const name of Reflect.ownKeys(template)) {
      if (Object.hasOwn(instance, name)) continue;
      Object.defineProperty(instance, name, Object.getOwnPropertyDescriptor(template, name)!);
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

  #add(instance: object, isShared: boolean, findMembers: () => Members): void {
    if (this.#byInstance.has(instance) || this.#copiesOfTemplates.has(instance)) return;
    const entry = { advised: AdvisedInstance.of(instance), findMembers, isShared };
    // An object that cannot be advised is not recorded, so that it is refused again when the next request brings it.
    this.#update(entry);
    this.#byInstance.set(instance, entry);
    this.#all.add(entry);
  }

  #update(entry: Entry): void {
    const { advised, findMembers } = entry;
    advised.update(this, findMembers);
    if (!advised.isActive) return;
    for (const standIn of advised.standIns()) this.#byStandIn.set(standIn, entry);
  }

  #membersOf(instance: object, handlerNames: readonly MemberKey[] = [], type?: unknown): Members {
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
    return { properties, handlers: hasHandlers ? new HandlerPrototype(instance, handlerNames, type) : undefined };
  }

  /** An ES Proxy around an advised object, or a copy of one, shows its stand-ins. Advising those would run advice twice. */
  #showsAdvisedMember(instance: object, name: MemberKey): boolean {
    const shown = functionAt(instance, name);
    const original = shown && this.#byStandIn.get(shown)?.advised.instance;
    return original !== undefined && parentOf(original) === parentOf(instance) && functionAt(original, name) === shown;
  }

  #templateOf(prototype: object): object {
    if (!this.#templates.has(prototype)) {
      const template = Object.create(prototype) as object;
      this.#add(template, false, () => this.#membersOf(template));
      this.#templates.set(prototype, template);
    }
    return this.#templates.get(prototype)!;
  }

  #hasOwnMembers(instance: object): boolean {
    return Reflect.ownKeys(instance).some((name) => {
      const descriptor = Object.getOwnPropertyDescriptor(instance, name)!;
      return !('value' in descriptor) || (isFunction(descriptor.value) && !this.#isProvider(descriptor.value));
    });
  }

  #isProvider(value: unknown): boolean {
    return isFunction(value) && this.#byInstance.has(value);
  }
}
