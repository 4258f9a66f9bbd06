import type { CallbackTable } from '../plan/plan.js';
import type { ClassMaker } from '../load/definer.js';
import { generatedLayersOf } from '../load/registry.js';
import type { AnyClass } from '../support/types.js';
import type { CallbackLayout } from './callback-layout.js';
import { InstanceBinder, type BinderOptions } from '../bind/instance-binder.js';

const layouts = new WeakMap<object, CallbackLayout>();

/** The layers of an instance that are driven by callbacks, as opposed to advice, outermost first. */
export function callbackLayersOf(instance: unknown): { binder: InstanceBinder; layout: CallbackLayout }[] {
  const layers = [];
  for (const { binder } of generatedLayersOf(instance)) {
    // What lies behind a proxy around a target is the target's, and so are the callbacks.
    if (!(binder instanceof InstanceBinder)) break;
    const layout = layouts.get(binder);
    if (layout && binder.isInstance(instance)) layers.push({ binder, layout });
  }
  return layers;
}

/** A loaded plan, as the cache keeps it. It makes instances and classes for any callbacks that fit. */
export class Blueprint {
  readonly layout: CallbackLayout;
  readonly #makeClass: ClassMaker;
  readonly #options: BinderOptions;
  #shared: InstanceBinder | undefined;

  constructor(makeClass: ClassMaker, layout: CallbackLayout, options: BinderOptions) {
    this.#makeClass = makeClass;
    this.layout = layout;
    this.#options = options;
  }

  /** The class whose instances bring their own callbacks. */
  get shared(): InstanceBinder {
    return (this.#shared ??= this.#binder(this.#options));
  }

  /** A function that makes instances. They share one table where they can. */
  instanceMaker(callbacks: readonly unknown[]): (args: unknown[]) => object {
    const { layout, shared } = this;
    let table: CallbackTable | undefined;
    return (args) => {
      if (table === undefined || table.stale || layout.isPerInstance) table = layout.tableOf(callbacks);
      return shared.create(table, args);
    };
  }

  /** A class of its own, because a detached method has nothing but its class to find callbacks by. */
  classWith(callbacks: readonly unknown[]): AnyClass {
    const { layout } = this;
    const tableForNew = layout.isPerInstance ? () => layout.tableOf(callbacks) : undefined;
    return this.#binder({ ...this.#options, classTable: layout.tableOf(callbacks), tableForNew }).type;
  }

  #binder(options: BinderOptions): InstanceBinder {
    const binder = new InstanceBinder(this.#makeClass, options);
    layouts.set(binder, this.layout);
    return binder;
  }
}
