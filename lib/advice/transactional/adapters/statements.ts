// Sends an application's statements into the transaction of their caller. Every adapter's hooks end here.
import { CglibError } from '../../../support/error.js';
import { EMPTY_SCOPE, currentScope, inScope } from '../../scope.js';
import { endedError, noConnectionError, rolledBackByDriverError, savepointOpenError } from '../errors.js';
import { checkIsolation } from '../joining.js';
import type { Isolation } from '../settings.js';
import type { Transaction } from '../transaction.js';
import { controlOf, isolationIn, type Control } from './control.js';
import { checkAlive } from './dialects.js';

const STATEMENT = 'A statement';

/** The two places where a statement can run. */
export interface Statement<Handle, Result> {
  /** Its text, where the application wrote it. */
  readonly sql?: unknown;
  /** Its errors do not reach the promise that `inside` gives, as with a stream. */
  readonly isUnseen?: boolean;
  inside(handle: Handle): Result | PromiseLike<Result>;
  /** For a statement that comes after the commit. */
  outside(): Result | PromiseLike<Result>;
}

/** The transaction that the caller's statements on this source belong to. It may have failed. */
export function transactionOn(source: object): Transaction | undefined {
  const { transactions } = currentScope();
  for (let index = transactions.length - 1; index >= 0; index--) {
    const began = transactions[index];
    const transaction = began.driver.adapter?.source === source ? began.effective : undefined;
    // A user's `begin` that hands over the connection itself has made that connection the transaction.
    if (transaction && !(transaction.driver.hasOwnBegin && transaction.client === transaction.driver.connection)) {
      return transaction;
    }
  }
  return undefined;
}

/** A transaction that holds a connection of this source while the caller runs outside it. */
export function suspendedOn(source: object): Transaction | undefined {
  return currentScope().suspended?.find(({ driver, isUndecided }) => isUndecided && driver.adapter?.source === source);
}

/** Takes a connection for work outside any transaction. `giveBack` is for one that comes too late. */
export function acquireOutside<Connection>(
  source: object,
  acquire: () => Promise<Connection>,
  giveBack: (connection: Connection) => unknown,
): Promise<Connection> {
  const maxWait = suspendedOn(source)?.driver.maxWait;
  // A new socket keeps the context in which it was made, and would show it to the callbacks of later users.
  const acquired = inScope(EMPTY_SCOPE, acquire);
  if (maxWait === undefined) return acquired;
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => {
      reject(noConnectionError(STATEMENT, maxWait));
      acquired.then(giveBack).catch(() => {});
    }, maxWait);
    acquired.finally(() => clearTimeout(timer)).then(resolve, reject);
  });
}

/** Gives the open transaction that work which began in `began` belongs to, or nothing after the commit. */
async function settledPlaceOf(began: Transaction): Promise<Transaction | undefined> {
  while (began.effective?.isInTransition) await began.effective.ended();
  return began.effective;
}

export function checkUsable(transaction: Transaction, sql?: unknown): void {
  if (!transaction.isOpen) throw endedError(STATEMENT);
  transaction.checkNotLost(STATEMENT);
  if (transaction.handle === undefined) throw foreignClientError();
  if (controlOf(sql, transaction.driver.adapter!.dialect)) throw wouldCommitError();
}

/** Statements run one at a time, so that none follows a failure after which the database has left the transaction. */
export async function send<Handle, Result>(began: Transaction, statement: Statement<Handle, Result>): Promise<Result> {
  while (began.effective?.isInTransition) await began.effective.ended();
  const transaction = began.effective;
  if (transaction === undefined) return await statement.outside();
  checkUsable(transaction, statement.sql);
  transaction.enter();
  try {
    const turn = transaction.turns.take();
    if (turn) await waitForTurn(transaction, turn);
    try {
      checkUsable(transaction);
      return await sendNow(transaction, statement);
    } finally {
      transaction.turns.pass();
    }
  } finally {
    transaction.leave();
  }
}

async function sendNow<Handle, Result>(
  transaction: Transaction,
  statement: Statement<Handle, Result>,
): Promise<Result> {
  if (statement.isUnseen) transaction.isInDoubt = true;
  try {
    const result = await statement.inside(transaction.handle as Handle);
    transaction.statementError = undefined;
    return result;
  } catch (error) {
    const adapter = transaction.driver.adapter!;
    transaction.statementError ??= error;
    // PostgreSQL refuses all further statements by itself. The others would run them, each with a commit of its own.
    if (adapter.dialect === 'postgres') transaction.isInDoubt = true;
    else await checkAlive(adapter, transaction.handle).catch(() => transaction.lose(error));
    throw error;
  }
}

/** The savepoint that has the turn may itself be waiting for this statement, so the wait for it is limited. */
function waitForTurn(transaction: Transaction, turn: Promise<void>): Promise<void> {
  return new Promise((resolve, reject) => {
    let holder = transaction.savepoint;
    const timer = setInterval(() => {
      if (holder === undefined || holder !== transaction.savepoint) return void (holder = transaction.savepoint);
      clearInterval(timer);
      reject(savepointOpenError(STATEMENT));
      void turn.then(() => transaction.turns.pass());
    }, transaction.driver.maxWait);
    void turn.then(() => (clearInterval(timer), resolve()));
  });
}

/**
 * What an application holds in place of a connection of its own, when it asks for one inside a transaction. A
 * transaction that it begins on a lease joins the running one, as a marked call would.
 */
export class Lease<Handle> {
  readonly #began: Transaction;
  /** One entry for each `begin` that has not ended. */
  readonly #joined: Transaction[] = [];

  constructor(transaction: Transaction) {
    this.#began = transaction;
  }

  /** A lease that is used inside a `'nested'` call follows that call. */
  get #transaction(): Transaction {
    const current = transactionOn(this.#began.driver.adapter!.source);
    return current?.outermost === this.#began.outermost ? current : this.#began;
  }

  /** Gives the transaction's connection, or nothing after the commit. */
  async handle(): Promise<Handle | undefined> {
    const transaction = await settledPlaceOf(this.#transaction);
    if (transaction) checkUsable(transaction);
    return transaction?.handle as Handle | undefined;
  }

  /** `nothing` is what the driver gives for a statement with no result, such as `BEGIN`. */
  send<Result>(statement: Statement<Handle, Result>, nothing?: Result): Promise<Result> {
    const control = controlOf(statement.sql, this.#began.driver.adapter!.dialect);
    if (control === undefined || control === 'other') return send(this.#transaction, statement);
    return this.control(control, isolationIn(statement.sql)).then((hasJoined) =>
      hasJoined ? nothing! : statement.outside(),
    );
  }

  /** Gives false if the transaction has been committed, so that the driver has to do this itself. */
  async control(control: Exclude<Control, 'other'>, isolation?: Isolation): Promise<boolean> {
    const joined = control === 'begin' ? undefined : this.#joined.pop();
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
  }
}

function wouldCommitError(): CglibError {
  return new CglibError(
    'WRONG_PROPAGATION',
    'This statement would end the running transaction, as COMMIT does, or in MySQL any change of the schema. Send it ' +
      "from a call with the propagation 'notSupported', or outside the transaction.",
  );
}

function foreignClientError(): CglibError {
  return new CglibError(
    'UNSUPPORTED_DRIVER',
    "This statement cannot join the transaction, because the begin option of transactional() did not give work the driver's " +
      'own client. Remove that option, or send the statement through current().',
  );
}
