// When evictions happen: after the method has succeeded, and after the commit of each transaction that it ran in.
import { currentScope } from '../scope.js';
import { isThenable } from '../side-work.js';
import type { Transaction } from '../transactional/transaction.js';

/** `evict` gives a promise if the store is not in memory. A method that gives a promise then waits for it. */
export function evictingAfter(work: () => unknown, evict: () => Promise<unknown> | undefined): unknown {
  const { transactions } = currentScope();
  const independentBefore = countIndependentCalls(transactions);

  function onSuccess(): Promise<unknown> | undefined {
    const undecided = transactions.filter(({ isUndecided }) => isUndecided);
    for (const transaction of undecided) transaction.afterCommit(evict);
    // What a 'requiresNew' call wrote stays if the caller's transaction is rolled back, so it cannot wait for that.
    const hasCommitted = undecided.length === 0 || countIndependentCalls(transactions) !== independentBefore;
    return hasCommitted ? evict() : undefined;
  }

  const result = work();
  if (isThenable(result)) return Promise.resolve(result).then((value) => onSuccess()?.then(() => value) ?? value);
  void onSuccess();
  return result;
}

function countIndependentCalls(transactions: readonly Transaction[]): number {
  return transactions.reduce((sum, { outermost }) => sum + outermost.independentCalls, 0);
}
