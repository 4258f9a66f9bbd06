// Runs a call inside its caller's transaction.
import { CglibError } from '../../support/error.js';
import { abortedSignalOf, onGiveUp } from '../resilient/attempt.js';
import { inScope, scopeWith } from '../scope.js';
import type { TransactionalCall } from './call.js';
import { endedError, timeoutError, type Subject } from './errors.js';
import { ISOLATIONS, keepsWork, type Isolation } from './settings.js';
import type { Transaction } from './transaction.js';

/** A server may be configured with any default, so a transaction that names no level counts as the weakest. */
export function checkIsolation(transaction: Transaction, wanted: Isolation | undefined, subject: Subject): void {
  if (wanted === undefined || transaction.driver.adapter?.dialect === 'sqlite') return;
  if (ISOLATIONS.indexOf(wanted) <= ISOLATIONS.indexOf(transaction.outermost.isolation ?? ISOLATIONS[0])) return;
  throw new CglibError(
    'WRONG_PROPAGATION',
    `${String(subject)} asks for the isolation '${wanted}', but would join a transaction that did not. Ask for it ` +
      "where the transaction begins, or use the propagation 'requiresNew'.",
  );
}

/** If the call fails, the transaction can only be rolled back. `isInScope` says that the caller's scope shows it already. */
export function join(call: TransactionalCall, transaction: Transaction, isInScope: boolean): Promise<unknown> {
  const { settings, subject } = call;
  const { attempt } = call.scope;
  const stopWatching = attempt && onGiveUp(attempt, (reason) => transaction.fail(reason));

  function onError(error: unknown): never {
    if (!keepsWork(settings, error)) transaction.fail(error);
    stopWatching?.();
    transaction.leave(attempt);
    throw error;
  }

  function onValue(value: unknown): unknown {
    const aborted = attempt && abortedSignalOf(attempt);
    if (aborted) onError(aborted.reason);
    if (!transaction.isOpen) onError(endedError(subject));
    stopWatching?.();
    transaction.leave(attempt);
    return value;
  }

  transaction.enter(attempt);
  let result: Promise<unknown>;
  try {
    // Promise.resolve() starts a lazy query here, inside the scope.
    result = isInScope
      ? Promise.resolve(call.work())
      : inScope(scopeWith(call.scope, call.driver, transaction), () => Promise.resolve(call.work()));
  } catch (error) {
    result = Promise.reject(error as Error);
  }
  if (settings.timeout !== undefined) result = withTimeout(result, call, transaction);
  return result.then(onValue, onError);
}

function withTimeout(
  result: Promise<unknown>,
  { subject, settings }: TransactionalCall,
  transaction: Transaction,
): Promise<unknown> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => {
      const error = timeoutError(subject, settings.timeout!);
      transaction.fail(error);
      reject(error);
    }, settings.timeout);
    result.finally(() => clearTimeout(timer)).then(resolve, reject);
  });
}
