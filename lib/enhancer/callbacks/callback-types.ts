import type { CallbackTable } from '../../plan/plan.js';
import type { TableMaker } from '../../bind/callback-table.js';
import { checkList } from '../../support/checks.js';
import { CglibError } from '../../support/error.js';
import { valueLabel } from '../../support/labels.js';
import type { CallbackKind } from './kind.js';
import { kindOf, slotName } from './kinds.js';

/** The kinds of callback that a class was generated for, by index. It builds that class's tables. */
export class CallbackTypes {
  readonly isPerInstance: boolean;
  readonly unbound: CallbackTable;
  readonly #kinds: readonly CallbackKind[];
  readonly #className: string;
  readonly #makeTable: TableMaker;

  constructor(kinds: readonly CallbackKind[], className: string, makeTable: TableMaker) {
    this.#makeTable = makeTable;
    this.#kinds = kinds;
    this.#className = className;
    this.isPerInstance = kinds.some((kind) => kind.isPerInstance);
    this.unbound = this.#tableWith([], (kind) => kind.unbound);
  }

  get size(): number {
    return this.#kinds.length;
  }

  /** For callbacks that are known to fit. */
  tableOf(callbacks: readonly unknown[]): CallbackTable {
    return this.#tableWith(callbacks, (kind, index) => kind.slotValueOf(callbacks[index] as never));
  }

  checkedTableOf(callbacks: readonly unknown[]): CallbackTable {
    const list = checkList(callbacks, `The callbacks of ${this.#className}`, 'INVALID_CALLBACK');
    if (list.length !== this.#kinds.length) {
      throw new CglibError(
        'INVALID_CALLBACK',
        `${this.#className} was generated for ${this.#kinds.length} callbacks, but got ${list.length}. Give one for each index.`,
      );
    }
    list.forEach((callback, index) => this.#checkKind(callback, index));
    return this.tableOf(list);
  }

  /** The other slots keep their state, such as what a lazy loader has loaded. */
  replacing(table: CallbackTable, index: number, callback: unknown): CallbackTable {
    this.#checkKind(callback, index);
    return this.#tableWith(this.callbacksIn(table).with(index, callback), (kind, at) =>
      at === index ? kind.slotValueOf(callback as never) : table[slotName(at)],
    );
  }

  callbacksIn(table: CallbackTable | undefined): unknown[] {
    return table ? [...(table.callbacks as readonly unknown[])] : [];
  }

  checkIndex(index: number): void {
    if (Number.isInteger(index) && index >= 0 && index < this.#kinds.length) return;
    throw new CglibError(
      'INVALID_ARGUMENT',
      `${this.#className} has no callback ${valueLabel(index)}. Use an index from 0 to ${this.#kinds.length - 1}.`,
    );
  }

  #checkKind(callback: unknown, index: number): void {
    const subject = `Callback ${index} of ${this.#className}`;
    const kind = kindOf(callback, () => subject);
    if (kind === this.#kinds[index]) return;
    throw new CglibError(
      'INVALID_CALLBACK',
      `${subject} must be of the kind ${this.#kinds[index].name}, not ${kind.name}, because the class was generated ` +
        'for that kind. Use a new Enhancer to change it.',
    );
  }

  #tableWith(callbacks: readonly unknown[], valueOf: (kind: CallbackKind, index: number) => unknown): CallbackTable {
    const table = this.#makeTable();
    table.callbacks = callbacks;
    this.#kinds.forEach((kind, index) => (table[slotName(index)] = valueOf(kind, index)));
    return table;
  }
}
