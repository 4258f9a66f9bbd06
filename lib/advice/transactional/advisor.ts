import type { Advisor } from '../../aop/index.js';
import { checkFunction } from '../../support/checks.js';
import { CglibError } from '../../support/error.js';
import { checkOptions } from '../../support/known-options.js';
import type { WarningCode } from '../../support/warning.js';
import { cacheListener } from '../cache-listener.js';
import type { ReadyMadeAdvisor } from '../ready-made.js';
import { EMPTY_SCOPE, currentScope, inScope, transactionIn } from '../scope.js';
import { runAside } from '../side-work.js';
import type { LendingDriver } from './connect.js';
import { endedError, notBegunError, savepointOpenError } from './errors.js';
import { propagate } from './propagation.js';
import { SETTINGS, checkSettings, type TransactionSettings } from './settings.js';
import type { Outcome, Transaction } from './transaction.js';

/**
 * What `transactional()` gives. Its functions may be detached from it. It is a class so that a container, such as
 * NestJS's, can inject the advisor by its type.
 */
export abstract class TransactionalAdvisor<Client = unknown, Options = unknown> implements ReadyMadeAdvisor {
  /** Always `'transactional'`. */
  abstract readonly name: string;
  /** `Order.transactional`, unless the `order` option gave another. */
  abstract readonly order: number;
  /** Matches the methods whose `@Transactional` names this advisor's database. */
  abstract readonly pointcut?: Advisor['pointcut'];
  /** Runs a marked method in its transaction. */
  abstract readonly advice: Advisor['advice'];
  /** The `database` option. */
  abstract readonly database: string | undefined;
  /**
   * The `connection`. With a `begin` of your own, it is the client of the running transaction, if there is one. Ask for
   * that before each statement, and do not keep it.
   */
  abstract current(): Client;
  /** Whether the caller is inside an open transaction of this database. */
  abstract isActive(): boolean;
  /**
   * Runs `hook` inside the transaction, just before the outermost commit, and waits for it. If it fails, the transaction
   * is rolled back. Outside a transaction it is refused.
   */
  abstract beforeCommit(hook: () => unknown): void;
  /**
   * Runs `hook` once if the caller's work is rolled back, after the outermost transaction has ended and outside it.
   * Nobody waits for it, and its error becomes a process warning.
   */
  abstract afterRollback(hook: () => unknown): void;
  /**
   * Runs `hook` once, after the outermost commit and outside the transaction; with no transaction, at once. It never runs
   * for work that was rolled back. Nobody waits for it, and its error becomes a process warning.
   */
  abstract afterCommit(hook: () => unknown): void;
  /** Runs `work` as if it were a method that is marked `@Transactional`. */
  abstract run<Result>(work: () => Result, settings?: TransactionSettings<Options>): Promise<Awaited<Result>>;
}

type Functions = Omit<TransactionalAdvisor, keyof ReadyMadeAdvisor | 'database'>;

export function functionsOf(driver: LendingDriver): Functions {
  const running = (): Transaction | undefined => transactionIn(currentScope(), driver)?.effective;

  function current(): unknown {
    const transaction = running();
    if (!transaction?.driver.hasOwnBegin || transaction.driver !== driver) return driver.connection;
    transaction.checkNotLost('current()');
    if (transaction.isOpen && !transaction.savepoint) return (transaction.lentClient ??= driver.lend(transaction));
    // An adapter holds the statement back until it is known where it belongs.
    if (driver.adapter && (transaction.isOpen || transaction.isInTransition)) return driver.connection;
    if (transaction.state === 'pending') throw notBegunError('current()');
    throw transaction.isOpen ? savepointOpenError('current()') : endedError('current()');
  }

  function beforeCommit(hook: () => unknown): void {
    checkFunction(hook, 'The argument of beforeCommit()');
    const transaction = running();
    if (transaction?.isOpen || transaction?.state === 'pending')
      return void (transaction.beforeCommit ??= []).push(hook);
    if (transaction && !transaction.isInTransition) throw endedError('beforeCommit()');
    throw new CglibError(
      'WRONG_PROPAGATION',
      'beforeCommit() was called outside a transaction, where nothing could wait for its hook. Ask isActive() first.',
    );
  }

  function afterCommit(hook: () => unknown): void {
    const runHook = detached(hook, 'afterCommit', 'CGLIB_AFTER_COMMIT');
    const transaction = running();
    if (transaction) addHook(transaction, 'committed', runHook);
    else runHook();
  }

  function afterRollback(hook: () => unknown): void {
    const runHook = detached(hook, 'afterRollback', 'CGLIB_AFTER_ROLLBACK');
    const transaction = running();
    if (transaction) addHook(transaction, 'rolledBack', runHook);
  }

  function run<Result>(work: () => Result, settings: TransactionSettings = {}): Promise<Awaited<Result>> {
    checkFunction(work, 'The first argument of run()');
    checkOptions(settings, 'run()', SETTINGS);
    checkSettings(settings, 'run()');
    driver.checkSettings(settings, 'run()');
    const call = { driver, subject: 'run()', settings, scope: currentScope(), work: () => work() };
    return propagate(call) as Promise<Awaited<Result>>;
  }

  return { current, isActive: () => running()?.isOpen ?? false, beforeCommit, afterCommit, afterRollback, run };
}

function addHook(transaction: Transaction, on: Outcome, run: () => void): void {
  cacheListener.onHook?.(transaction);
  transaction.addHook(on, run);
}

/** A hook's failure must not reach the caller, whose retry would commit the same work again. */
function detached(hook: () => unknown, name: string, code: WarningCode): () => void {
  checkFunction(hook, `The argument of ${name}()`);
  return () => inScope(EMPTY_SCOPE, () => runAside(hook, code, `An ${name} hook`));
}
