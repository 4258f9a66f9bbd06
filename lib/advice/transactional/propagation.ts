// Decides, from a call's propagation and the state of its caller's transaction, where the call runs.
import { CglibError } from '../../support/error.js';
import { isThenable } from '../../support/values.js';
import { currentScope, inScope, scopeOutside, scopeWith, transactionIn } from '../scope.js';
import { Boundary } from './boundary.js';
import type { TransactionalCall } from './call.js';
import { isConflict } from './database-errors.js';
import { endedError } from './errors.js';
import { checkIsolation, join } from './joining.js';
import { keepsWork } from './settings.js';
import { Transaction } from './transaction.js';

const MAX_RETRY_DELAY = 1000;

/** It never throws: a refusal is a rejection. */
export function propagate(call: TransactionalCall): Promise<unknown> {
  const { propagation = 'required' } = call.settings;
  if (propagation === 'requiresNew') return inNewTransaction(call);
  if (propagation === 'notSupported') return runOutside(call);
  const began = transactionIn(call.scope, call.driver);
  const transaction = began?.effective;
  if (transaction !== undefined) {
    try {
      return fromTransaction(call, transaction, transaction === began);
    } catch (error) {
      return Promise.reject(error as Error);
    }
  }
  if (propagation === 'required' || propagation === 'nested') return inNewTransaction(call);
  if (propagation !== 'mandatory') return runOutside(call);
  return Promise.reject(wrongPropagation(call, 'it was called outside a transaction'));
}

/**
 * For a method that may turn out to be synchronous, whose result must then be given at once. It starts under a pending
 * transaction, which holds back its statements and marked calls until its result shows where they belong.
 */
export function propagateIfAsync(call: TransactionalCall): unknown {
  const { propagation = 'required' } = call.settings;
  const callers = transactionIn(call.scope, call.driver)?.effective;
  const joins = callers?.isOpen && ['required', 'mandatory', 'supports'].includes(propagation);
  const pending = new Transaction(call.driver, 'pending');
  const joinPendingTo = (transaction: Transaction | undefined): void => {
    pending.parent = transaction;
    void pending.end('committed');
  };
  let first: Promise<unknown> | undefined;
  try {
    const result = inScope(joins ? call.scope : scopeWith(call.scope, call.driver, pending), () => {
      const given = call.work();
      return isThenable(given) ? (first = Promise.resolve(given)) : given;
    });
    if (first === undefined) return (joinPendingTo(callers), result);
  } catch (error) {
    void pending.end('rolledBack');
    throw error;
  }
  // It may reject before the transaction has begun.
  first.catch(() => {});
  const work = (): unknown => {
    if (pending.state !== 'pending') return call.work();
    joinPendingTo(transactionIn(currentScope(), call.driver));
    return first;
  };
  return propagate({ ...call, work }).catch((error: unknown) => {
    if (pending.state === 'pending') {
      if (joins) callers.fail(error);
      void pending.end('rolledBack');
    }
    throw error;
  });
}

function fromTransaction(call: TransactionalCall, transaction: Transaction, isInScope: boolean): Promise<unknown> {
  const { propagation, isolation } = call.settings;
  if (transaction.isInTransition) return transaction.ended().then(() => propagate(call));
  if (propagation === 'never') {
    if (transaction.state === 'rollingBack') return transaction.ended().then(() => propagate(call));
    if (transaction.isUndecided) throw wrongPropagation(call, 'it was called inside a transaction');
    return runOutside(call);
  }
  checkJoinable(call, transaction);
  checkIsolation(transaction, isolation, call.subject);
  if (propagation !== 'nested') return join(call, transaction, isInScope);
  if (!transaction.driver.savepoint) throw wrongPropagation(call, 'transactional() was given no savepoint option');
  return inSavepoint(call, transaction);
}

function checkJoinable({ subject }: TransactionalCall, transaction: Transaction): void {
  if (!transaction.isOpen) throw endedError(subject);
  transaction.checkNotRollbackOnly(subject);
}

async function inSavepoint(call: TransactionalCall, parent: Transaction): Promise<unknown> {
  parent.enter();
  const turn = parent.turns.take();
  if (turn) await turn;
  parent.savepoint = { current: undefined };
  try {
    checkJoinable(call, parent);
    return await new Boundary(call, parent).run();
  } finally {
    parent.savepoint = undefined;
    parent.turns.pass();
    parent.leave();
  }
}

function inNewTransaction(call: TransactionalCall): Promise<unknown> {
  return call.settings.retry ? withRetries(call, call.settings.retry) : new Boundary(call).run();
}

async function withRetries(call: TransactionalCall, retries: number): Promise<unknown> {
  for (let retried = 0; ; retried++) {
    const boundary = new Boundary(call);
    try {
      return await boundary.run();
    } catch (error) {
      const { state, statementError } = boundary.transaction ?? {};
      const hasConflict = isConflict(error) || (isConflict(statementError) && !keepsWork(call.settings, error));
      if (retried === retries || state !== 'rolledBack' || !hasConflict) throw error;
    }
    // Transactions that start again at the same moment would meet again.
    const delay = Math.random() * Math.min(10 * 2 ** retried, MAX_RETRY_DELAY);
    await new Promise((resolve) => setTimeout(resolve, delay));
  }
}

function runOutside(call: TransactionalCall): Promise<unknown> {
  return inScope(scopeOutside(call.scope, call.driver), async () => await call.work());
}

function wrongPropagation({ subject, settings }: TransactionalCall, reason: string): CglibError {
  const message = `${String(subject)} has the propagation '${settings.propagation}', but ${reason}.`;
  return new CglibError('WRONG_PROPAGATION', message);
}
