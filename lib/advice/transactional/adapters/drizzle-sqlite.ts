// Drizzle on a synchronous SQLite driver. Its own `transaction()` commits at the first `await`, so this adapter sends
// BEGIN and COMMIT itself. There is one connection, so transactions and the statements outside them take turns.
import { CglibError } from '../../../support/error.js';
import { sharedState } from '../../../support/shared-state.js';
import { isThenable } from '../../../support/values.js';
import { notBegunError, savepointOpenError } from '../errors.js';
import type { Transaction } from '../transaction.js';
import { Turns } from '../turns.js';
import type { Adapter, Unknown } from './adapter.js';
import { NO_READ_ONLY_IN_SQLITE, inSqlTransaction } from './dialects.js';
import { hook } from './hooks.js';
import { acquireOutside, checkUsable, send, transactionOn } from './statements.js';

interface Client {
  exec(sql: string): unknown;
}

/** A query builder, which runs when it is awaited. */
interface Builder {
  readonly session?: Session;
  then(onValue?: (value: unknown) => unknown, onError?: (error: unknown) => unknown): Promise<unknown>;
}

type Prepared = Record<'run' | 'all' | 'get' | 'values', (...args: unknown[]) => unknown>;

interface Session {
  readonly client: Client;
  prepareQuery(query: object, fields: undefined, method: string): Prepared;
  count(sql: unknown): Promise<unknown>;
  transaction(work: (client: unknown) => unknown, ...rest: unknown[]): unknown;
}

interface Database {
  readonly session: Session;
  select(fields: object): { from(table: object): Builder };
  delete(table: object): Builder;
  run(sql: string): unknown;
}

interface Lock {
  readonly turns: Turns;
  /** True while a statement runs that has waited for its turn. */
  isGranted: boolean;
}

const locks = /* @__PURE__ */ sharedState('locks on SQLite', () => new WeakMap<object, Lock>());

export function drizzleSqliteAdapter(connection: Unknown, label: string): Adapter<Client> {
  const db = connection as unknown as Database;
  const { session } = db;
  const { client } = session;
  const lock = locks.get(client) ?? { turns: new Turns(), isGranted: false };
  locks.set(client, lock);
  for (const builder of [db.select({}).from({}), db.delete({})]) hookAwaiting(label, builder);
  hookSession(label, db);
  const execute = async (_: Client, sql: string): Promise<unknown> => await client.exec(sql);
  return {
    label,
    dialect: 'sqlite',
    source: client,
    begin(work, mode) {
      return lock.turns.run(() => inSqlTransaction(this, client, mode, work));
    },
    execute,
    handleOf: () => client,
    sendTestStatement: async () => await db.run('SELECT 1'),
    refusesReadOnly: NO_READ_ONLY_IN_SQLITE,
    refusesBegin: "Drizzle's own transaction() commits at the first await on a synchronous SQLite driver.",
  };
}

/** A builder that is awaited can wait for its turn, which one that is ended with `run()` or `all()` cannot. */
function hookAwaiting(label: string, builder: Builder): void {
  let holder = builder;
  while (!Object.hasOwn(holder, 'then')) holder = Object.getPrototypeOf(holder) as Builder;
  hook(
    label,
    holder,
    'then',
    (then) =>
      function (this: Builder, onValue, onError) {
        const client = this.session?.client;
        if (!client || !locks.has(client)) return then.call(this, onValue, onError);
        return inTurn(client, () => then.call(this)).then(onValue, onError);
      },
  );
}

/** `start` must send its statement before it returns. */
function inTurn(client: Client, start: () => Promise<unknown>): Promise<unknown> {
  const lock = locks.get(client)!;
  const pass = (): void => lock.turns.pass();

  function inside(): Promise<unknown> {
    lock.isGranted = true;
    try {
      return start();
    } finally {
      lock.isGranted = false;
    }
  }

  async function outside(): Promise<unknown> {
    const turn = lock.turns.take();
    if (turn) await acquireOutside(client, () => turn, pass);
    try {
      return inside();
    } finally {
      pass();
    }
  }

  const transaction = transactionOn(client);
  return transaction ? send(transaction, { inside, outside }) : outside();
}

function hookSession(label: string, db: Database): void {
  const { session } = db;
  const { client } = session;
  const sample = session.prepareQuery({ sql: 'SELECT 1', params: [] }, undefined, 'run');
  for (const name of ['run', 'all', 'get', 'values'] as const) {
    hook(
      label,
      Object.getPrototypeOf(sample) as Prepared,
      name,
      (original) =>
        function (this: { client?: Client; stmt?: { database?: Client }; query: { sql: string } }, ...args) {
          const run = (): unknown => original.apply(this, args);
          const owner = this.client ?? this.stmt?.database;
          return owner && locks.get(owner)?.isGranted === false ? runNow(owner, this.query.sql, run) : run();
        },
    );
  }
  hook(label, session, 'count', (count) => (sql) => inTurn(client, () => count.call(session, sql)));
  hook(label, session, 'transaction', (original) => (work, ...rest) => {
    const transaction = transactionOn(client);
    if (!transaction) return original.call(session, work, ...rest);
    checkNow(transaction);
    const fail = (error: unknown): never => {
      transaction.fail(error);
      throw error;
    };
    try {
      const rollback = (): never => fail(new Error('Rollback'));
      const result = work(Object.assign(Object.create(db) as object, { rollback }));
      if (!isThenable(result)) return result;
      transaction.enter();
      return Promise.resolve(result)
        .catch(fail)
        .finally(() => transaction.leave());
    } catch (error) {
      return fail(error);
    }
  });
}

function checkNow(transaction: Transaction, sql?: string): void {
  if (transaction.state === 'pending') throw notBegunError('A write');
  if (transaction.isInTransition) throw busyError();
  checkUsable(transaction, sql);
  if (transaction.savepoint) throw savepointOpenError('A statement');
}

/** Runs a statement whose caller cannot wait. */
function runNow(client: Client, sql: string, run: () => unknown): unknown {
  let transaction = transactionOn(client);
  if (transaction?.state === 'pending' && /^\s*select\b/i.test(sql)) transaction = undefined;
  if (transaction === undefined) {
    if (locks.get(client)!.turns.isTaken) throw busyError();
    return run();
  }
  checkNow(transaction, sql);
  try {
    return run();
  } catch (error) {
    if (isOutsideTransaction(client)) transaction.lose(error);
    throw error;
  }
}

/** A conflict clause or a full disk makes SQLite roll back by itself. The rollback that follows ends this `BEGIN`. */
function isOutsideTransaction(client: Client): boolean {
  try {
    client.exec('BEGIN');
    return true;
  } catch {
    return false;
  }
}

function busyError(): CglibError {
  return new CglibError(
    'NO_CONNECTION',
    "SQLite's one connection is inside another caller's transaction, and a synchronous statement cannot wait for it. " +
      'Await the query builder without run(), all() or get(), or send the statement from a @Transactional method.',
  );
}
