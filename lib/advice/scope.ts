// What follows a call across `await`: its transactions and its attempt. The advisors meet here, so that the cache
// knows of transactions and a transaction knows of timeouts, while a bundle holds only the advisors that it uses.
import { createAsyncStorage, findAsyncLocalStorage, type AsyncStorage } from '../support/async-context.js';
import { CglibError } from '../support/error.js';
import { sharedState } from '../support/shared-state.js';
import type { Attempt } from './resilient/attempt.js';
import { isSameDatabase, isSameSource, type Driver } from './transactional/driver.js';
import type { Transaction } from './transactional/transaction.js';

export interface Scope {
  /** At most one for each `transactional()` advisor. They may have ended since. */
  readonly transactions: readonly Transaction[];
  readonly attempt: Attempt | undefined;
  /** Transactions that the call runs outside of, and that hold a connection meanwhile. */
  readonly suspended?: readonly Transaction[] | undefined;
}

export const EMPTY_SCOPE: Scope = { transactions: [], attempt: undefined, suspended: undefined };

// One storage serves all advisors, because on Node 20 each storage makes every promise of the program dearer.
const shared = /* @__PURE__ */ sharedState('scope of advice', () => ({
  storage: undefined as AsyncStorage<Scope> | undefined,
}));

export function currentScope(): Scope {
  return shared.storage?.getStore() ?? EMPTY_SCOPE;
}

/** Where the runtime has no AsyncLocalStorage, `work` runs with no scope. */
export function inScope<Result>(scope: Scope, work: () => Result): Result {
  if (shared.storage === undefined) {
    if (scope === EMPTY_SCOPE || findAsyncLocalStorage() === undefined) return work();
    shared.storage = createAsyncStorage();
  }
  return shared.storage.run(scope, work);
}

export function transactionIn({ transactions }: Scope, driver: Driver): Transaction | undefined {
  for (const transaction of transactions) if (isSameDatabase(transaction.driver, driver)) return transaction;
  return undefined;
}

/** The scope, with this transaction for the driver's database. */
export function scopeWith(scope: Scope, driver: Driver, transaction: Transaction): Scope {
  const { transactions, attempt, suspended } = scope;
  const others = transactions.length === 0 ? [] : transactions.filter((each) => !isSameDatabase(each.driver, driver));
  others.push(transaction);
  return { transactions: others, attempt, suspended };
}

/** The scope, in which no statement on the driver's connection joins a transaction. */
export function scopeOutside(scope: Scope, driver: Driver): Scope {
  const transactions = scope.transactions.filter((each) => !isSameSource(each.driver, driver));
  return { transactions, attempt: scope.attempt, suspended: holdersOfConnections(scope) };
}

/** The scope's transactions that keep a connection from everyone else. */
export function holdersOfConnections({ transactions, suspended = [] }: Scope): Transaction[] {
  return [...new Set([...suspended, ...transactions])].filter((each) => each.isUndecided);
}

export function checkAsyncContext(user: string): void {
  if (shared.storage ?? findAsyncLocalStorage()) return;
  throw new CglibError('UNSUPPORTED_RUNTIME', `${user} needs AsyncLocalStorage, which this runtime does not have.`);
}
