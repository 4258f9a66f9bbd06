// Makes a driver from the options of `transactional()`: from an adapter, from the user's `begin`, or from both.
import { CglibError } from '../../support/error.js';
import { isFunction, isObject } from '../../support/values.js';
import { currentScope, inScope } from '../scope.js';
import type { Adapter, Unknown } from './adapters/adapter.js';
import { inSavepoint, setModeSql } from './adapters/dialects.js';
import { drizzleAdapter } from './adapters/drizzle.js';
import { isFirstTime, tryToReplace, unsupportedVersionError } from './adapters/hooks.js';
import { kyselyAdapter } from './adapters/kysely.js';
import type { LendingAdapter } from './adapters/lease.js';
import { mysql2Adapter } from './adapters/mysql2.js';
import { pgAdapter } from './adapters/pg.js';
import { pgliteAdapter } from './adapters/pglite.js';
import { prismaAdapter } from './adapters/prisma.js';
import { typeormAdapter } from './adapters/typeorm.js';
import { causesOf, isConnectionLost, isRefusalByServer } from './database-errors.js';
import type { Driver } from './driver.js';
import { rolledBackByDriverError } from './errors.js';
import type { TransactionalOptions } from './options.js';
import type { TransactionSettings } from './settings.js';
import { Transaction } from './transaction.js';

type Options = TransactionalOptions<unknown, unknown, unknown>;

export interface LendingDriver extends Driver {
  /** What `current()` gives for the client of a user's `begin`. */
  lend(transaction: Transaction): unknown;
}

const DEFAULT_MAX_WAIT = 10_000;

const ADAPTERS: readonly ((connection: Unknown) => LendingAdapter | undefined)[] = [
  prismaAdapter,
  typeormAdapter,
  kyselyAdapter,
  drizzleAdapter,
  pgAdapter,
  pgliteAdapter,
  mysql2Adapter,
];

export function connect(options: Options): LendingDriver {
  const { connection, database, begin, maxWait = DEFAULT_MAX_WAIT } = options;
  const adapter = ADAPTERS.reduce<LendingAdapter | undefined>(
    (found, make) => found ?? make(connection as Unknown),
    undefined,
  );
  if (!begin && !adapter) throw unrecognisedError();
  if (begin && adapter?.refusesBegin) {
    throw new CglibError(
      'UNSUPPORTED_DRIVER',
      `${adapter.refusesBegin} Remove begin and savepoint from transactional().`,
    );
  }
  const open: Driver['begin'] = begin
    ? ownBegin(begin, adapter)
    : (work, settings) => adapter!.begin((handle) => work(undefined, handle), settings);
  const driver: LendingDriver = {
    connection,
    database,
    adapter,
    maxWait,
    hasOwnBegin: begin !== undefined,
    checkSettings: (settings, owner) => checkHonoured(settings, owner, begin, adapter),
    begin: open,
    savepoint: savepointOf(options, adapter),
    lend(transaction) {
      const { client, handle } = transaction;
      if (!adapter?.lend || handle === undefined || !isObject(client)) return client;
      return watchingRollback(adapter.lend(client, transaction));
    },
    mayHaveCommitted(error) {
      if (adapter === undefined) return isConnectionLost(error);
      // A user's `begin` may give the error of a rollback that followed the commit.
      if (adapter.dialect === 'sqlite' || (!begin && adapter.isCommitUnsent?.(error))) return false;
      return !isRefusalByServer(error);
    },
  };
  if (adapter) {
    let checked: Promise<void> | undefined;
    driver.begin = async (work, settings) => {
      await (checked ??= checkHooks(driver, adapter).finally(() => (checked = undefined)));
      driver.begin = open;
      await open(work, settings);
    };
  }
  return driver;
}

/** A statement from a transaction that was rolled back must be stopped. If it is not, the hooks do not see statements. */
async function checkHooks(driver: Driver, adapter: Adapter): Promise<void> {
  const scope = { transactions: [new Transaction(driver, 'rolledBack')], attempt: undefined };
  let failure: unknown;
  try {
    await inScope(scope, async () => await adapter.sendTestStatement());
  } catch (error) {
    if (causesOf(error).some(({ code }) => code === 'TRANSACTION_ENDED')) return;
    failure = error;
  }
  throw unsupportedVersionError(adapter.label, 'they pass by its hooks', failure);
}

function takesMode(begin: NonNullable<Options['begin']>): boolean {
  return begin.length > 2;
}

function ownBegin(begin: NonNullable<Options['begin']>, adapter: Adapter | undefined): Driver['begin'] {
  const call = begin as (...args: unknown[]) => PromiseLike<unknown>;
  const isToldMode = takesMode(begin);
  return (work, { options, isolation, readOnly }) => {
    const start = adapter
      ? async (client: unknown): Promise<unknown> => {
          const handle = isObject(client) ? await adapter.handleOf(client) : undefined;
          const setMode = isToldMode ? undefined : setModeSql({ isolation, readOnly });
          if (setMode && handle === undefined) throw cannotHonour('transactional()', 'a mode', BEGIN_CURE);
          if (setMode) await adapter.execute(handle, setMode);
          return work(watchingRollback(client), handle);
        }
      : (client: unknown): Promise<unknown> => work(watchingRollback(client));
    return isToldMode ? call(start, options, { isolation, readOnly }) : call(start, options);
  };
}

/** After a client's own `rollback()`, some drivers fulfil the promise of the transaction as if they had committed. */
function watchingRollback(client: unknown): unknown {
  const holder = client as { rollback: (...args: unknown[]) => unknown };
  if (!isObject(client) || !isFunction(holder.rollback) || !isFirstTime(client, 'rollback')) return client;
  tryToReplace(
    holder,
    'rollback',
    (rollback) =>
      function (this: unknown, ...args) {
        // A rollback to a savepoint leaves the transaction alive. That savepoint is named, or is a 'nested' call's.
        const transaction = currentScope().transactions.find(
          (each) => (each.client === client || each.lentClient === client) && !each.savepoint,
        );
        if (typeof args[0] !== 'string') transaction?.fail(rolledBackByDriverError());
        return rollback.apply(this, args);
      },
  );
  return client;
}

function savepointOf({ begin, savepoint }: Options, adapter: Adapter | undefined): Driver['savepoint'] {
  if (savepoint && !begin) {
    const message =
      'The savepoint option of transactional() needs the client that begin gives. Remove it, or add begin.';
    throw new CglibError('INVALID_ARGUMENT', message);
  }
  if (!savepoint)
    return adapter && ((client, handle, work) => inSavepoint(adapter, handle, (inner) => work(client, inner)));
  return (client, handle, work) =>
    savepoint(client, (inner) =>
      adapter && isObject(inner)
        ? Promise.resolve(adapter.handleOf(inner)).then((own) => work(watchingRollback(inner), own ?? handle))
        : work(watchingRollback(inner), handle),
    );
}

const BEGIN_CURE = 'Give begin a third parameter, which gets { isolation, readOnly }, and pass that on to the driver.';

function checkHonoured(
  { options, isolation, readOnly }: TransactionSettings,
  owner: string,
  begin: Options['begin'],
  adapter: Adapter | undefined,
): void {
  if (!begin && options !== undefined) {
    throw cannotHonour(owner, 'options', 'It goes only to a begin of your own. Use isolation, readOnly or timeout.');
  }
  // Only PostgreSQL lets the mode be set after the transaction has begun.
  if (begin && (isolation || readOnly) && !takesMode(begin) && adapter?.dialect !== 'postgres') {
    throw cannotHonour(owner, isolation ? 'isolation' : 'readOnly', BEGIN_CURE);
  }
  if (!begin && readOnly && adapter?.refusesReadOnly) {
    throw cannotHonour(owner, 'readOnly', `${adapter.refusesReadOnly} Remove it.`);
  }
}

function cannotHonour(owner: string, setting: string, cure: string): CglibError {
  return new CglibError('UNSUPPORTED_DRIVER', `${owner} asks for ${setting}, which its driver cannot honour. ${cure}`);
}

function unrecognisedError(): CglibError {
  return new CglibError(
    'INVALID_ARGUMENT',
    'transactional() does not recognise its connection. Pass a pool of pg or mysql2 (not a single client), a PGlite, ' +
      'Drizzle on one of those or on sql.js or better-sqlite3, Kysely, or TypeORM or Prisma on PostgreSQL or ' +
      'MySQL. For any other driver, add the begin option, and send statements through current().',
  );
}
