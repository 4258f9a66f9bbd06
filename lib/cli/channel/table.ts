// The figures of `monitor` for one thread of the program. They are rows of numbers in shared memory, which the sampler
// copies into a file as they are. A function's number is that of its row.

export const ROW_LENGTH = 8;
/** The operating system gives memory only to the rows that are used. */
export const MAX_ROWS = 2 ** 20;

// The columns of a function's row. Times are in milliseconds.
export const CALLS = 0;
export const FAILURES = 1;
/** The time of the calls that were timed by the clock and have ended, with their waiting. */
export const TIMED_MS = 2;
export const MAX_MS = 3;
// By the samples: on top of the stack, anywhere on it, and on it with no call that the clock times.
export const SELF_MS = 4;
export const RUNNING_MS = 5;
export const UNTIMED_MS = 6;

// A row can also hold some buckets of a function's histogram. It starts with the function's number, made negative.
export const OWNER = 0;
export const FIRST_BUCKET = 1;
export const BUCKETS = 2;
export const BUCKETS_IN_ROW = ROW_LENGTH - BUCKETS;

export function tableName(thread: string): string {
  return `${thread}.table`;
}
