// One call's way through one policy.
import { captureContext, type ContextRunner } from '../../support/async-context.js';
import { isThenable } from '../../support/values.js';
import { cacheListener } from '../cache-listener.js';
import { currentScope, inScope, type Scope } from '../scope.js';
import { abortedSignalOf, endAttempt, liveAttempts, onGiveUp, type Attempt } from './attempt.js';

/** Anything with cockatiel's `execute`: a retry, a timeout, a circuit breaker, a bulkhead, or several in one. */
export interface Policy {
  /** Calls `attempt` as often as it sees fit. `signal` aborts when an enclosing policy has given up. */
  execute(
    attempt: (context?: { readonly signal?: AbortSignal | undefined }) => Promise<unknown>,
    signal?: AbortSignal,
  ): PromiseLike<unknown>;
}

interface Started {
  readonly attempt: Attempt;
  readonly result: Promise<unknown>;
}

export class PolicyRun {
  readonly #call: Attempt['call'];
  readonly #work: () => unknown;
  readonly #scope = currentScope();
  readonly #outer: Attempt | undefined;
  /** A bulkhead starts a queued call from the call that made room for it, which may belong to another user's request. */
  readonly #inCallersContext: ContextRunner = captureContext() ?? ((run) => run());
  readonly #started: Started[] = [];
  #running = 0;
  /** What takes our listeners off the policies' signals. */
  readonly #releases: (() => void)[] = [];
  /** An attempt that was started before the policy asked for one. */
  #early: (Started & { readonly follow: () => void }) | undefined;
  #firstFailure: { readonly error: unknown } | undefined;

  constructor(call: Attempt['call'], work: () => unknown) {
    this.#call = call;
    this.#work = work;
    // A method that has timed out may have scheduled its own next run, which deserves a fresh start.
    const enclosing = liveAttempts(this.#scope.attempt);
    const isEarlierRun = (each: Attempt): boolean => each.call.method === call.method && each.call !== call;
    const hasTimedOut = enclosing.some((each) => isEarlierRun(each) && each.signal?.aborted);
    this.#outer = enclosing[hasTimedOut ? enclosing.map(isEarlierRun).lastIndexOf(true) + 1 : 0];
  }

  /** Starts a method that may be synchronous. A plain result is given as it is, and the policy never hears of the call. */
  runIfAsync(policy: Policy): unknown {
    const [attempt, follow] = this.#newAttempt(undefined, true);
    let result: unknown;
    try {
      result = inScope(scopeOf(this.#scope, attempt), () => {
        const given = this.#work();
        return isThenable(given) ? this.#track(attempt, async () => await given) : given;
      });
    } finally {
      if (this.#started.length === 0) endAttempt(attempt);
    }
    if (this.#started.length === 0) return result;
    this.#early = { ...this.#started[0], follow };
    return this.run(policy);
  }

  async run(policy: Policy): Promise<unknown> {
    const outer = this.#outer;
    const enclosing = outer && new AbortController();
    if (enclosing) this.#forward(outer, enclosing);
    try {
      const executing = policy.execute((context) => this.#next(context?.signal), enclosing?.signal);
      let value: unknown;
      let failure: { readonly error: unknown } | undefined;
      try {
        value = await executing;
      } catch (error) {
        failure = { error };
      }
      // The policy's verdict cannot undo a commit, nor a call that had started before the policy could refuse it.
      const standing = this.#early ?? (this.#hasCommits() ? await this.#standing() : undefined);
      if (standing) return await standing.result;
      if (failure) throw failure.error;
      return value;
    } finally {
      this.#releases.forEach((release) => release());
      for (const { attempt, result } of this.#started) {
        if (attempt.isOver) continue;
        const ended = Promise.allSettled([result]).then(() => endAttempt(attempt));
        if (this.#running > 0) cacheListener.onLateWork?.(ended);
      }
    }
  }

  #next(signal: AbortSignal | undefined): Promise<unknown> {
    const early = this.#early;
    if (early) {
      this.#early = undefined;
      early.attempt.signal = signal;
      early.follow();
      return early.result;
    }
    if (!this.#hasCommits()) return this.#start(signal);
    return this.#standing().then((standing) => standing?.result ?? (signal?.throwIfAborted(), this.#start(signal)));
  }

  #hasCommits(): boolean {
    return this.#started.some(({ attempt }) => !attempt.isOver && attempt.commits?.size);
  }

  /** The attempt whose commit was too late to be stopped, or may have succeeded. It is the call's only result. */
  async #standing(): Promise<Started | undefined> {
    for (const started of this.#started) {
      if ((await Promise.all([...(started.attempt.commits ?? [])])).includes(true)) return started;
    }
    return undefined;
  }

  #start(signal: AbortSignal | undefined): Promise<unknown> {
    const [attempt] = this.#newAttempt(signal, false);
    const run = (): Promise<unknown> => this.#track(attempt, this.#work);
    return this.#inCallersContext(() => inScope(scopeOf(this.#scope, attempt), run)) as Promise<unknown>;
  }

  #track(attempt: Attempt, work: () => unknown): Promise<unknown> {
    this.#running++;
    const result = (async () => {
      try {
        const value = await work();
        if (!attempt.signal?.aborted) endAttempt(attempt);
        return value;
      } catch (error) {
        // A call that has joined a transaction spoils it with its first failure. Only that error tells the policy of the
        // call that began the transaction whether to try again.
        const isAftermath = this.#scope.transactions.some((transaction) => transaction.isRefusal(error));
        this.#firstFailure ??= { error };
        throw isAftermath ? this.#firstFailure.error : error;
      } finally {
        this.#running--;
      }
    })();
    result.catch(() => {});
    this.#started.push({ attempt, result });
    return result;
  }

  /**
   * The method gets a signal of its own, because the policy's aborts after a success too, which would cut off a response
   * that is still being read. The function that comes with the attempt connects the two once the policy's is known.
   */
  #newAttempt(signal: AbortSignal | undefined, isEarly: boolean): [Attempt, () => void] {
    let controller: AbortController | undefined;
    const follow = (): void => controller && this.#forward(attempt, controller);
    const ownSignal = (): AbortSignal | undefined => {
      if (!controller && (attempt.signal || isEarly)) {
        controller = new AbortController();
        follow();
      }
      return controller?.signal;
    };
    const attempt: Attempt = { call: this.#call, signal, outer: this.#outer, isOver: false, ownSignal };
    return [attempt, follow];
  }

  #forward(attempt: Attempt, controller: AbortController): void {
    const aborted = abortedSignalOf(attempt);
    if (aborted) controller.abort(aborted.reason);
    else this.#releases.push(onGiveUp(attempt, (reason) => controller.abort(reason)));
  }
}

function scopeOf({ transactions, suspended }: Scope, attempt: Attempt): Scope {
  return { transactions, attempt, suspended };
}
