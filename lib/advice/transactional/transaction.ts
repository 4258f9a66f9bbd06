import type { Method } from '../../index.js';
import { CglibError } from '../../support/error.js';
import { abortedSignalOf, type Attempt } from '../resilient/attempt.js';

/** While it is `'ending'`, the work is over and the driver is committing or rolling back. */
type State = 'open' | 'ending' | 'committed' | 'rolledBack';

/** How a transaction ended. It is `'unknown'` when the connection was lost during the commit. */
export type Outcome = 'committed' | 'rolledBack' | 'unknown';

/** The state of one transaction, or of one savepoint inside it. Releasing a savepoint counts as its commit. */
export class Transaction {
  /** Stands for the `transactional()` advisor that began it. */
  readonly owner: object;
  readonly client: unknown;
  /** For a savepoint, the transaction or savepoint that encloses it. */
  readonly parent: Transaction | undefined;
  state: State = 'open';
  /** The savepoint that has the connection now. Others wait for their turn. */
  savepoint: { readonly ended: Promise<unknown>; cancel(): void } | undefined;
  /** Counts the calls made from this transaction whose writes do not depend on its commit, such as `'requiresNew'`. */
  independentCalls = 0;
  #failure: { readonly cause: unknown } | undefined;
  #hooks: (() => unknown)[] | undefined;
  #onSettled: ((outcome: Outcome) => unknown)[] | undefined;
  #onEnd: (() => void)[] | undefined;
  /** Joined calls that are still running under a policy. */
  #attempts: Attempt[] | undefined;

  constructor(owner: object, client: unknown, parent: Transaction | undefined) {
    this.owner = owner;
    this.client = client;
    this.parent = parent;
  }

  /**
   * The transaction that work which began here belongs to now: this one, or for a savepoint that has been released,
   * its parent. After the outermost commit there is none.
   */
  get effective(): Transaction | undefined {
    return this.state === 'committed' ? this.parent?.effective : this;
  }

  get outermost(): Transaction {
    return this.parent?.outermost ?? this;
  }

  /** Whether statements may still be sent. */
  get isOpen(): boolean {
    return this.state === 'open' && (this.parent?.isOpen ?? true);
  }

  /** Whether the outermost transaction has yet to be committed or rolled back. */
  get isUndecided(): boolean {
    const { state } = this.outermost;
    return state === 'open' || state === 'ending';
  }

  /** Runs work that shares this transaction. If the work fails, the transaction can only be rolled back. */
  async join(work: () => unknown, attempt: Attempt | undefined): Promise<unknown> {
    if (attempt) (this.#attempts ??= []).push(attempt);
    try {
      const result = await work();
      abortedSignalOf(attempt)?.throwIfAborted();
      return result;
    } catch (cause) {
      this.#failure ??= { cause };
      throw cause;
    } finally {
      if (attempt) this.#attempts!.splice(this.#attempts!.lastIndexOf(attempt), 1);
    }
  }

  /** A joined call that has timed out counts as failed, although it is still running: it has done half of its writes. */
  checkNotRollbackOnly(subject: Method | string): void {
    const aborted = this.#attempts?.map(abortedSignalOf).find(Boolean);
    if (aborted) this.#failure ??= { cause: aborted.reason };
    if (this.#failure === undefined) return;
    throw new CglibError(
      'ROLLBACK_ONLY',
      `${String(subject)} cannot succeed, because a call that joined its transaction has failed: see the cause. ` +
        "To go on after such a failure, give the call that fails the propagation 'nested'.",
      this.#failure,
    );
  }

  /** Keeps `hook` for after the outermost commit. It is dropped if this work is rolled back, and must not throw. */
  afterCommit(hook: () => unknown): void {
    const transaction = this.effective;
    if (transaction === undefined) hook();
    else if (transaction.state !== 'rolledBack') (transaction.#hooks ??= []).push(hook);
  }

  /**
   * Keeps `work` until the outermost transaction has its outcome. It runs before any hook, and the outermost call waits
   * for it. Call this only while the transaction is undecided. A failure of `work` is ignored.
   */
  onSettled(work: (outcome: Outcome) => unknown): void {
    (this.outermost.#onSettled ??= []).push(work);
  }

  /** Settles when the driver has committed or rolled back. */
  ended(): Promise<void> {
    return new Promise((resolve) => (this.#onEnd ??= []).push(resolve));
  }

  async end(state: 'committed' | 'rolledBack'): Promise<void> {
    const hooks = this.#hooks;
    this.state = state;
    this.#hooks = undefined;
    if (this.#onSettled) await Promise.allSettled(this.#onSettled.splice(0).map(async (work) => work(state)));
    hooks?.forEach((hook) => this.afterCommit(hook));
    this.#onEnd?.forEach((resolve) => resolve());
  }
}

export function endedError(subject: Method | string): CglibError {
  return new CglibError(
    'TRANSACTION_ENDED',
    `${String(subject)} was called from a transaction that has ended. Await every call before the transactional ` +
      'method returns; Promise.all does not wait for the others when one fails. For later work, use afterCommit().',
  );
}
