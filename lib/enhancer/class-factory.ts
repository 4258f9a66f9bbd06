import type { CallbackTable, ClassPlan } from '../plan/plan.js';
import type { Loader } from '../load/loader.js';
import type { ClassMaker } from '../load/load-class.js';
import { generatedLayersOf } from '../describe/generated-classes.js';
import type { AnyClass } from '../support/types.js';
import { CallbackTypes } from './callbacks/callback-types.js';
import type { CallbackKind } from './callbacks/kind.js';
import { tableMakerFor } from '../bind/callback-table.js';
import { InstanceBinder, type BinderOptions } from '../bind/instance-binder.js';
import { SoleCallbacks } from './detached-calls.js';

const typesByBinder = new WeakMap<object, CallbackTypes>();

/** The layers of an instance that are driven by callbacks, as opposed to advice, outermost first. */
export function callbackLayersOf(instance: unknown): { binder: InstanceBinder; types: CallbackTypes }[] {
  const layers = [];
  for (const { binder } of generatedLayersOf(instance)) {
    // What lies behind a proxy around a target is the target's, and so are the callbacks.
    if (binder.hasTarget) break;
    if (!(binder instanceof InstanceBinder)) continue;
    const types = typesByBinder.get(binder);
    if (types && binder.isInstance(instance)) layers.push({ binder, types });
  }
  return layers;
}

/** A loaded plan, as the cache keeps it. It makes instances and classes for any callbacks that fit. */
export class ClassFactory {
  readonly types: CallbackTypes;
  readonly #makeClass: ClassMaker;
  readonly #options: BinderOptions;
  readonly #detachedCalls: SoleCallbacks | undefined;
  #shared: InstanceBinder | undefined;

  constructor(
    makeClass: ClassMaker,
    kinds: readonly CallbackKind[],
    className: string,
    plan: ClassPlan,
    loader: Loader,
    options: BinderOptions,
  ) {
    this.#makeClass = makeClass;
    this.types = new CallbackTypes(kinds, className, tableMakerFor(plan, loader));
    this.#options = options;
    // An abstract member has no original that could run past the callbacks. Its detached call fails by itself.
    if (plan.members.some(({ method }) => !method.isAbstract))
      this.#detachedCalls = new SoleCallbacks(this.types, plan.superclass);
  }

  /** The class whose instances bring their own callbacks. */
  get shared(): InstanceBinder {
    return (this.#shared ??= this.#binder({ ...this.#options, detachedCalls: this.#detachedCalls }));
  }

  /** A function that makes instances. They share one table where they can. */
  instanceMaker(callbacks: readonly unknown[]): (args: unknown[]) => object {
    const { types, shared } = this;
    let table: CallbackTable | undefined;
    return (args) => {
      if (table === undefined || table.stale || types.isPerInstance) table = types.tableOf(callbacks);
      return shared.create(table, args);
    };
  }

  /** A class of its own, because a detached method has nothing but its class to find callbacks by. */
  classWith(callbacks: readonly unknown[]): AnyClass {
    const { types } = this;
    const tableForNew = types.isPerInstance ? () => types.tableOf(callbacks) : undefined;
    return this.#binder({ ...this.#options, classTable: types.tableOf(callbacks), tableForNew }).type;
  }

  #binder(options: BinderOptions): InstanceBinder {
    const binder = new InstanceBinder(this.#makeClass, this.types.unbound, options);
    typesByBinder.set(binder, this.types);
    return binder;
  }
}
