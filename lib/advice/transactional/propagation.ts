// Decides, from a call's propagation and the state of its caller's transaction, where the call runs.
import { wrongValue } from '../../support/checks.js';
import { CglibError } from '../../support/error.js';
import { inScope, type Scope } from '../scope.js';
import { inNewTransaction, inSavepoint, scopeWith, type AnyDriver, type Call } from './boundary.js';
import { endedError, type Transaction } from './transaction.js';

const PROPAGATIONS = ['required', 'requiresNew', 'nested', 'mandatory', 'supports', 'notSupported', 'never'] as const;

/**
 * What a call does about its caller's transaction, as in Spring.
 * - `'required'` joins it, or begins one.
 * - `'requiresNew'` begins one of its own, on another connection.
 * - `'nested'` runs under a savepoint, so that it can fail alone, or begins a transaction.
 * - `'mandatory'` joins it, and fails if there is none.
 * - `'supports'` joins it, or runs without one.
 * - `'notSupported'` runs outside it.
 * - `'never'` fails if there is one.
 */
export type Propagation = (typeof PROPAGATIONS)[number];

/** How one call runs. */
export interface TransactionSettings<Options = unknown> {
  /** The default is `'required'`. */
  readonly propagation?: Propagation | undefined;
  /** Goes to `begin`, as an isolation level does. A call that joins a transaction does not use it. */
  readonly options?: Options | undefined;
}

export function checkPropagation(propagation: unknown, owner: string): void {
  if (propagation === undefined || PROPAGATIONS.includes(propagation as Propagation)) return;
  const expected = `one of ${PROPAGATIONS.map((name) => `'${name}'`).join(', ')}`;
  throw wrongValue(`The propagation of ${owner}`, expected, propagation);
}

export function transactionIn({ transactions }: Scope, driver: AnyDriver): Transaction | undefined {
  for (const transaction of transactions) if (transaction.owner === driver) return transaction;
  return undefined;
}

/** It never throws: a refusal is a rejection. */
export function propagate(call: Call, settings: TransactionSettings): Promise<unknown> {
  const { propagation = 'required', options } = settings;
  const transaction = transactionIn(call.scope, call.driver)?.effective;
  if (propagation === 'requiresNew') return independently(call, inNewTransaction(call, options));
  if (propagation === 'notSupported') return independently(call, runWith(call, undefined));
  if (transaction !== undefined) return fromTransaction(call, settings, transaction);
  if (propagation === 'required' || propagation === 'nested')
    return independently(call, inNewTransaction(call, options));
  if (propagation !== 'mandatory') return independently(call, runWith(call, undefined));
  return Promise.reject(wrongPropagation(call, propagation, 'it was called outside a transaction'));
}

async function fromTransaction(call: Call, settings: TransactionSettings, transaction: Transaction): Promise<unknown> {
  const { propagation } = settings;
  // Whether this call may go on depends on whether the commit that is under way succeeds.
  if (transaction.state === 'ending') return transaction.ended().then(() => propagate(call, settings));
  if (propagation === 'never') {
    if (transaction.isUndecided) throw wrongPropagation(call, propagation, 'it was called inside a transaction');
    return runWith(call, undefined);
  }
  if (!transaction.isOpen) throw endedError(call.subject);
  transaction.checkNotRollbackOnly(call.subject);
  if (propagation !== 'nested') return transaction.join(() => runWith(call, transaction), call.scope.attempt);
  if (call.driver.savepoint === undefined) {
    throw wrongPropagation(call, propagation, 'transactional() was given no savepoint option');
  }
  // Savepoints of one connection form a stack, so rolling one back would also undo one that ran beside it.
  if (transaction.savepoint) return transaction.savepoint.ended.then(() => propagate(call, settings));
  return inSavepoint(call, transaction);
}

function runWith(call: Call, transaction: Transaction | undefined): Promise<unknown> {
  return inScope(scopeWith(call, transaction), async () => await call.work());
}

/** Tells the caller's transactions, of any database, that writes have been made which their rollback would not undo. */
function independently({ scope: { transactions } }: Call, result: Promise<unknown>): Promise<unknown> {
  if (transactions.length === 0) return result;
  return result.finally(() => transactions.forEach(({ outermost }) => outermost.independentCalls++));
}

function wrongPropagation({ subject }: Call, propagation: Propagation, reason: string): CglibError {
  return new CglibError('WRONG_PROPAGATION', `${String(subject)} has the propagation '${propagation}', but ${reason}.`);
}
