import { getAnnotations, type Invocation } from '../../aop/index.js';
import { and, type Method } from '../../index.js';
import { checkFunction, checkObject } from '../../support/checks.js';
import { CglibError } from '../../support/error.js';
import { checkOptions } from '../../support/known-options.js';
import { sharedState } from '../../support/shared-state.js';
import { checkMarked, checkName, methodsMarked, plainResultError, sharedAnnotation } from '../marks.js';
import type { AsyncDecorator, ReadableAnnotation } from '../marks.js';
import { checkAdvisorOptions, perMethod, readyMade, type OrderOption } from '../ready-made.js';
import { EMPTY_SCOPE, checkAsyncContext, currentScope, inScope } from '../scope.js';
import { isThenable, runAside } from '../side-work.js';
import { TransactionalAdvisor } from './advisor.js';
import type { AnyDriver } from './boundary.js';
import type { ClientOf, Driver, OptionsOf } from './driver.js';
import { checkPropagation, propagate, transactionIn, type TransactionSettings } from './propagation.js';
import { endedError } from './transaction.js';

/** The value of {@link Transactional}. */
export interface TransactionalSettings extends TransactionSettings {
  /** Which `transactional()` serves the method, where a program has several databases. */
  readonly database?: string | undefined;
}

/** The options of {@link transactional}. */
export interface TransactionalOptions<Connection, Client, Options>
  extends Driver<Connection, Client, Options>, OrderOption {
  /** With a name, the advisor serves only the methods whose `@Transactional` gives that name. */
  readonly database?: string | undefined;
}

const databaseOfAdvice = /* @__PURE__ */ sharedState(
  'advice of transactional',
  () => new WeakMap<object, string | undefined>(),
);

/**
 * Marks a method that gives a promise, or all methods of a class, to run in a transaction. A call that the
 * {@link transactional} advisor of its database does not serve fails with `NOT_ADVISED`.
 */
export const Transactional = /* @__PURE__ */ sharedAnnotation<TransactionalSettings>(
  'Transactional',
  {
    required: ({ advice }, { database }) => databaseOfAdvice.has(advice) && databaseOfAdvice.get(advice) === database,
    check(settings, member) {
      checkOptions(settings, '@Transactional', ['propagation', 'options', 'database']);
      checkPropagation(settings.propagation, '@Transactional');
      if (settings.database !== undefined) checkName(settings.database, 'The database of @Transactional');
      if (member) checkMarked('Transactional', member);
    },
  },
  { isCheck: false, isForPromises: true },
) as ((settings?: TransactionalSettings) => AsyncDecorator) & ReadableAnnotation<TransactionalSettings>;

/**
 * An advisor that runs each method that is marked {@link Transactional} in a transaction of your own driver. The
 * transaction follows the call across `await`, and `current()` gives its client.
 *
 * @example
 * ```ts
 * import { PGlite } from '@electric-sql/pglite';
 * import { Transactional, transactional } from 'cglib-ts/advice';
 * import { advise } from 'cglib-ts/aop';
 *
 * const db = new PGlite();
 * await db.exec('CREATE TABLE orders (item text)');
 * const tx = transactional({ connection: db, begin: (work) => db.transaction(work) });
 *
 * class Orders {
 *   @Transactional()
 *   async place(item: string) {
 *     await tx.current().query('INSERT INTO orders VALUES ($1)', [item]);
 *     throw new Error('out of stock');
 *   }
 * }
 *
 * const TransactionalOrders = advise(Orders, [tx]);
 * await new TransactionalOrders().place('tea').catch(() => {});
 * console.log((await db.query('SELECT * FROM orders')).rows.length); // → 0
 * await db.close();
 * ```
 */
export function transactional<Connection, Client = ClientOf<Connection>, Options = OptionsOf<Connection>>(
  options: TransactionalOptions<Connection, Client, Options>,
): TransactionalAdvisor<Connection | Client, Options> {
  const driver = checkDriver(options as TransactionalOptions<unknown, unknown, unknown>);
  const { database } = options;
  const findSettings = (method: Method): TransactionalSettings | undefined =>
    getAnnotations(method, Transactional).find((settings) => settings.database === database);
  const settingsOf = perMethod((method) => findSettings(method)!);

  function invoke(call: Invocation): Promise<unknown> {
    const work = (): unknown => {
      const result = call.proceed();
      if (!isThenable(result)) throw plainResultError('Transactional', call.method, result);
      return result;
    };
    return propagate({ driver, subject: call.method, scope: currentScope(), work }, settingsOf(call.method));
  }

  function current(): Connection | Client {
    const began = transactionIn(currentScope(), driver);
    if (began === undefined) return driver.connection as Connection;
    if (!began.isOpen) throw endedError('current()');
    if (began.savepoint) throw savepointOpenError();
    return began.client as Client;
  }

  function afterCommit(hook: () => unknown): void {
    checkFunction(hook, 'The argument of afterCommit()');
    const transaction = transactionIn(currentScope(), driver);
    // A hook's failure must not reach the caller, whose retry would commit the same work again.
    const runHook = (): void => inScope(EMPTY_SCOPE, () => runAside(hook, 'CGLIB_AFTER_COMMIT', 'An afterCommit hook'));
    if (transaction) transaction.afterCommit(runHook);
    else runHook();
  }

  function run<Result>(work: () => Result, settings: TransactionSettings<Options> = {}): Promise<Awaited<Result>> {
    checkFunction(work, 'The first argument of run()');
    checkOptions(settings, 'run()', ['propagation', 'options']);
    checkPropagation(settings.propagation, 'run()');
    const call = { driver, subject: 'run()', scope: currentScope(), work: () => work() };
    return propagate(call, settings) as Promise<Awaited<Result>>;
  }

  const advice = { invoke };
  databaseOfAdvice.set(advice, database);
  const pointcut = and(methodsMarked(Transactional), function ofThisDatabase(method) {
    return findSettings(method) !== undefined;
  });
  const advisor = readyMade('transactional', { order: options.order, pointcut }, advice);
  const members = { ...advisor, database, current, afterCommit, run };
  return Object.assign(Object.create(TransactionalAdvisor.prototype) as object, members);
}

function checkDriver(options: TransactionalOptions<unknown, unknown, unknown>): AnyDriver {
  checkAdvisorOptions('transactional', options, ['connection', 'begin', 'savepoint', 'database']);
  const { connection, begin, savepoint, database } = options;
  checkObject(connection, 'The connection option of transactional()');
  checkFunction(begin, 'The begin option of transactional()');
  if (savepoint !== undefined) checkFunction(savepoint, 'The savepoint option of transactional()');
  if (database !== undefined) checkName(database, 'The database option of transactional()');
  checkAsyncContext('transactional()');
  return { connection, begin, savepoint };
}

function savepointOpenError(): CglibError {
  return new CglibError(
    'SAVEPOINT_OPEN',
    "current() was called while a 'nested' call of the same transaction is running, whose rollback would undo this " +
      'statement too. Await that call first.',
  );
}
