// Learning how a promise settles, when the program holds that promise too. A `then` of ours would count as handling it,
// and Node would no longer end the process for a rejection that the program ignores. A new promise in its place would do
// the opposite, and report a rejection that the method has handled.
import type { AnyFunction, Members } from '../../support/types.js';
import { parentOf } from '../../support/values.js';
import { canListenUnseen, listenUnseen } from './unseen-listeners.js';
import type { End } from './watch.js';

/** The promises that `followQuietly` made, and whether each was rejected quietly. */
const failedQuietly = new WeakMap<object, boolean>();

/**
 * Tells `end` how a promise settles. Handlers on `successor` count as handlers on the promise. It gives `false` for an
 * object that only looks like a promise, such as an ES Proxy around one.
 */
export function listenToPromise(promise: object, end: End, successor?: object): boolean {
  const listen = (): void =>
    void Reflect.apply((parentOf(promise) as Members).then as AnyFunction, promise, [
      (value: unknown) => end({ ok: true, value }),
      (error: unknown) => end({ ok: false, error }),
    ]);
  try {
    if (canListenUnseen(promise)) listenUnseen(promise, { listen, end }, successor);
    else listen();
    return true;
  } catch {
    return false;
  }
}

/** What advice makes of an outcome. It gives the value, or a promise of it, or throws the error. */
type Leave = (isValue: boolean, outcome: unknown) => unknown;

/** Runs `leave` beside a promise that the caller gets. An error of its own cannot reach the caller, and is left unhandled. */
export function runBeside(promise: Promise<unknown>, leave: Leave): void {
  const run = async (isValue: boolean, outcome: unknown): Promise<void> => {
    try {
      const result = leave(isValue, outcome);
      // Awaiting a value would read its `then`.
      if (!isValue) await result;
    } catch (thrown) {
      if (isValue || !Object.is(thrown, outcome)) throw thrown;
    }
  };
  listenToPromise(promise, (end) => void run(end.ok, end.ok ? end.value : end.error));
}

/**
 * Gives a new promise of what `leave` makes of the outcome. If the caller ignores it, the method's own error is reported
 * only as it would have been without advice. An error of advice is always reported, since nobody else has heard of it.
 */
export function followQuietly(promise: Promise<unknown>, leave: Leave): Promise<unknown> {
  let resolve!: (value: unknown) => void;
  let reject!: (error: unknown) => void;
  const next = new Promise((...settlers) => ([resolve, reject] = settlers));
  failedQuietly.set(next, false);

  const settle = async (isValue: boolean, outcome: unknown): Promise<void> => {
    try {
      const result = leave(isValue, outcome);
      resolve(isValue ? result : await result);
    } catch (thrown) {
      // Where listening has handled `promise`, an error of advice further in has only `next` left to be reported by.
      const isReportedElsewhere = canListenUnseen(promise) || failedQuietly.get(promise) !== false;
      if (!isValue && Object.is(thrown, outcome) && isReportedElsewhere) {
        failedQuietly.set(next, true);
        next.catch(() => {});
      }
      reject(thrown);
    }
  };
  const end: End = (outcome) => void settle(outcome.ok, outcome.ok ? outcome.value : outcome.error);
  if (!listenToPromise(promise, end, next)) resolve(promise);
  return next;
}

export function isQuiet(promise: Promise<unknown>): boolean {
  return failedQuietly.has(promise);
}
