// Runs work inside a transaction or a savepoint that the driver opens, and decides whether the driver may commit.
import { CglibError } from '../../support/error.js';
import { abortedSignalOf, noteCommit, onGiveUp } from '../resilient/attempt.js';
import { holdersOfConnections, inScope, scopeOutside, scopeWith, type Scope } from '../scope.js';
import { checkAlive } from './adapters/dialects.js';
import type { TransactionalCall } from './call.js';
import { causesOf, isConnectionLost, isTransactionLost } from './database-errors.js';
import { isSameSource, type DriverWork } from './driver.js';
import { commitUnknownError, endedError, noConnectionError, rollbackOnlyError, timeoutError } from './errors.js';
import { keepsWork } from './settings.js';
import { Transaction, type Outcome } from './transaction.js';

/** How the work ended. It can throw and still be committed, under `noRollbackFor`. */
interface WorkResult {
  readonly mayCommit: boolean;
  readonly hasThrown: boolean;
  readonly value: unknown;
}

/** One transaction, or with a `parent` one savepoint, from the wait for its connection to its outcome. */
export class Boundary {
  readonly #call: TransactionalCall;
  readonly #parent: Transaction | undefined;
  transaction: Transaction | undefined;
  #result: WorkResult | undefined;
  /** Why the call was given up, if that was before its work could start. */
  #refusal: { readonly error: unknown } | undefined;
  #waitTimer: ReturnType<typeof setTimeout> | undefined;
  /** A statement that nobody awaits may still be on its way through the driver's promises to the adapter. */
  #expectsStatements = false;
  #reportCommit: ((outcome: Outcome) => void) | undefined;

  constructor(call: TransactionalCall, parent?: Transaction) {
    this.#call = call;
    this.#parent = parent;
  }

  async run(): Promise<unknown> {
    const { scope, settings } = this.#call;
    const isLimited =
      settings.timeout !== undefined || scope.attempt || scope.transactions.length > 0 || scope.suspended;
    try {
      await (isLimited ? this.#openWithLimits() : this.#open());
      if (this.#result === undefined) throw this.#didNotWait();
      if (!this.#result.mayCommit) throw this.#result.value;
    } catch (driverError) {
      const [outcome, error] = this.#judge(driverError);
      await this.#end(outcome);
      throw error;
    }
    const settling = this.#end('committed');
    if (settling) await settling;
    if (this.#result.hasThrown) throw this.#result.value;
    return this.#result.value;
  }

  #open(): PromiseLike<unknown> {
    const { driver, settings, scope } = this.#call;
    const parent = this.#parent;
    const work: DriverWork = (client, handle) => this.#work(client, handle);
    if (parent) return parent.driver.savepoint!(parent.client, parent.handle, work);
    if (scope.transactions.length === 0 && !scope.suspended) return driver.begin(work, settings);
    // The driver must take a connection of its own, and this class limits the wait for it.
    return inScope({ ...scopeOutside(scope, driver), suspended: undefined }, () => driver.begin(work, settings));
  }

  /** A call that is given up can never commit, so its caller need not wait for a rollback that a slow statement delays. */
  #openWithLimits(): Promise<unknown> {
    const { driver, subject, scope, settings } = this.#call;
    const { timeout } = settings;
    return new Promise((resolve, reject) => {
      const giveUp = (error: unknown): void => {
        if (this.#result) return;
        this.#refusal = { error };
        this.transaction?.interrupt?.(error);
        if (!this.#parent) stop(reject, error);
      };
      const timer =
        timeout === undefined ? undefined : setTimeout(() => giveUp(timeoutError(subject, timeout)), timeout);
      const stopWatching = scope.attempt && onGiveUp(scope.attempt, giveUp);
      const stop = (settle: (value: unknown) => void, value: unknown): void => {
        clearTimeout(timer);
        clearTimeout(this.#waitTimer);
        stopWatching?.();
        settle(value);
      };
      if (!this.#parent && holdersOfConnections(scope).some((holder) => isSameSource(holder.driver, driver))) {
        this.#waitTimer = setTimeout(() => giveUp(noConnectionError(subject, driver.maxWait)), driver.maxWait);
      }
      (async () => await this.#open())().then(
        (value) => stop(resolve, value),
        (error: unknown) => stop(reject, error),
      );
    });
  }

  /** What the driver runs. If its promise rejects, the driver rolls back. */
  #work(client: unknown, handle: unknown): Promise<unknown> {
    if (this.#refusal) return Promise.reject(this.#refusal.error as Error);
    if (this.#waitTimer) clearTimeout(this.#waitTimer);
    const call = this.#call;
    const parent = this.#parent;
    // Some drivers run the work again after a conflict. Each run is a transaction of its own.
    if (this.transaction) void this.#end('rolledBack');
    const transaction = (this.transaction = new Transaction(parent?.driver ?? call.driver, 'open', parent));
    transaction.client = client;
    transaction.handle = handle;
    transaction.isolation = call.settings.isolation;
    transaction.isInDoubt = transaction.driver.hasOwnBegin && handle !== undefined;
    if (parent) parent.savepoint!.current = transaction;
    this.#result = undefined;
    this.#expectsStatements = handle !== undefined;

    return new Promise((resolve) => {
      const rollBack = (error: unknown): void => {
        if (transaction.state !== 'open') return;
        transaction.state = 'rollingBack';
        this.#result = { mayCommit: false, hasThrown: true, value: error };
        transaction.savepoint?.current?.interrupt?.(endedError("A 'nested' call"));
        // What has the connection now must be done with it before it goes back to the pool.
        resolve(transaction.turns.run(() => Promise.reject(error as Error)));
      };
      const commit = (value: unknown, hasThrown = false): void => {
        if (transaction.state !== 'open') return;
        try {
          this.#checkWanted();
          transaction.checkNotRollbackOnly(call.subject);
        } catch (error) {
          return rollBack(error);
        }
        const step = this.#nextStepBeforeCommit(transaction);
        if (step) return void step.then(() => commit(value, hasThrown), rollBack);
        transaction.state = 'committing';
        this.#result = { mayCommit: true, hasThrown, value };
        if (!parent && call.scope.attempt) this.#reportCommit = noteCommit(call.scope.attempt);
        resolve(hasThrown ? undefined : value);
      };
      const onError = (error: unknown): void =>
        keepsWork(call.settings, error) ? commit(error, true) : rollBack(error);
      transaction.interrupt = rollBack;
      try {
        this.#checkWanted();
        // Promise.resolve() starts a lazy query here, inside the scope.
        inScope(this.#scopeOf(transaction), () => Promise.resolve(call.work())).then(commit, onError);
      } catch (error) {
        onError(error);
      }
    });
  }

  #scopeOf(transaction: Transaction): Scope {
    const { driver, scope } = this.#call;
    if (this.#parent || scope.transactions.length === 0) return scopeWith(scope, driver, transaction);
    return scopeWith({ ...scope, suspended: holdersOfConnections(scope) }, driver, transaction);
  }

  /** Gives nothing when the transaction is ready to be committed. */
  #nextStepBeforeCommit(transaction: Transaction): Promise<unknown> | undefined {
    if (this.#expectsStatements) {
      this.#expectsStatements = false;
      return new Promise((resolve) => process.nextTick(resolve));
    }
    if (transaction.running > 0) return transaction.progress();
    const hooks = this.#parent ? undefined : transaction.beforeCommit?.splice(0);
    if (hooks?.length) {
      return inScope(this.#scopeOf(transaction), async () => {
        for (const hook of hooks) await hook();
      });
    }
    if (!transaction.isInDoubt) return undefined;
    const adapter = transaction.driver.adapter!;
    transaction.isInDoubt = false;
    return transaction.turns
      .run(() => checkAlive(adapter, transaction.handle))
      .catch((error: unknown) => {
        throw rollbackOnlyError(this.#call.subject, transaction.statementError ?? error);
      });
  }

  /** After a timeout the work goes on, while a retry may be doing it again. Only one of the two may commit. */
  #checkWanted(): void {
    const { attempt } = this.#call.scope;
    if (attempt) abortedSignalOf(attempt)?.throwIfAborted();
    if (this.#parent && !this.#parent.isOpen) throw endedError(this.#call.subject);
  }

  /** Gives the outcome that the driver's error stands for, and the error for the caller. */
  #judge(driverError: unknown): [Outcome, unknown] {
    const { driver, subject } = this.#call;
    const result = this.#result;
    const parent = this.#parent;
    if (this.transaction?.unknownOutcome) return ['unknown', this.transaction.unknownOutcome];
    if (result === undefined || result.mayCommit) {
      if (parent && isTransactionLost(driverError)) parent.lose(driverError);
      else if (parent?.handle !== undefined) parent.isInDoubt = true;
      const isUnknown = result !== undefined && !parent && driver.mayHaveCommitted(driverError);
      return isUnknown ? ['unknown', commitUnknownError(subject, driverError)] : ['rolledBack', driverError];
    }
    const error = result.value;
    const isPassedOn = driverError === error || causesOf(driverError).includes(error as object);
    const hasRollbackFailed = !isPassedOn && (isConnectionLost(driverError) || isTransactionLost(driverError));
    if (parent && (hasRollbackFailed || isTransactionLost(error))) parent.lose(error);
    // The savepoint's writes may still be there.
    else if (parent && !isPassedOn && !parent.driver.hasOwnBegin) parent.fail(driverError);
    return ['rolledBack', hasRollbackFailed ? error : driverError];
  }

  #end(outcome: Outcome): Promise<void> | undefined {
    const report = this.#reportCommit;
    this.#reportCommit = undefined;
    const settling = this.transaction?.end(outcome);
    // A timeout that strikes while the cache evicts must not cause a retry either.
    if (settling) return settling.then(() => report?.(outcome));
    return void report?.(outcome);
  }

  #didNotWait(): CglibError {
    const error = new CglibError(
      'INVALID_ARGUMENT',
      `The ${this.#parent ? 'savepoint' : 'begin'} option of transactional() ended before its work did. It must call ` +
        'work(client), and give a promise that settles after the commit or the rollback.',
    );
    this.#refusal = { error };
    return error;
  }
}
