import type { CallbackTable } from '../plan/plan.js';

export type TableMaker = (slots: Record<string, unknown>) => CallbackTable;

/** The tables of one maker have shapes of their own, which V8 tells apart from those of any other. */
export function createTableMaker(): TableMaker {
  // Vue and its kin wrap plain objects that they read from a reactive instance, but not tagged ones.
  const root = Object.create(null, { [Symbol.toStringTag]: { value: 'CglibCallbacks' } }) as object;
  // What a constructor makes has room for more slots inside the object than what Object.create makes.
  function Table(): void {}
  Table.prototype = root;
  return (slots) => Object.assign(new (Table as unknown as new () => CallbackTable)(), slots);
}
