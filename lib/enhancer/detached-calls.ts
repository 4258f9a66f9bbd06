import type { DetachedCalls } from '../bind/instance-binder.js';
import { userClassOf } from '../describe/user-class.js';
import type { CallbackTable } from '../plan/plan.js';
import { CglibError } from '../support/error.js';
import { classLabel } from '../support/labels.js';
import type { AnyClass } from '../support/types.js';
import { prototypeOfClass } from '../support/values.js';
import type { CallbackTypes } from './callbacks/callback-types.js';

/**
 * A method that is called without its object, as in `list.map(obj.format)`, cannot tell which instance it was taken
 * from. That does not matter for as long as all instances of its class have had the same callbacks.
 */
export class SoleCallbacks implements DetachedCalls {
  readonly #types: CallbackTypes;
  readonly #userClass: AnyClass;
  /** Weak, because the cache keeps this object. Each set answers faster than its reference does. */
  #first: readonly { readonly set: WeakSet<object>; readonly reference: WeakRef<object> }[] | undefined;
  #hasOthers: boolean;

  constructor(types: CallbackTypes, superclass: AnyClass) {
    this.#types = types;
    this.#userClass = userClassOf(superclass);
    this.#hasOthers = types.isPerInstance;
  }

  note(table: CallbackTable): void {
    if (this.#hasOthers) return;
    const callbacks = table.callbacks as readonly object[];
    const first = (this.#first ??= callbacks.map((it) => ({ set: new WeakSet([it]), reference: new WeakRef(it) })));
    for (let index = 0; index < first.length; index++) this.#hasOthers ||= !first[index].set.has(callbacks[index]);
  }

  tableFor(receiver: unknown): CallbackTable | undefined {
    // A plain instance that borrows the method has no callbacks to miss.
    if (Object.prototype.isPrototypeOf.call(prototypeOfClass(this.#userClass), receiver as object)) return undefined;
    const callbacks = this.#hasOthers ? undefined : this.#first?.map(({ reference }) => reference.deref());
    if (callbacks && !callbacks.includes(undefined)) return this.#types.tableOf(callbacks);
    throw new CglibError(
      'NOT_ENHANCED',
      `A method of an enhanced ${classLabel(this.#userClass)} was called without its object, so its callbacks are ` +
        'unknown: each instance from create() has its own. Bind the method, or use createClass().',
    );
  }
}
