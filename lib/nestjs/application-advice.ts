import { ModuleRef, type ModulesContainer } from '@nestjs/core';
import type { InstanceWrapper } from '@nestjs/core/injector/instance-wrapper.js';
import type { Module } from '@nestjs/core/injector/module.js';
import { checkAdvisors, inOrder, type CheckedAdvisor } from '../aop/advisors/advisors.js';
import { advisorsOf } from '../aop/decorators/aspects.js';
import { runStartChecks } from '../support/infrastructure.js';
import { isFunction, isObject, nameOf, parentOf } from '../support/values.js';
import { AdvisedInstances } from './advised-instances.js';
import { unknownNestError } from './hook.js';
import { undecorated } from './instance-decorator.js';
import type { ApplicationListener } from './nest-hooks.js';
import {
  declaredIn,
  instancesOf,
  isAddedByNest,
  isAspectInstance,
  isClassProvider,
  isLeftAlone,
  isMadeForUse,
  isScoped,
  placeholderOf,
  wrappersIn,
} from './providers.js';
import {
  checkAllMatched,
  checkAspectScope,
  checkNotTooLate,
  checkRequiredAnnotations,
  failScopedAspect,
} from './start-up-checks.js';

/** The options of one import of the module. */
export interface CheckedOptions {
  readonly advisors: readonly CheckedAdvisor[];
  readonly isStrict: boolean;
}

/** Shows whether Nest reports what `moduleRef.create()` makes. */
class Probe {
  isReported = false;
}

const byModules = new WeakMap<ModulesContainer, ApplicationAdvice>();

/** Brings one application's advisors and instances together, in whatever order Nest makes them. */
export class ApplicationAdvice implements ApplicationListener {
  readonly #modules: ModulesContainer;
  readonly #seenModules = new WeakSet<Module>();
  /** The classes that are listed as providers, in any module. */
  readonly #providedClasses = new Set<unknown>();
  readonly #aspects = new Map<InstanceWrapper, object>();
  readonly #instances = new AdvisedInstances();
  /** The advisors of the options. `undefined` until the module is constructed, which in preview mode it never is. */
  #listed: CheckedAdvisor[] | undefined;
  #isStarting = false;
  /** The advisors that were there when Nest last began to load modules. `undefined` until it does. */
  #earlierAdvisors: readonly CheckedAdvisor[] | undefined;
  /** The injector makes at least `AopModule` itself. */
  #hasHeardFromInjector = false;
  #areHooksChecked = false;
  #isStrictCheckDue = false;
  /** From advising the result of a promise in `useValue`, which no caller waits for. */
  readonly #earlyErrors: unknown[] = [];

  private constructor(modules: ModulesContainer) {
    this.#modules = modules;
  }

  /** An application has one, however often it imports the module. */
  static of(injected: ModulesContainer): ApplicationAdvice {
    const modules = undecorated(injected) as ModulesContainer;
    if (!byModules.has(modules)) byModules.set(modules, new ApplicationAdvice(modules));
    return byModules.get(modules)!;
  }

  static find(modules: ModulesContainer): ApplicationAdvice | undefined {
    return byModules.get(modules);
  }

  get advisors(): readonly CheckedAdvisor[] {
    return this.#instances.advisors;
  }

  start({ advisors, isStrict }: CheckedOptions): void {
    if (!this.#earlierAdvisors) throw unknownNestError('loads modules without InstanceLoader');
    (this.#listed ??= []).push(...advisors);
    this.#isStrictCheckDue ||= isStrict;
    this.#visitNewModules();
    this.#updateAdvisors();
  }

  beforeLoading(isStart: boolean): void {
    this.#isStarting ||= isStart;
    this.#earlierAdvisors = this.#instances.advisors;
    this.#visitNewModules();
  }

  async afterLoading(lazyModules?: readonly Module[]): Promise<void> {
    // A lazy module that loads during the start is checked with the others, when all aspects are there.
    if (lazyModules && this.#isStarting) return;
    this.#isStarting = false;
    if (!this.#listed) return;
    if (this.#earlyErrors.length > 0) throw this.#earlyErrors.shift();
    await this.#checkHooks();
    if (lazyModules) this.#checkLateAdvisors(lazyModules);
    const wrappers = (lazyModules ?? [...this.#modules.values()]).flatMap(declaredIn);
    for (const wrapper of wrappers.filter(isScoped)) {
      checkAspectScope(wrapper);
      // Packages look for handlers on the placeholder that stands for a scoped class, and the checks need it too.
      for (const placeholder of placeholderOf(wrapper)) this.constructed(placeholder, wrapper);
    }
    checkRequiredAnnotations(wrappers);
    runStartChecks(this.advisors, () => this.#instances.methods);
    if (!this.#isStrictCheckDue) return;
    this.#isStrictCheckDue = false;
    checkAllMatched(this.#instances.advisors, this.#instances.methods);
  }

  instantiated(instance: object, wrapper: InstanceWrapper, isForRequest: boolean): void {
    this.#hasHeardFromInjector = true;
    this.#addInstance(instance, wrapper, isForRequest);
  }

  #addInstance(instance: object, wrapper: InstanceWrapper, isForRequest: boolean): void {
    if (!this.#isOwn(wrapper)) return;
    if (isAspectInstance(instance) && !isMadeForUse(wrapper)) return this.#addAspect(instance, wrapper);
    if (isLeftAlone(instance)) return;
    // A constructor can return another object, such as a singleton of its own, which is then like a factory's result.
    if (!isClassProvider(wrapper) || !isInstanceOf(instance, wrapper))
      this.#instances.addShared(instance, isForRequest);
    else if (isForRequest && !this.#isStarting) this.#instances.addScoped(instance);
    else this.#instances.addConstructed(instance, wrapper.metatype);
  }

  constructed(instance: object, wrapper?: InstanceWrapper): void {
    if (instance instanceof Probe) instance.isReported = true;
    else if (!isLeftAlone(instance) && (!wrapper || this.#isOwn(wrapper))) {
      this.#instances.addConstructed(instance, wrapper?.metatype);
    }
  }

  closed(): void {
    this.#instances.close();
  }

  /** A version of Nest that has the hooked methods, but no longer calls them, would leave advice out in silence. */
  async #checkHooks(): Promise<void> {
    if (this.#areHooksChecked) return;
    if (!this.#hasHeardFromInjector) throw unknownNestError("makes providers without Injector's usual steps");
    const [module] = this.#modules.values();
    const probe = await module.getProviderByKey<ModuleRef>(ModuleRef).instance.create(Probe);
    if (!probe.isReported) throw unknownNestError('creates objects without ModuleRef.instantiateClass()');
    this.#areHooksChecked = true;
  }

  #checkLateAdvisors(lazyModules: readonly Module[]): void {
    const [earlier, now] = [this.#earlierAdvisors!, this.#instances.advisors];
    if (earlier === now) return;
    const modules = [...this.#modules.values()].filter((module) => !lazyModules.includes(module));
    const singletons = modules
      .flatMap(declaredIn)
      .flatMap((wrapper) => (isScoped(wrapper) ? [] : instancesOf(wrapper)));
    checkNotTooLate(earlier, now, this.#instances.methods, singletons);
  }

  /** Takes values, which never pass through the injector, and whatever was made before the module was imported. */
  #visitNewModules(): void {
    const modules = [...this.#modules.values()].filter((module) => !this.#seenModules.has(module));
    for (const module of modules) this.#seenModules.add(module);
    for (const { token, metatype } of modules.flatMap(declaredIn)) this.#providedClasses.add(token).add(metatype);
    const made = modules
      .flatMap(wrappersIn)
      .flatMap((wrapper) => instancesOf(wrapper).map((instance) => ({ instance, wrapper })));
    // Callables come first, so that they are known for providers in the fields that hold them.
    made.sort((a, b) => Number(isFunction(b.instance)) - Number(isFunction(a.instance)));
    for (const { instance, wrapper } of made) {
      if (wrapper.async && instance instanceof Promise) this.#addPromised(instance, wrapper);
      else this.#addInstance(instance, wrapper, false);
    }
  }

  /** A Nest guard or middleware is the application's own if its class is listed as a provider too. */
  #isOwn(wrapper: InstanceWrapper): boolean {
    if (isAddedByNest(wrapper)) return false;
    if (!isMadeForUse(wrapper) || this.#providedClasses.has(wrapper.token)) return true;
    if (wrapper.host) return false;
    // For a middleware with excluded routes, Nest makes a subclass of the same name.
    const type = wrapper.metatype!;
    const parent = parentOf(type)!;
    if (!this.#providedClasses.has(parent) || nameOf(parent) !== nameOf(type)) return false;
    this.#instances.addMiddlewareSubclass(type.prototype as object);
    return true;
  }

  #addPromised(value: Promise<unknown>, wrapper: InstanceWrapper): void {
    const add = (instance: unknown): void => {
      try {
        if (isObject(instance)) this.#addInstance(instance, wrapper, false);
      } catch (error) {
        if (!this.#isStarting) throw error;
        this.#earlyErrors.push(error);
      }
    };
    // Nest reports a rejection to whoever injects the value.
    void value.then(add, () => {});
  }

  #addAspect(aspect: object, wrapper: InstanceWrapper): void {
    if (isScoped(wrapper)) failScopedAspect(wrapper);
    this.#aspects.set(wrapper, aspect);
    this.#updateAdvisors();
  }

  #updateAdvisors(): void {
    const wrappers = [...this.#modules.values()].flatMap(declaredIn).filter((wrapper) => this.#aspects.has(wrapper));
    // Nest makes a provider once for each module that lists it, but its advice should run once.
    const aspects = wrappers
      .filter((wrapper) => wrapper === wrappers.find((other) => isSameProvider(wrapper, other)))
      .map((wrapper) => this.#aspects.get(wrapper)!);
    const all = [...(this.#listed ?? []), ...aspects.flatMap((aspect) => checkAdvisors(advisorsOf(aspect)))];
    const advisors = inOrder([...new Map(all.map((checked) => [checked.advisor, checked])).values()]);
    const current = this.#instances.advisors;
    const isSame = advisors.length === current.length && advisors.every((a, i) => a.advisor === current[i].advisor);
    if (!isSame) this.#instances.setAdvisors(advisors);
  }
}

function isSameProvider(one: InstanceWrapper, other: InstanceWrapper): boolean {
  return one === other || (one.token === other.token && !one.isNotMetatype && one.metatype === other.metatype);
}

function isInstanceOf(instance: object, { metatype }: InstanceWrapper): boolean {
  return Object.prototype.isPrototypeOf.call(metatype!.prototype, instance);
}
