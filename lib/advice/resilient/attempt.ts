/** One run of a method under a policy. */
export interface Attempt {
  /** The same for all attempts and policies of one call. */
  readonly call: { readonly method: object };
  /** The policy's signal. */
  signal: AbortSignal | undefined;
  /** The attempt of an enclosing `@Resilient` call. */
  outer: Attempt | undefined;
  /**
   * The signal means nothing any more: the method gave its result in time, or both it and its policy have ended.
   * cockatiel aborts the signal then too.
   */
  isOver: boolean;
  /** For each commit that is under way or has to stand: whether running the method again could write twice. */
  commits?: Set<Promise<boolean>>;
  /** Gives the signal that the method sees. */
  ownSignal: (() => AbortSignal | undefined) | undefined;
}

export function endAttempt(attempt: Attempt): void {
  attempt.isOver = true;
  // Both can hold the caller's async context, and with it all earlier runs of a method that schedules itself.
  attempt.signal = attempt.ownSignal = undefined;
}

/** The attempts that still count for work that began in this one, innermost first. */
export function liveAttempts(attempt: Attempt | undefined): Attempt[] {
  const attempts: Attempt[] = [];
  for (; attempt; attempt = attempt.outer) {
    // Without this, a method that schedules its own next run would keep all earlier runs alive.
    while (attempt.outer?.isOver) attempt.outer = attempt.outer.outer;
    if (!attempt.isOver) attempts.push(attempt);
  }
  return attempts;
}

/** The signal that says that a policy has given up on this work, and may be trying it again. */
export function abortedSignalOf(attempt: Attempt | undefined): AbortSignal | undefined {
  return attempt && liveAttempts(attempt).find(({ signal }) => signal?.aborted)?.signal;
}

/**
 * Calls `listener` when a policy gives up on this work, but not after a success. The function that this gives takes the
 * listener off the signals, which may live as long as the program.
 */
export function onGiveUp(attempt: Attempt, listener: (reason: unknown) => void): () => void {
  const signals = liveAttempts(attempt).flatMap(({ signal }) => signal ?? []);
  const onAbort = (): void => {
    const aborted = abortedSignalOf(attempt);
    if (aborted) listener(aborted.reason);
  };
  const releases = signals.map((signal) => listen(signal, onAbort));
  return () => releases.forEach((release) => release());
}

const listeners = new WeakMap<AbortSignal, { readonly all: Set<() => void>; readonly dispatch: () => void }>();

/** All our listeners share one on the signal. Node warns of a leak from the eleventh, and cockatiel shares a signal. */
function listen(signal: AbortSignal, listener: () => void): () => void {
  const all = listeners.get(signal)?.all ?? new Set();
  const dispatch = listeners.get(signal)?.dispatch ?? (() => all.forEach((each) => each()));
  listeners.set(signal, { all, dispatch });
  if (all.add(listener).size === 1) signal.addEventListener('abort', dispatch);
  return () => {
    if (all.delete(listener) && all.size === 0) signal.removeEventListener('abort', dispatch);
  };
}

/** Tells the attempts that a commit is on its way, which no timeout can stop. The function that this gives takes its outcome. */
export function noteCommit(innermost: Attempt): (outcome: 'committed' | 'rolledBack' | 'unknown') => void {
  const reporters = liveAttempts(innermost).map((attempt) => {
    let report!: (stands: boolean) => void;
    const commit = new Promise<boolean>((resolve) => (report = resolve));
    (attempt.commits ??= new Set()).add(commit);
    return (outcome: string): void => {
      const stands = outcome === 'unknown' || (outcome === 'committed' && attempt.signal?.aborted === true);
      if (!stands) attempt.commits!.delete(commit);
      report(stands);
    };
  });
  return (outcome) => reporters.forEach((report) => report(outcome));
}
