// Runs work inside a transaction or a savepoint that the driver opens, and decides whether the driver may commit.
import type { Method } from '../../index.js';
import { CglibError } from '../../support/error.js';
import { abortedSignalOf } from '../resilient/attempt.js';
import { inScope, type Scope } from '../scope.js';
import type { Driver, Work } from './driver.js';
import { Transaction, endedError } from './transaction.js';

export type AnyDriver = Driver<unknown, unknown, unknown>;

/** One call of a transactional method, or of `run()`. */
export interface Call {
  readonly driver: AnyDriver;
  /** What error messages call it. */
  readonly subject: Method | string;
  /** The caller's scope. */
  readonly scope: Scope;
  readonly work: () => unknown;
}

export function inNewTransaction(call: Call, options: unknown): Promise<unknown> {
  return inBoundary(call, undefined, (work) => call.driver.begin(work, options));
}

/** The caller has made sure that no other savepoint of `parent` is open. */
export function inSavepoint(call: Call, parent: Transaction): Promise<unknown> {
  let cancel!: () => void;
  const cancelled = new Promise<never>((_, reject) => (cancel = () => reject(endedError(call.subject))));
  cancelled.catch(() => {});
  const work = (): unknown => Promise.race([call.work(), cancelled]);
  // The driver is called a moment later, so that the savepoint is on record before any of its work runs.
  const result = Promise.resolve()
    .then(() => inBoundary({ ...call, work }, parent, (inner) => call.driver.savepoint!(parent.client, inner)))
    .finally(() => (parent.savepoint = undefined));
  let onEnd!: () => void;
  parent.savepoint = { ended: new Promise<void>((resolve) => (onEnd = resolve)), cancel };
  // The caller gets a promise that has no handler of ours, so that an ignored failure is still reported.
  return result.finally(onEnd);
}

/** The scope in which `driver` has this transaction, or none. */
export function scopeWith({ driver, scope }: Call, transaction: Transaction | undefined): Scope {
  const others = scope.transactions.filter(({ owner }) => owner !== driver);
  if (transaction) others.push(transaction);
  return { transactions: others, attempt: scope.attempt };
}

async function inBoundary(
  call: Call,
  parent: Transaction | undefined,
  open: (work: Work<unknown>) => PromiseLike<unknown>,
): Promise<unknown> {
  let transaction: Transaction | undefined;
  let outcome: { readonly value: unknown } | { readonly error: unknown } | undefined;

  async function work(client: unknown): Promise<unknown> {
    // Some drivers run the work again after a conflict. Each run is a transaction of its own.
    void transaction?.end('rolledBack');
    const current = (transaction = new Transaction(call.driver, client, parent));
    outcome = undefined;
    try {
      let value: unknown;
      try {
        checkWanted(call, current);
        // Promise.resolve() starts a lazy query here, inside the scope.
        value = await inScope(scopeWith(call, current), () => Promise.resolve(call.work()));
      } finally {
        if (current.state === 'open') current.state = 'ending';
        // A savepoint that nobody awaited is rolled back first. Left open, it would send its last statement on a
        // connection that has gone back to the pool.
        current.savepoint?.cancel();
        if (current.savepoint) await current.savepoint.ended;
      }
      checkWanted(call, current);
      current.checkNotRollbackOnly(call.subject);
      outcome = { value };
      return value;
    } catch (error) {
      outcome = { error };
      throw error;
    }
  }

  try {
    await open(work);
    if (outcome === undefined) throw didNotWaitError(parent ? 'savepoint' : 'begin');
    if ('error' in outcome) throw outcome.error;
  } catch (error) {
    await transaction?.end('rolledBack');
    throw error;
  }
  await transaction!.end('committed');
  return outcome.value;
}

/** After a timeout the work goes on, while a retry may be doing it again. Only one of the two may commit. */
function checkWanted({ scope, subject }: Call, { parent }: Transaction): void {
  abortedSignalOf(scope.attempt)?.throwIfAborted();
  if (parent && !parent.isOpen) throw endedError(subject);
}

function didNotWaitError(option: string): CglibError {
  return new CglibError(
    'INVALID_ARGUMENT',
    `The ${option} option of transactional() ended before its work did. It must call work(client), and give a promise ` +
      'that settles after the commit or the rollback.',
  );
}
