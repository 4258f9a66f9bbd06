import { Scope } from '@nestjs/common';
import type { ApplicationConfig, ModulesContainer } from '@nestjs/core';
import type { InstanceWrapper } from '@nestjs/core/injector/instance-wrapper.js';
import type { Module } from '@nestjs/core/injector/module.js';
import { checkAdvisors, inOrder, type CheckedAdvisor } from '../aop/advisors/advisors.js';
import { advisorsOf, isAspect } from '../aop/decorators/aspects.js';
import { CglibError } from '../support/error.js';
import { isFunction, isObject, parentOf } from '../support/values.js';
import { AdvisedInstances } from './advised-instances.js';
import { instanceListeners } from './new-instances.js';
import { declaredIn, instancesOf, isAspectInstance, isBuiltInData, isDeclared } from './providers.js';

const byApplication = new WeakMap<ApplicationConfig, ApplicationAdvice>();

/** Brings one application's advisors and instances together, in whatever order Nest makes them. */
export class ApplicationAdvice {
  readonly #application: ApplicationConfig;
  readonly #modules: ModulesContainer;
  readonly #seenModules = new WeakSet<Module>();
  readonly #listed: CheckedAdvisor[] = [];
  readonly #aspects = new Map<InstanceWrapper, object>();
  readonly #instances = new AdvisedInstances();

  private constructor(application: ApplicationConfig, modules: ModulesContainer) {
    this.#application = application;
    this.#modules = modules;
  }

  /** An application has one, however often it imports the module. */
  static of(application: ApplicationConfig, modules: ModulesContainer): ApplicationAdvice {
    if (!byApplication.has(application)) byApplication.set(application, new ApplicationAdvice(application, modules));
    return byApplication.get(application)!;
  }

  start(advisors: readonly CheckedAdvisor[]): void {
    this.#listed.push(...advisors);
    instanceListeners.set(this.#application, (instance, wrapper, isScoped) => {
      // A module that is new by now is a lazy one.
      if (!this.#seenModules.has(wrapper.host!)) this.#visit([wrapper.host!]);
      if (isDeclared(wrapper)) this.#add(instance, wrapper, isScoped);
    });
    this.#visit([...this.#modules.values()]);
    this.#update();
  }

  /** An aspect that depends on a request is never made at start-up, so nothing else would notice it. */
  checkAspects(): void {
    for (const wrapper of this.#declared())
      if (!isSingleton(wrapper) && isAspect(wrapper.metatype)) failScoped(wrapper);
  }

  stop(): void {
    instanceListeners.delete(this.#application);
    this.#instances.close();
  }

  /** Takes what was there before the listener, and values, which never pass through the injector. */
  #visit(modules: readonly Module[]): void {
    const wrappers = modules.flatMap(declaredIn);
    for (const module of modules) this.#seenModules.add(module);
    for (const wrapper of wrappers) {
      if ((wrapper.scope ?? Scope.DEFAULT) !== Scope.DEFAULT && isAspect(wrapper.metatype)) failScoped(wrapper);
    }
    const made = wrappers.flatMap((wrapper) => instancesOf(wrapper).map((instance) => ({ instance, wrapper })));
    // Callables come first, so that they are known for providers in the fields that hold them.
    made.sort((a, b) => Number(isFunction(b.instance)) - Number(isFunction(a.instance)));
    for (const { instance, wrapper } of made) {
      if (wrapper.async && instance instanceof Promise) this.#addPromised(instance, wrapper);
      else this.#add(instance, wrapper, false);
    }
  }

  #addPromised(value: Promise<unknown>, wrapper: InstanceWrapper): void {
    // Nest reports a rejection to whoever injects the value.
    void value.then(
      (instance) => isObject(instance) && this.#add(instance, wrapper, false),
      () => {},
    );
  }

  #add(instance: object, wrapper: InstanceWrapper, isScoped: boolean): void {
    if (isAspectInstance(instance)) {
      if (!isSingleton(wrapper)) failScoped(wrapper);
      this.#aspects.set(wrapper, instance);
      this.#update();
    } else if (isScoped && parentOf(instance) === wrapper.metatype?.prototype) this.#instances.addShortLived(instance);
    else if (!isBuiltInData(instance)) this.#instances.add(instance);
  }

  #update(): void {
    const wrappers = this.#declared().filter((wrapper) => this.#aspects.has(wrapper));
    // Nest makes a provider once for each module that lists it, but its advice should run once.
    const aspects = wrappers
      .filter((wrapper) => wrapper === wrappers.find((other) => isSameProvider(wrapper, other)))
      .map((wrapper) => this.#aspects.get(wrapper)!);
    const all = [...this.#listed, ...aspects.flatMap((aspect) => checkAdvisors(advisorsOf(aspect)))];
    this.#instances.setAdvisors(inOrder([...new Map(all.map((checked) => [checked.advisor, checked])).values()]));
  }

  #declared(): InstanceWrapper[] {
    return [...this.#modules.values()].flatMap(declaredIn);
  }
}

function isSameProvider(one: InstanceWrapper, other: InstanceWrapper): boolean {
  return one === other || (one.token === other.token && !one.isNotMetatype && one.metatype === other.metatype);
}

function isSingleton(wrapper: InstanceWrapper): boolean {
  return !wrapper.isTransient && wrapper.isDependencyTreeStatic();
}

function failScoped(aspect: InstanceWrapper): never {
  throw new CglibError(
    'INVALID_ADVICE',
    `The aspect ${String(aspect.name)} must be a singleton, but it is transient or depends on a request. ` +
      "Reach the request through the call's target, or through AsyncLocalStorage.",
  );
}
