import type { Scope } from '../scope.js';
import { isSameDatabase, isSameSource, type Driver } from './driver.js';
import type { Subject } from './errors.js';
import type { TransactionSettings } from './settings.js';
import type { Transaction } from './transaction.js';

/** One call of a transactional method, or of `run()`. */
export interface TransactionalCall {
  readonly driver: Driver;
  /** What error messages call it. */
  readonly subject: Subject;
  readonly settings: TransactionSettings;
  /** The caller's scope. */
  readonly scope: Scope;
  readonly work: () => unknown;
}

export function transactionIn({ transactions }: Scope, driver: Driver): Transaction | undefined {
  for (const transaction of transactions) if (isSameDatabase(transaction.driver, driver)) return transaction;
  return undefined;
}

/** The caller's scope, with this transaction for the call's database. */
export function scopeWith(
  { driver, scope }: Pick<TransactionalCall, 'driver' | 'scope'>,
  transaction: Transaction,
): Scope {
  const { transactions, attempt, suspended } = scope;
  const others = transactions.length === 0 ? [] : transactions.filter((each) => !isSameDatabase(each.driver, driver));
  others.push(transaction);
  return { transactions: others, attempt, suspended };
}

/** The caller's scope, in which no statement on the call's connection joins a transaction. */
export function scopeOutside({ driver, scope }: TransactionalCall): Scope {
  const transactions = scope.transactions.filter((each) => !isSameSource(each.driver, driver));
  return { transactions, attempt: scope.attempt, suspended: holdersOfConnections(scope) };
}

/** The caller's transactions that keep a connection from everyone else. */
export function holdersOfConnections({ transactions, suspended = [] }: Scope): Transaction[] {
  return [...new Set([...suspended, ...transactions])].filter((each) => each.isUndecided);
}
