// The errors of a transactional call. `subject` names the call, as the start of a sentence.
import type { Method } from '../../index.js';
import { CglibError } from '../../support/error.js';

export type Subject = Method | string;

export function endedError(subject: Subject): CglibError {
  return new CglibError(
    'TRANSACTION_ENDED',
    `${String(subject)} came from a transaction that has failed. Promise.all does not wait for the other calls when ` +
      'one fails, and a timeout does not stop a method. For work that must go on, use afterRollback().',
  );
}

export function rollbackOnlyError(subject: Subject, cause: unknown): CglibError {
  return new CglibError(
    'ROLLBACK_ONLY',
    `${String(subject)} cannot succeed, because a call or a statement in its transaction has failed: see the cause. ` +
      "To go on after such a failure, put what fails into a call with the propagation 'nested'.",
    { cause },
  );
}

export function rolledBackByDriverError(): Error {
  return new Error("The driver's own rollback was called inside the transaction.");
}

export function timeoutError(subject: Subject, timeout: number): CglibError {
  return new CglibError(
    'TRANSACTION_TIMEOUT',
    `${String(subject)} took longer than its timeout of ${timeout} ms, so its work is rolled back.`,
  );
}

export function commitUnknownError(subject: Subject, cause: unknown): CglibError {
  return new CglibError(
    'COMMIT_UNKNOWN',
    `${String(subject)} got no answer to its commit, so its work may or may not be saved: see the cause. Look in the ` +
      'database before you run it again.',
    { cause },
  );
}

export function noConnectionError(subject: Subject, maxWait: number): CglibError {
  return new CglibError(
    'NO_CONNECTION',
    `${String(subject)} has waited ${maxWait} ms for a second connection, while its caller's transaction holds the ` +
      "first. Run fewer 'requiresNew' and 'notSupported' calls at a time than the pool has connections, or move the " +
      'work to afterCommit(). PGlite and SQLite have only one connection.',
  );
}

export function savepointOpenError(subject: Subject): CglibError {
  return new CglibError(
    'SAVEPOINT_OPEN',
    `${String(subject)} cannot go on while a 'nested' call of the same transaction is running, whose rollback would ` +
      'undo it too. Await the two one after the other.',
  );
}

export function notBegunError(subject: Subject): CglibError {
  return new CglibError(
    'INVALID_ADVICE',
    `${String(subject)} needs a transaction that has not begun. Under a class's @Transactional, a method that is not ` +
      'declared async starts before its transaction does. Declare the method async.',
  );
}
