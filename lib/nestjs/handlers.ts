// @nestjs/graphql, gateways and many other packages take a handler from the instance's prototype, and so would pass by
// advice on the instance. The class cannot hold the advice either, because other applications may use it. So an instance
// with an advised handler gets a prototype of its own, between it and its class, and the advice goes there.
import { checkAdvisors, type CheckedAdvisor } from '../aop/advisors/advisors.js';
import { findProperties, type ReachedProperty } from '../aop/in-place/find-properties.js';
import { Instrumentation } from '../aop/in-place/instrumentation.js';
import { holdsMember } from '../describe/find-members.js';
import type { MemberKey } from '../support/types.js';
import { chainOf, isFunction, isRootPrototype, ownValue, parentOf } from '../support/values.js';

/** The metadata keys that `@Get()` and the like, and `@MessagePattern()` and the like, put on a method. */
const ROUTE = 'path';
const MESSAGE_PATTERN = 'microservices:handler_type';

const REPLACE_ALL = checkAdvisors([{ advice: { before() {} } }]);

/**
 * The methods that a package may take from the prototype. A package finds its handlers by metadata on their functions,
 * so any metadata counts. The exception is an HTTP route, which Nest is known to read from the instance.
 */
export function handlersOf(instance: object): MemberKey[] {
  const names = new Set<MemberKey>();
  for (const holder of chainOf(parentOf(instance))) {
    if (isRootPrototype(holder)) break;
    for (const name of Object.getOwnPropertyNames(holder)) {
      const method = ownValue(holder, name);
      if (!holdsMember(holder, name, method)) continue;
      const keys = Reflect.getMetadataKeys(method) as unknown[];
      if (keys.includes(ROUTE) ? keys.includes(MESSAGE_PATTERN) : keys.length > 0) names.add(name);
    }
  }
  return [...names];
}

/** A prototype that holds the advice of an object's handlers. It goes into the chain once an advisor matches one. */
export class HandlerPrototype {
  readonly properties: readonly ReachedProperty[];
  readonly prototype: object;
  readonly #instance: object;
  readonly #instrumentation: Instrumentation;

  /** `type` is the class that Nest constructed, if it did. */
  constructor(instance: object, names: readonly MemberKey[], type?: unknown) {
    this.#instance = instance;
    this.prototype = Object.create(parentOf(instance)) as object;
    // Nest finds the guards of a class by the instance's prototype, or else by `constructor`, which mixins overwrite.
    if (isFunction(type) && type.prototype === parentOf(instance) && instance.constructor !== type) {
      Object.defineProperty(this.prototype, 'constructor', { value: type, writable: true, configurable: true });
    }
    this.properties = findProperties(this.prototype).filter(({ name }) => names.includes(name));
    this.#instrumentation = new Instrumentation(this.prototype);
  }

  get isActive(): boolean {
    return this.#instrumentation.isActive;
  }

  advise(advisors: readonly CheckedAdvisor[]): void {
    const wasActive = this.isActive;
    this.#instrumentation.advise(this.properties, advisors);
    if (wasActive || !this.isActive) return;
    // Some packages list only the names of the nearest prototype, so it gets every handler, advised or not.
    this.#instrumentation.advise(this.properties, REPLACE_ALL);
    this.#instrumentation.advise(this.properties, advisors);
    Object.setPrototypeOf(this.#instance, this.prototype);
  }

  remove(): void {
    this.#instrumentation.remove();
    if (parentOf(this.#instance) === this.prototype) Reflect.setPrototypeOf(this.#instance, parentOf(this.prototype));
  }
}
