import type { Loader } from '../load/loader.js';
import type { ClassPlan } from '../plan/plan.js';

export type TableMaker = () => Record<string, unknown>;

let sharedMaker: TableMaker | undefined;

/**
 * Generated code is a class's own, and is fastest on tables of a shape that no other class has. Closures share
 * their code, and are fastest when they see few shapes.
 */
export function tableMakerFor({ members }: ClassPlan, loader: Loader): TableMaker {
  const hasOwnCode = loader.generates && members.some(({ isShared }) => !isShared);
  return hasOwnCode ? createTableMaker() : (sharedMaker ??= createTableMaker());
}

function createTableMaker(): TableMaker {
  // Vue and its kin wrap plain objects that they read from a reactive instance, but not tagged ones.
  const root = Object.create(null, { [Symbol.toStringTag]: { value: 'CglibCallbacks' } }) as object;
  // What a constructor makes has room for more slots inside the object than what Object.create makes.
  function Table(): void {}
  Table.prototype = root;
  return () => new (Table as unknown as new () => Record<string, unknown>)();
}
