import { CglibError } from '../../../support/error.js';
import { endedError, rolledBackByDriverError } from '../errors.js';
import { checkIsolation } from '../joining.js';
import type { Isolation } from '../settings.js';
import type { Transaction } from '../transaction.js';
import type { Adapter } from './adapter.js';
import { changesSession, controlOf, isolationIn, type Control } from './control.js';
import { ignore } from './hooks.js';
import { checkUsable, send, transactionOn, type Statement } from './statements.js';

export interface LendingAdapter<Handle = unknown> extends Adapter<Handle> {
  /**
   * Gives what `current()` shows in place of the client of a user's `begin`: one whose statements are checked like all
   * others. A driver needs none if its client refuses statements after a failure and after the end.
   */
  lend?(client: object, transaction: Transaction): object;
}

/** A connection from the pool, for statements that come after the commit. */
export interface CheckedOut<Handle> {
  readonly handle: Handle;
  readonly release: () => void;
}

/** Without `outside`, a statement that comes after the commit gets a connection from the lease's `checkOut`. */
type LeaseStatement<Handle, Result> = Omit<Statement<Handle, Result>, 'outside'> & Partial<Statement<Handle, Result>>;

/**
 * What an application holds in place of a connection of its own, when it asks for one inside a transaction. A
 * transaction that it begins on a lease joins the running one, as a marked call would.
 */
export class Lease<Handle> {
  readonly #began: Transaction;
  /** One entry for each `begin` that has not ended. */
  readonly #joined: Transaction[] = [];

  readonly #checkOut: (() => Promise<CheckedOut<Handle>>) | undefined;
  #own: Promise<CheckedOut<Handle>> | undefined;
  #isReleased = false;

  constructor(transaction: Transaction, checkOut?: () => Promise<CheckedOut<Handle>>) {
    this.#began = transaction;
    this.#checkOut = checkOut;
  }

  /** A lease behind the client that `current()` gives. Nobody releases that, so it keeps no connection after the commit. */
  static lent<Handle>(transaction: Transaction, checkOut?: () => Promise<CheckedOut<Handle>>): Lease<Handle> {
    const lease = new Lease(transaction, checkOut);
    lease.release();
    return lease;
  }

  /** A lease that is used inside a `'nested'` call follows that call. */
  get #transaction(): Transaction {
    const current = transactionOn(this.#began.driver.adapter!.source);
    return current?.outermost === this.#began.outermost ? current : this.#began;
  }

  /** Gives the transaction's connection, or nothing after the commit. */
  async handle(): Promise<Handle | undefined> {
    const began = this.#transaction;
    while (began.effective?.isInTransition) await began.effective.ended();
    const transaction = began.effective;
    if (transaction) checkUsable(transaction);
    return transaction?.handle as Handle | undefined;
  }

  /** `nothing` is what the driver gives for a statement with no result, such as `BEGIN`. */
  async send<Result>(statement: LeaseStatement<Handle, Result>, nothing?: Result): Promise<Result> {
    const { sql, inside, outside = () => this.outside(inside) } = statement;
    const control = controlOf(sql, this.#began.driver.adapter!.dialect);
    if (control === undefined || control === 'other') {
      if (!this.#isReleased && changesSession(sql)) this.#refuseCommitWhileHeld();
      return await send(this.#transaction, { ...statement, outside });
    }
    if (await this.control(control, isolationIn(sql))) return nothing!;
    if (this.#isReleased) throw releasedError();
    return await outside();
  }

  /** Runs `work` on a connection that the lease keeps until it is released. */
  async outside<Result>(work: (handle: Handle) => Result | PromiseLike<Result>): Promise<Result> {
    if (!this.#isReleased) return await work((await (this.#own ??= this.#checkOut!())).handle);
    const { handle, release } = await this.#checkOut!();
    try {
      return await work(handle);
    } finally {
      release();
    }
  }

  /** After the commit the lease moves to another connection, where its locks and settings would be missing. */
  #refuseCommitWhileHeld(): void {
    const transaction = this.#began.effective?.outermost;
    if (transaction === undefined) return;
    (transaction.beforeCommit ??= []).push(async () => {
      // A pool releases the connection of a single statement just after that has ended.
      if (!this.#isReleased) await new Promise((resolve) => setTimeout(resolve));
      if (!this.#isReleased) throw heldSessionError();
    });
  }

  /** Gives false if the transaction has been committed, so that the driver has to do this itself. */
  async control(control: Exclude<Control, 'other'>, isolation?: Isolation): Promise<boolean> {
    const joined = control === 'commit' || control === 'rollback' ? this.#joined.pop() : undefined;
    if (joined) {
      if (control === 'rollback') joined.fail(joined.statementError ?? rolledBackByDriverError());
      joined.leave();
      if (control === 'commit' && !joined.isOpen) throw endedError('A commit');
      return true;
    }
    const began = this.#transaction;
    while (began.effective?.isInTransition) await began.effective.ended();
    const transaction = began.effective;
    if (transaction === undefined) return false;
    if (control === 'rollback') return (transaction.fail(rolledBackByDriverError()), true);
    checkUsable(transaction, control === 'commit' ? 'COMMIT' : undefined);
    checkIsolation(transaction, isolation, "The driver's own transaction");
    if (control === 'mode') return true;
    transaction.enter();
    this.#joined.push(transaction);
    return true;
  }

  /** Runs the callback of the driver's own `transaction()` as a joined call. */
  async join<Result>(
    isolation: Isolation | undefined,
    work: () => PromiseLike<Result>,
    outside: () => PromiseLike<Result>,
  ): Promise<Result> {
    if (!(await this.control('begin', isolation))) return await outside();
    try {
      const result = await work();
      if (this.#joined.length > 0) await this.control('commit');
      return result;
    } catch (error) {
      this.#joined.at(-1)?.fail(error);
      this.release();
      throw error;
    }
  }

  /** What was begun and never committed must not be committed with the rest. */
  release(): void {
    while (this.#joined.length > 0) void this.control('rollback');
    if (!this.#isReleased) this.#own?.then(({ release }) => release()).catch(ignore);
    this.#isReleased = true;
  }
}

function heldSessionError(): CglibError {
  return new CglibError(
    'WRONG_PROPAGATION',
    'A connection that was taken from the pool inside this transaction has a lock, a LISTEN or a setting, and is still ' +
      "held. It is the transaction's own connection, which the commit gives back. Release it first, or take it in a " +
      "call with the propagation 'notSupported'.",
  );
}

function releasedError(): CglibError {
  return new CglibError(
    'WRONG_PROPAGATION',
    'This client belonged to a transaction that has been committed, so it cannot begin or end another. Take a new one.',
  );
}
