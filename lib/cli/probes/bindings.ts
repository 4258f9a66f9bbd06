// What probes call. These are constants of the global scope, which are no properties of `globalThis`, so the program
// does not come across them. They exist before any module runs, and V8 compiles them into the code that uses them.

/** What a probe tells the binding `step`. */
export const STEPS = {
  enter: 0,
  enterGenerator: 1,
  enterAsyncGenerator: 2,
  pause: 3,
  /** A pause in which the call iterates over something, with `yield*` or `for await`. */
  delegate: 4,
  resume: 5,
  fail: 6,
  return: 7,
  /** An async function returns, and its own promise can be followed. */
  resolve: 8,
  /** A generator is done, or is closed. */
  finish: 9,
  /** Gives an object that pauses or resumes the call when it is disposed of. */
  pauseOnDisposal: 10,
  resumeOnDisposal: 11,
} as const;

/** Under `monitor`, a synchronous call is known by its depth in the stack. This is added to that of a call that is timed. */
export const TIMED = 2 ** 24;

/**
 * `step` follows any call. The others are for `monitor` alone, and for synchronous functions:
 *
 * - `rows` is the thread's table, and `stack` is its stack of functions' numbers. A plain call only writes to these.
 * - `neverWaits` tells the functions whose calls need no clock at their start. `isPromise` is Node's.
 * - `time` begins a call that is timed. `leave` ends one that is timed, or that returns a promise.
 * - `fail` ends a call that throws.
 * - `generatorStep` takes the place of `step` for a generator that is only counted.
 */
export type Binding =
  'step' | 'generatorStep' | 'rows' | 'stack' | 'neverWaits' | 'isPromise' | 'time' | 'leave' | 'fail';

/** Each thread has a prefix of its own, because it numbers its functions by itself. */
export function newBindingPrefix(): string {
  return `CGLIB$${Math.random().toString(36).slice(2, 8)}$`;
}
