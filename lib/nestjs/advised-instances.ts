import type { CheckedAdvisor } from '../aop/advisors/advisors.js';
import { findProperties } from '../aop/in-place/find-properties.js';
import { isFunction, ownValue, parentOf } from '../support/values.js';
import { WeakList } from '../support/weak-list.js';
import { AdvisedInstance } from './advised-instance.js';

/** The instances of one application. Each gets the advice itself, because its class may serve other applications. */
export class AdvisedInstances {
  readonly #byInstance = new WeakMap<object, AdvisedInstance>();
  readonly #all = new WeakList<AdvisedInstance>();
  /** For each prototype, an empty heir that has the overrides which short-lived instances need. */
  readonly #templates = new WeakMap<object, object>();
  readonly #withTemplate = new WeakSet<object>();
  #advisors: readonly CheckedAdvisor[] = [];

  setAdvisors(advisors: readonly CheckedAdvisor[]): void {
    this.#advisors = advisors;
    for (const advised of this.#all.alive()) advised.setAdvisors(advisors);
  }

  add(instance: object): void {
    if (this.#byInstance.has(instance) || this.#withTemplate.has(instance)) return;
    const properties = findProperties(instance).filter(
      // What a provided class constructs is no provider. A callable that was injected into a field is no member.
      ({ owner, name }) => owner === instance && !this.#isProvider(ownValue(owner, name)),
    );
    const advised = new AdvisedInstance(instance, properties);
    this.#byInstance.set(instance, advised);
    this.#all.add(advised);
    advised.setAdvisors(this.#advisors);
  }

  /** For the instances of requests: they share their overrides, so that pointcuts are asked once for each class. */
  addShortLived(instance: object): void {
    if (!Object.isExtensible(instance) || this.#hasOwnMembers(instance)) return this.add(instance);
    const template = this.#templateOf(parentOf(instance)!);
    this.#withTemplate.add(instance);
    for (const name of Reflect.ownKeys(template)) {
      if (Object.hasOwn(instance, name)) continue;
      Object.defineProperty(instance, name, Object.getOwnPropertyDescriptor(template, name)!);
    }
  }

  close(): void {
    this.#advisors = [];
    for (const advised of this.#all.alive()) advised.release();
  }

  #templateOf(prototype: object): object {
    if (!this.#templates.has(prototype)) {
      const template = Object.create(prototype) as object;
      this.add(template);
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
