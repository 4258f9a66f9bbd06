/** One run of a method under a policy. */
export interface Attempt {
  readonly signal: AbortSignal | undefined;
  /** The attempt of an enclosing `@Resilient` call. */
  readonly outer: Attempt | undefined;
  /** The method gave its result in time. cockatiel aborts the signal after that as well, which then means nothing. */
  hasSucceeded: boolean;
}

/** The signals that still count for work that began in this attempt, innermost first. */
export function signalsOf(attempt: Attempt | undefined): AbortSignal[] {
  const signals: AbortSignal[] = [];
  for (; attempt; attempt = attempt.outer) if (attempt.signal && !attempt.hasSucceeded) signals.push(attempt.signal);
  return signals;
}

/** The signal that says that a policy has given up on this work, and may be trying it again. */
export function abortedSignalOf(attempt: Attempt | undefined): AbortSignal | undefined {
  return attempt && signalsOf(attempt).find((signal) => signal.aborted);
}

/**
 * A signal for a policy that runs inside `attempt`: it aborts when an enclosing policy gives up, but not after a success.
 * `release` takes its listeners off the enclosing signals, which may live as long as the program.
 */
export function followAttempt(attempt: Attempt): { signal: AbortSignal; release: () => void } {
  const controller = new AbortController();
  const signals = signalsOf(attempt);
  const onAbort = (): void => {
    const aborted = abortedSignalOf(attempt);
    if (aborted) controller.abort(aborted.reason);
  };
  for (const signal of signals) signal.addEventListener('abort', onAbort);
  onAbort();
  return {
    signal: controller.signal,
    release: () => signals.forEach((signal) => signal.removeEventListener('abort', onAbort)),
  };
}
