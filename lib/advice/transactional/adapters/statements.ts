// Sends an application's statements into the transaction of their caller. Every adapter's hooks end here.
import { CglibError } from '../../../support/error.js';
import { EMPTY_SCOPE, currentScope, inScope } from '../../scope.js';
import { endedError, noConnectionError, savepointOpenError } from '../errors.js';
import type { Transaction } from '../transaction.js';
import { callsProcedure, controlOf } from './control.js';
import { checkAlive } from './dialects.js';

const STATEMENT = 'A statement';

/** The two places where a statement can run. */
export interface Statement<Handle, Result> {
  /** Its text, where the application wrote it. */
  readonly sql?: unknown;
  readonly inside: (handle: Handle) => Result | PromiseLike<Result>;
  /** For a statement that comes after the commit. */
  readonly outside: () => Result | PromiseLike<Result>;
  /** Frees the connection of a stream. For a stream, `inside` settles when it has ended, and need not show its errors. */
  readonly stop?: ((error: Error) => void) | undefined;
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

/** Does the same for a pool's callback. A pool that wakes a waiting caller would also give it the waker's context. */
export function withoutScope<Args extends unknown[], Result>(
  acquire: (done: (...args: Args) => void) => Result,
  callback: (...args: Args) => void,
): Result {
  const scope = currentScope();
  return inScope(EMPTY_SCOPE, () => acquire((...args) => inScope(scope, () => callback(...args))));
}

/** A client that is kept beyond its commit may be used from another transaction, which its own connection is no part of. */
export function outsideTransactions<Result>(work: () => Result): Result {
  return inScope({ ...currentScope(), transactions: [] }, work);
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
  try {
    const running = statement.inside(transaction.handle as Handle);
    const result = await (statement.stop ? untilStreamEnds(transaction, running, statement.stop) : running);
    if (statement.stop) await afterPossibleFailure(transaction);
    else transaction.statementError = undefined;
    if (callsProcedure(statement.sql, transaction.driver.adapter!.dialect)) await afterProcedure(transaction);
    return result;
  } catch (error) {
    transaction.statementError ??= error;
    await afterPossibleFailure(transaction, error);
    throw error;
  }
}

/** PostgreSQL refuses all further statements by itself. The others may have left the transaction, and would commit each. */
async function afterPossibleFailure(transaction: Transaction, error?: unknown): Promise<void> {
  const adapter = transaction.driver.adapter!;
  if (adapter.dialect === 'postgres') transaction.isInDoubt = true;
  else await checkAlive(adapter, transaction.handle).catch((sign: unknown) => transaction.lose(error ?? sign));
}

async function afterProcedure(transaction: Transaction): Promise<void> {
  try {
    await checkAlive(transaction.driver.adapter!, transaction.handle);
  } catch (cause) {
    throw (transaction.outermost.unknownOutcome = new CglibError(
      'COMMIT_UNKNOWN',
      'A stored procedure has ended the running transaction, so the work up to here may or may not be saved. Take ' +
        "COMMIT and ROLLBACK out of the procedure, or send it from a call with the propagation 'notSupported'.",
      { cause },
    ));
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

/** A stream that waits for its reader keeps the connection. That reader may itself be waiting for the transaction. */
function untilStreamEnds<Result>(
  transaction: Transaction,
  ending: Result | PromiseLike<Result>,
  stop: (error: Error) => void,
): Promise<Result> {
  return new Promise((resolve, reject) => {
    let wasBlocking = false;
    const timer = setInterval(() => {
      if (!wasBlocking || !transaction.isBlocked) return void (wasBlocking = transaction.isBlocked);
      clearInterval(timer);
      const error = streamOpenError();
      transaction.lose(error);
      stop(error);
      reject(error);
    }, transaction.driver.maxWait);
    Promise.resolve(ending)
      .finally(() => clearInterval(timer))
      .then(resolve, reject);
  });
}

function streamOpenError(): CglibError {
  return new CglibError(
    'NO_CONNECTION',
    "A statement or the commit has waited in vain for a stream or a cursor, which holds the transaction's connection. " +
      "Read it to its end first, or open it in a call with the propagation 'notSupported'.",
  );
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
