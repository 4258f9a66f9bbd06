import type { Invocation } from '../../aop/index.js';
import { and, type Method } from '../../index.js';
import { checkFunction, checkObject } from '../../support/checks.js';
import { checkOptions } from '../../support/known-options.js';
import { sharedState } from '../../support/shared-state.js';
import { isThenable } from '../../support/values.js';
import { checkMarked, checkName, marksOn, methodsMarked, plainResultError, sharedAnnotation } from '../marks.js';
import type { AsyncDecorator, ReadableAnnotation } from '../marks.js';
import { checkAdvisorOptions, perMethod, readyMade } from '../ready-made.js';
import { checkAsyncContext, currentScope } from '../scope.js';
import { TransactionalAdvisor, functionsOf } from './advisor.js';
import { connect } from './connect.js';
import type { ClientOf, OptionsOf, TransactionalOptions } from './options.js';
import { propagate, propagateIfAsync } from './propagation.js';
import { SETTINGS, checkDelay, checkSettings, type TransactionSettings } from './settings.js';

/** The value of {@link Transactional}. */
export interface TransactionalSettings extends TransactionSettings {
  /** Which `transactional()` serves the method, where a program has several databases. */
  readonly database?: string | undefined;
}

const databaseOfAdvice = /* @__PURE__ */ sharedState(
  'advice of transactional',
  () => new WeakMap<object, string | undefined>(),
);

/**
 * Marks a method that gives a promise, or all such methods of a class, to run in a transaction. A call that the
 * {@link transactional} advisor of its database does not serve fails with `NOT_ADVISED`.
 */
export const Transactional = /* @__PURE__ */ sharedAnnotation<TransactionalSettings>(
  'Transactional',
  {
    required: ({ advice }, { database }) => databaseOfAdvice.has(advice) && databaseOfAdvice.get(advice) === database,
    check(settings, member) {
      checkOptions(settings, '@Transactional', [...SETTINGS, 'database']);
      checkSettings(settings, '@Transactional');
      if (settings.database !== undefined) checkName(settings.database, 'The database of @Transactional');
      if (member) checkMarked('Transactional', member);
    },
  },
  { isCheck: false, isForPromises: true },
) as ((settings?: TransactionalSettings) => AsyncDecorator) & ReadableAnnotation<TransactionalSettings>;

/**
 * An advisor that runs each method that is marked {@link Transactional} in a transaction. Every statement that the call
 * sends on the `connection` joins it, also after an `await`.
 *
 * @example
 * ```ts
 * import { PGlite } from '@electric-sql/pglite';
 * import { Transactional, transactional } from 'cglib-ts/advice';
 * import { advise } from 'cglib-ts/aop';
 *
 * const db = new PGlite();
 * await db.exec('CREATE TABLE orders (item text)');
 *
 * class Orders {
 *   @Transactional()
 *   async place(item: string) {
 *     await db.query('INSERT INTO orders VALUES ($1)', [item]);
 *     throw new Error('out of stock');
 *   }
 * }
 *
 * const TransactionalOrders = advise(Orders, [transactional({ connection: db })]);
 * await new TransactionalOrders().place('tea').catch(() => {});
 * console.log((await db.query('SELECT * FROM orders')).rows.length); // → 0
 * await db.close();
 * ```
 */
export function transactional<Connection>(
  options: TransactionalOptions<Connection> & { readonly begin?: undefined; readonly savepoint?: undefined },
): TransactionalAdvisor<Connection, never>;
/** With a `begin` of your own, `current()` gives the client that it hands to the work. */
export function transactional<Connection, Client = ClientOf<Connection>, Options = OptionsOf<Connection>>(
  options: TransactionalOptions<Connection, Client, Options>,
): TransactionalAdvisor<Connection | Client, Options>;
export function transactional(options: TransactionalOptions<unknown, unknown, unknown>): TransactionalAdvisor {
  checkTransactionalOptions(options);
  const driver = connect(options);
  const { database, order } = options;
  const findMark = (method: Method): { value: TransactionalSettings; isOnClass: boolean } | undefined =>
    marksOn(method, Transactional).find(({ value }) => value.database === database);
  const markOf = perMethod((method) => findMark(method)!);

  function invoke(call: Invocation): unknown {
    const { method } = call;
    const { value: settings, isOnClass } = markOf(method);
    const mayBePlain = isOnClass && !method.isAsync;
    const work = (): unknown => {
      const result = call.proceed();
      if (!mayBePlain && !isThenable(result)) throw plainResultError('Transactional', method, result);
      return result;
    };
    return (mayBePlain ? propagateIfAsync : propagate)({
      driver,
      subject: method,
      settings,
      scope: currentScope(),
      work,
    });
  }

  function ofThisDatabase(method: Method): boolean {
    const mark = findMark(method);
    if (mark === undefined || method.isGenerator) return false;
    driver.checkSettings(mark.value, String(method));
    return true;
  }

  const advice = { invoke };
  databaseOfAdvice.set(advice, database);
  const advisor = readyMade(
    'transactional',
    { order, pointcut: and(methodsMarked(Transactional), ofThisDatabase) },
    advice,
  );
  return Object.assign(
    Object.create(TransactionalAdvisor.prototype) as object,
    advisor,
    { database },
    functionsOf(driver),
  );
}

function checkTransactionalOptions(options: TransactionalOptions<unknown, unknown, unknown>): void {
  checkAdvisorOptions('transactional', options, ['connection', 'begin', 'savepoint', 'database', 'maxWait']);
  const { connection, begin, savepoint, database, maxWait } = options;
  checkObject(connection, 'The connection option of transactional()');
  if (begin !== undefined) checkFunction(begin, 'The begin option of transactional()');
  if (savepoint !== undefined) checkFunction(savepoint, 'The savepoint option of transactional()');
  if (database !== undefined) checkName(database, 'The database option of transactional()');
  checkDelay(maxWait, 'The maxWait option of transactional()');
  checkAsyncContext('transactional()');
}
