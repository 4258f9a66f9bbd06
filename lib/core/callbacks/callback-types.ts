import type { CallbackTable } from '../../plan/plan.js';
import type { TableMaker } from '../../bind/callback-table.js';
import { checkList } from '../../support/checks.js';
import { CglibError } from '../../support/error.js';
import { valueLabel } from '../../support/labels.js';
import type { CallbackKind } from './kind.js';
import { kindOf, slotName } from './kinds.js';

interface Entry {
  readonly callback: unknown;
  readonly slots: Record<string, unknown>;
}

/** The kinds of callback that a class was generated for, by index. It builds that class's tables. */
export class CallbackTypes {
  readonly isPerInstance: boolean;
  readonly #kinds: readonly CallbackKind[];
  readonly #className: string;
  readonly #makeTable: TableMaker;

  constructor(kinds: readonly CallbackKind[], className: string, makeTable: TableMaker) {
    this.#makeTable = makeTable;
    this.#kinds = kinds;
    this.#className = className;
    this.isPerInstance = kinds.some((kind) => kind.isPerInstance);
  }

  get size(): number {
    return this.#kinds.length;
  }

  /** For callbacks that are known to fit. */
  tableOf(callbacks: readonly unknown[]): CallbackTable {
    return this.#tableFrom(callbacks.map((callback, index) => this.#entry(callback, index)));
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
    return this.#tableFrom(entriesOf(table).with(index, this.#entry(callback, index)));
  }

  callbacksIn(table: CallbackTable | undefined): unknown[] {
    return table ? entriesOf(table).map(({ callback }) => callback) : [];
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
    const kind = kindOf(callback, subject);
    if (kind === this.#kinds[index]) return;
    throw new CglibError(
      'INVALID_CALLBACK',
      `${subject} must be of the kind ${this.#kinds[index].name}, not ${kind.name}, because the class was generated ` +
        'for that kind. Use a new Enhancer to change it.',
    );
  }

  #entry(callback: unknown, index: number): Entry {
    return { callback, slots: this.#kinds[index].slotsOf(callback as never, slotName(index)) };
  }

  #tableFrom(entries: readonly Entry[]): CallbackTable {
    const slots = { entries };
    for (const entry of entries) Object.assign(slots, entry.slots);
    return this.#makeTable(slots);
  }
}

function entriesOf(table: CallbackTable): readonly Entry[] {
  return table.entries as readonly Entry[];
}
