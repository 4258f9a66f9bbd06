// What the threads of a process and its sampler agree on.
import type { ThreadState } from './thread-state.js';

/** The name of their BroadcastChannel, and the key of the {@link SamplerLink} in a worker's environment data. */
export const SAMPLER = 'cglib-ts sampler';

// The indexes of `requests`. A request asks the sampler to take its messages and to write every table.
export const ASKED = 0;
export const DONE = 1;

export interface SamplerLink {
  readonly requests: Int32Array;
  /** The ids of the thread and of those that started it. It ends when any of them does. */
  readonly lineage: readonly number[];
}

export interface SampledThread {
  readonly state: ThreadState;
  readonly lineage: readonly number[];
  readonly rows: Float64Array;
  readonly stack: Int32Array;
}

export type SamplerMessage = SampledThread | { readonly endedThreadId: number };
