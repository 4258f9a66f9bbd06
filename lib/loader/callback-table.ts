import type { CallbackTable } from '../codegen/plan.js';

export type TableMaker = (slots: Record<string, unknown>) => CallbackTable;

/**
 * Each generated class gets tables of a shape of their own, so that what V8 learns about one class's callbacks
 * is not spoilt by another's.
 */
export function tableMaker(): TableMaker {
  // Vue and its kin wrap plain objects that they read from a reactive instance, but not tagged ones.
  const root = Object.create(null, { [Symbol.toStringTag]: { value: 'CglibCallbacks' } }) as object;
  return (slots) => Object.assign(Object.create(root) as CallbackTable, slots);
}
