import { wrongValue } from '../support/checks.js';
import { CglibError } from '../support/error.js';
import { classLabel } from '../support/labels.js';
import { callbackLayersOf } from './class-factory.js';
import type { CallbackTypes } from './callbacks/callback-types.js';
import type { Callback } from './callbacks/kinds.js';
import type { InstanceBinder } from '../bind/instance-binder.js';

/**
 * Reads and replaces one instance's callbacks. It is a separate object so that it cannot hide a user's method.
 *
 * @example
 * ```ts
 * import { Enhancer, Factory, fixedValue } from 'cglib-ts';
 *
 * class Clock {
 *   now() {
 *     return Date.now();
 *   }
 * }
 *
 * const clock = Enhancer.create(Clock, fixedValue(() => 1));
 * Factory.of(clock).setCallback(0, fixedValue(() => 2));
 * console.log(clock.now()); // → 2
 * ```
 */
export class Factory<Instance extends object = object> {
  readonly #instance: Instance;
  readonly #binder: InstanceBinder;
  readonly #types: CallbackTypes;

  private constructor(instance: Instance, binder: InstanceBinder, types: CallbackTypes) {
    this.#instance = instance;
    this.#binder = binder;
    this.#types = types;
  }

  /** The factory of an enhanced instance. If its class was enhanced several times, it is that of the outermost layer. */
  static of<Instance extends object>(instance: Instance): Factory<Instance> {
    const [layer] = callbackLayersOf(instance);
    if (layer) return new Factory(instance, layer.binder, layer.types);
    throw wrongValue(
      'The argument of Factory.of()',
      'an instance of a class that an Enhancer made',
      instance,
      'NOT_ENHANCED',
    );
  }

  /** The callback at this index, or `undefined` if the instance has no callbacks. */
  getCallback(index: number): Callback<Instance> | undefined {
    this.#types.checkIndex(index);
    return this.getCallbacks()[index];
  }

  /** A copy of the list of callbacks. It is empty if the instance has none. */
  getCallbacks(): Callback<Instance>[] {
    return this.#types.callbacksIn(this.#binder.find(this.#instance)) as Callback<Instance>[];
  }

  /** Replaces one callback of this instance with another of the same kind. */
  setCallback(index: number, callback: Callback<Instance>): void {
    this.#types.checkIndex(index);
    const table = this.#binder.find(this.#instance);
    if (table) this.#binder.rebind(this.#instance, this.#types.replacing(table, index, callback));
    else if (this.#types.size === 1) this.setCallbacks([callback]);
    else {
      throw new CglibError(
        'MISSING_CALLBACK',
        `This ${classLabel(this.#binder.type)} has no callbacks yet. Give it all of them with setCallbacks().`,
      );
    }
  }

  /** Replaces all callbacks of this instance, each with one of the same kind. */
  setCallbacks(callbacks: readonly Callback<Instance>[]): void {
    this.#binder.rebind(this.#instance, this.#types.checkedTableOf(callbacks));
  }

  /** Makes another instance of the generated class, with these callbacks and constructor arguments. */
  newInstance(callbacks: Callback<Instance> | readonly Callback<Instance>[], ...args: unknown[]): Instance {
    const list: readonly unknown[] = Array.isArray(callbacks) ? callbacks : [callbacks];
    return this.#binder.create(this.#types.checkedTableOf(list), args) as Instance;
  }
}
