// Where an instance keeps its table.
import type * as Util from 'node:util';
import type { CallbackTable } from '../plan/plan.js';
import { CglibError } from '../support/error.js';
import { classLabel } from '../support/labels.js';
import { nodeBuiltin } from '../support/node-builtins.js';
import type { Members } from '../support/types.js';
import { chainOf } from '../support/values.js';
import { classOfInstance } from '../describe/user-class.js';

/**
 * A hidden symbol property, because it is fast and is seen through ES Proxies such as Vue's. It stays writable,
 * or a proxy that wraps what it reads would break an invariant. Frozen instances fall back to a WeakMap.
 */
export class InstanceTables {
  readonly #key: symbol;
  #ofFrozen: WeakMap<object, CallbackTable | undefined> | undefined;

  constructor(key: symbol) {
    this.#key = key;
  }

  /** Binding `undefined` records that an instance is finished and has no callbacks. */
  bind(instance: object, table: CallbackTable | undefined): void {
    if (Reflect.defineProperty(instance, this.#key, { value: table, writable: true })) return;
    // The instance goes on showing its old table, so calls must stop trusting that one.
    const shown = this.#shownBy(instance);
    if (shown && !shown.stale && !Reflect.set(shown, 'stale', true)) {
      throw new CglibError(
        'FROZEN',
        `A deep freeze has reached the callbacks of this ${classLabel(classOfInstance(instance))}, so they cannot ` +
          'be replaced. Replace them first, or leave symbol keys out of the freeze.',
      );
    }
    (this.#ofFrozen ??= new WeakMap()).set(instance, table);
  }

  tableOf(instance: object): CallbackTable | undefined {
    const ofFrozen = this.#ofFrozen;
    if (!ofFrozen) return this.#shownBy(instance);
    const known = ofFrozen.get(instance);
    if (known) return known;
    const holder = chainOf(instance).find((object) => ofFrozen.has(object) || Object.hasOwn(object, this.#key));
    return holder && (ofFrozen.has(holder) ? ofFrozen.get(holder) : this.#shownBy(holder));
  }

  /** For a receiver without a table. An ES Proxy around a frozen instance is not in the WeakMap, though the instance is. */
  refuseHidden(receiver: object): undefined {
    if (!this.#ofFrozen || this.isFinished(receiver) || Object.isExtensible(receiver)) return;
    if (nodeBuiltin<typeof Util>('node:util')?.types.isProxy(receiver) === false) return;
    throw new CglibError(
      'NOT_ENHANCED',
      `An enhanced ${classLabel(classOfInstance(receiver))} that freezes or seals itself cannot find its callbacks ` +
        'behind an ES Proxy. Use createClass().',
    );
  }

  isFinished(instance: object): boolean {
    return Object.hasOwn(instance, this.#key) || this.#ofFrozen?.has(instance) === true;
  }

  #shownBy(instance: object): CallbackTable | undefined {
    return (instance as Members)[this.#key] as CallbackTable | undefined;
  }
}
