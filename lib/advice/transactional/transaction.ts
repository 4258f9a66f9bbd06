import { abortedSignalOf, type Attempt } from '../resilient/attempt.js';
import type { Driver } from './driver.js';
import { rollbackOnlyError, type Subject } from './errors.js';
import type { Isolation } from './settings.js';
import { Turns } from './turns.js';

/** How a transaction ended. It is `'unknown'` when the connection was lost during the commit. */
export type Outcome = 'committed' | 'rolledBack' | 'unknown';

/** A `'pending'` transaction stands in for one that may yet begin: see `propagateIfAsync`. */
type State = 'pending' | 'open' | 'committing' | 'rollingBack' | Outcome;

interface Hook {
  /** The outcome of the outermost transaction for which the hook runs. */
  readonly on: Outcome | 'any';
  readonly run: () => void;
}

/** The state of one transaction, or of one savepoint inside it. Releasing a savepoint counts as its commit. */
export class Transaction {
  readonly driver: Driver;
  /** For a savepoint, the transaction or savepoint that encloses it. */
  parent: Transaction | undefined;
  state: State;
  client: unknown;
  /** What `current()` gives for that client. */
  lentClient: unknown;
  /** The connection, as the adapter knows it. */
  handle: unknown;
  isolation: Isolation | undefined;
  /** The savepoint that has the connection now. */
  savepoint: { current: Transaction | undefined } | undefined;
  /** Ends the work with an error, without waiting for it. */
  interrupt: ((error: unknown) => void) | undefined;
  /** Counts the joined calls and the statements that have begun and not ended. The commit waits for them. */
  running = 0;
  /** A statement has failed or has gone unseen, so the database must be asked whether the transaction is still alive. */
  isInDoubt = false;
  /** The error of the first statement that failed since the last one that succeeded. */
  statementError: unknown;
  /** The error for the caller, if a statement has ended the transaction in a way that cannot be told. */
  unknownOutcome: Error | undefined;
  beforeCommit: (() => unknown)[] | undefined;
  #failure: { readonly cause: unknown } | undefined;
  /** No further statement may be sent. If the database has rolled back by itself, it would be committed alone. */
  #loss: { readonly cause: unknown } | undefined;
  #turns: Turns | undefined;
  #hooks: Hook[] | undefined;
  #onSettled: ((outcome: Outcome) => unknown)[] | undefined;
  #onEnd: (() => void)[] | undefined;
  #onProgress: (() => void) | undefined;
  /** Joined calls that are still running under a policy. */
  #attempts: Attempt[] | undefined;

  constructor(driver: Driver, state: State, parent?: Transaction) {
    this.driver = driver;
    this.state = state;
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

  /** Whether work has to wait for `ended()` to learn where it belongs. */
  get isInTransition(): boolean {
    return this.state === 'committing' || this.state === 'pending';
  }

  /** Whether the outermost transaction has yet to be committed or rolled back. */
  get isUndecided(): boolean {
    const { state, isInTransition } = this.outermost;
    return state === 'open' || state === 'rollingBack' || isInTransition;
  }

  /** Statements and savepoints take turns, because a savepoint's rollback would undo whatever ran beside it. */
  get turns(): Turns {
    return (this.#turns ??= new Turns());
  }

  /** Whether another statement, or the end of the transaction, waits for nothing but the statement that is running. */
  get isBlocked(): boolean {
    return this.turns.isAwaited || (this.#onProgress !== undefined && this.running === 1);
  }

  enter(attempt?: Attempt): void {
    this.running++;
    if (attempt) (this.#attempts ??= []).push(attempt);
  }

  leave(attempt?: Attempt): void {
    if (attempt) this.#attempts!.splice(this.#attempts!.lastIndexOf(attempt), 1);
    if (--this.running === 0) this.#onProgress?.();
  }

  /** Settles when nothing is running any more, or when there is a failure that makes waiting pointless. */
  progress(): Promise<void> {
    return new Promise((resolve) => (this.#onProgress = resolve));
  }

  /** From now on the transaction can only be rolled back. */
  fail(cause: unknown): void {
    this.#failure ??= { cause };
    this.#onProgress?.();
  }

  /** The outermost transaction is beyond saving, even by a savepoint's rollback. */
  lose(cause: unknown): void {
    this.outermost.#loss ??= { cause };
    this.outermost.fail(cause);
  }

  /** Whether `error` only says that this transaction had failed before. */
  isRefusal(error: unknown): boolean {
    const { code, cause } = Object(error) as { code?: unknown; cause?: unknown };
    return code === 'ROLLBACK_ONLY' && this.#failure !== undefined && cause === this.#failure.cause;
  }

  checkNotLost(subject: Subject): void {
    const loss = this.outermost.#loss;
    if (loss) throw rollbackOnlyError(subject, loss.cause);
  }

  /** A joined call that has timed out counts as failed, although it is still running: it has done half of its writes. */
  checkNotRollbackOnly(subject: Subject): void {
    const aborted = this.#attempts?.map(abortedSignalOf).find(Boolean);
    if (aborted) this.fail(aborted.reason);
    if (this.#failure) throw rollbackOnlyError(subject, this.#failure.cause);
    if (this.parent) this.checkNotLost(subject);
  }

  /** Keeps `run` for the end of the outermost transaction, if the work of this one ends as `on` says. It must not throw. */
  addHook(on: Hook['on'], run: () => void): void {
    const { state, parent } = this;
    if (state !== 'committed' && state !== 'rolledBack' && state !== 'unknown') (this.#hooks ??= []).push({ on, run });
    else if (parent && state === 'committed') parent.addHook(on, run);
    else if (on !== state && on !== 'any') return;
    else if (parent) parent.addHook('any', run);
    else run();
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

  /** Gives a promise only if there is work of `onSettled` to wait for. */
  end(outcome: Outcome): Promise<void> | undefined {
    const { parent, beforeCommit } = this;
    const settling = this.#onSettled;
    this.state = outcome;
    this.interrupt = this.beforeCommit = this.#onSettled = undefined;
    this.#onEnd?.forEach((resolve) => resolve());
    // Promises and clients keep their async context. A method that schedules itself would keep all its transactions.
    this.#onEnd = this.#onProgress = undefined;
    if (outcome === 'committed') this.client = this.lentClient = this.handle = undefined;
    if (parent && outcome === 'committed') beforeCommit?.forEach((hook) => (parent.beforeCommit ??= []).push(hook));
    const isLeftToParent = parent?.isUndecided;
    if (isLeftToParent) settling?.forEach((work) => parent.onSettled(work));
    if (isLeftToParent || !settling) return void this.#releaseHooks();
    return Promise.allSettled(settling.map(async (work) => await work(outcome))).then(() => this.#releaseHooks());
  }

  #releaseHooks(): void {
    const hooks = this.#hooks;
    this.#hooks = undefined;
    hooks?.forEach(({ on, run }) => this.addHook(on, run));
  }
}
