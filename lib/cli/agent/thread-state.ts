// What one of the program's threads shares with the threads that work for it: Node's for module hooks, and the sampler.
import { MAX_ROWS } from '../channel/table.js';
import { newBindingPrefix } from '../probes/bindings.js';
import type { Settings } from '../protocol.js';

// The indexes of `cells`.
/** The last number that was given to a function, or to a row of the table. */
export const LAST_NUMBER = 0;
/** 1 while the agent's own code runs. Then probes record nothing, and the time is nobody's. */
export const IS_BUSY = 1;
export const WANTS_SOURCE_MAPS = 2;

export interface ThreadState {
  readonly settings: Settings;
  /** The thread's name in the channel. */
  readonly name: string;
  /** What the names of its bindings start with. */
  readonly prefix: string;
  readonly cells: Int32Array;
}

export function newThreadState(settings: Settings, name: string): ThreadState {
  return { settings, name, prefix: newBindingPrefix(), cells: new Int32Array(new SharedArrayBuffer(12)) };
}

/** `undefined` once all are taken. */
export function nextNumber({ cells }: ThreadState): number | undefined {
  // Two threads can be here at once, so one number is kept spare.
  return cells[LAST_NUMBER] < MAX_ROWS - 2 ? Atomics.add(cells, LAST_NUMBER, 1) + 1 : undefined;
}

export function whileBusy<Result>({ cells }: ThreadState, work: () => Result): Result {
  const before = cells[IS_BUSY];
  cells[IS_BUSY] = 1;
  try {
    return work();
  } finally {
    cells[IS_BUSY] = before;
  }
}
