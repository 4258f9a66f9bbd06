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

/**
 * `step` follows any call. The others are for `monitor` alone, and for synchronous functions:
 *
 * - `count` and `uncount` are for a function that cannot return a promise.
 * - `enter` and `leave` are for one that can. `time` takes the place of `enter` where every call is timed.
 * - `fail` takes the place of `uncount` or `leave`.
 */
export type Binding = 'step' | 'count' | 'uncount' | 'enter' | 'time' | 'leave' | 'fail';

/** Each thread has a prefix of its own, because it numbers its functions by itself. */
export function newBindingPrefix(): string {
  return `CGLIB$${Math.random().toString(36).slice(2, 8)}$`;
}
