// mysql2: every statement of a pool passes `getConnection` of the callback pool, which the promise pool wraps.
import { isFunction } from '../../../support/values.js';
import type { Transaction } from '../transaction.js';
import type { Adapter, Unknown } from './adapter.js';
import { inSqlTransaction } from './dialects.js';
import { hasMethods, hook, ignore, overlay } from './hooks.js';
import { Lease, acquireOutside, suspendedOn, transactionOn } from './statements.js';

const LABEL = 'mysql2 3';

type Callback = (error: Error | null, ...results: unknown[]) => void;

/** A statement. Without `onResult` it reports through events, as a stream needs. */
interface Command {
  readonly sql: string;
  onResult?: Callback | undefined;
  emit(event: string, value?: unknown): unknown;
}

interface Connection {
  readonly constructor: { createQuery(sql: unknown, values: unknown, callback: unknown, config: unknown): Command };
  readonly config: unknown;
  query(sql: unknown, values?: unknown, callback?: unknown): Command;
  execute(sql: unknown, values?: unknown, callback?: unknown): Command;
  prepare(sql: unknown, callback: Callback): unknown;
  beginTransaction(callback: Callback): unknown;
  commit(callback: Callback): unknown;
  rollback(callback: Callback): unknown;
  promise(...args: unknown[]): unknown;
  release(): void;
  destroy(): void;
  end(): void;
}

interface Pool {
  readonly config?: { readonly connectionLimit?: unknown };
  getConnection(callback: Callback): void;
  query(sql: string, callback: Callback): unknown;
}

export function mysql2Adapter(connection: Unknown): Adapter<Connection> | undefined {
  const core = hasMethods(connection, 'getConnection') ? (connection.pool ?? connection) : undefined;
  if (!hasMethods(core, 'getConnection', 'releaseConnection', 'execute', 'promise')) return undefined;
  const pool = core as Pool;
  if (typeof pool.config?.connectionLimit !== 'number') return undefined;
  hook(LABEL, pool, 'getConnection', (getConnection) => {
    const checkOut = (): Promise<Connection> =>
      acquireOutside(
        pool,
        () => firstResultOf<Connection>((done) => getConnection.call(pool, done)),
        (late) => late.release(),
      );
    return (callback) => {
      const transaction = transactionOn(pool);
      if (!transaction && !suspendedOn(pool)) return getConnection.call(pool, callback);
      void (transaction ? leaseOn(transaction, checkOut) : checkOut()).then((given) => callback(null, given), callback);
    };
  });
  const execute = (target: Connection | Pool, sql: string): Promise<unknown> =>
    firstResultOf((done) => target.query(sql, done));
  return {
    label: LABEL,
    dialect: 'mysql',
    source: pool,
    async begin(work, mode) {
      const own = await firstResultOf<Connection>((done) => pool.getConnection(done));
      const release = (isBroken: boolean): void => (isBroken ? own.destroy() : own.release());
      await inSqlTransaction(this, own, mode, work, release);
    },
    execute,
    handleOf(client) {
      const inner = (client as Unknown).connection ?? client;
      return hasMethods(inner, 'query', 'addCommand') ? (inner as Connection) : undefined;
    },
    sendTestStatement: () => execute(pool, 'SELECT 1'),
    isCommitUnsent: (error) => error instanceof Error && error.message.endsWith('connection is in closed state'),
  };
}

function resultsOf(start: (done: Callback) => unknown): Promise<unknown[]> {
  return new Promise((resolve, reject) => start((error, ...results) => (error ? reject(error) : resolve(results))));
}

async function firstResultOf<Result>(start: (done: Callback) => unknown): Promise<Result> {
  return (await resultsOf(start))[0] as Result;
}

async function leaseOn(transaction: Transaction, checkOut: () => Promise<Connection>): Promise<Connection> {
  const lease = new Lease<Connection>(transaction);
  const real = await lease.handle();
  if (real === undefined) return checkOut();
  let own: Promise<Connection> | undefined;

  /** `command` is what the caller listens to. `start` must end by calling `done`. */
  function submit(command: Command, start: (target: Connection, done: Callback) => unknown): Command {
    const { sql, onResult } = command;
    let hasStarted = false;
    const inside = (target: Connection): Promise<unknown[]> =>
      resultsOf((done) => {
        start(target, done);
        hasStarted = true;
      });
    const outside = (): Promise<unknown[]> => (own ??= checkOut()).then(inside);
    const report: Callback = (error, ...results) => {
      if (onResult) onResult(error, ...results);
      else if (error && !hasStarted) command.emit('error', error);
      if (!hasStarted) command.emit('end');
    };
    void lease
      .send({ sql, isUnseen: !onResult, inside, outside }, [{ affectedRows: 0 }])
      .then((results) => report(null, ...results), report);
    return command;
  }

  const { constructor: Type, config } = real;
  const query: Connection['query'] = (sql, values, callback) => {
    const command = hasMethods(sql, 'emit') ? (sql as Command) : Type.createQuery(sql, values, callback, config);
    return submit(command, (target, done) => {
      if (command.onResult) command.onResult = done;
      target.query(command);
      if (!command.onResult) done(null);
    });
  };
  const release = (): void => {
    lease.release();
    own?.then((each) => each.release(), ignore);
  };
  const leased: Connection = overlay(real, {
    query,
    execute(sql, values, callback) {
      const command = Type.createQuery(sql, values, callback, config);
      return submit(command, (target, done) => {
        const finish: Callback = (...results) => (done(...results), command.emit('end'));
        const sent = target.execute(sql, isFunction(values) ? undefined : values, command.onResult && finish);
        if (command.onResult) return;
        sent.emit = command.emit.bind(command);
        done(null);
      });
    },
    prepare(sql, callback) {
      const inside = (target: Connection): Promise<unknown> => firstResultOf((done) => target.prepare(sql, done));
      void lease
        .send({ isUnseen: true, inside, outside: () => (own ??= checkOut()).then(inside) })
        .then((statement) => callback(null, statement), callback);
    },
    beginTransaction: (callback) => query('START TRANSACTION', callback),
    commit: (callback) => query('COMMIT', callback),
    rollback: (callback) => query('ROLLBACK', callback),
    promise: (...args) => real.promise.apply(leased, args),
    release,
    destroy: release,
    end: release,
  });
  return leased;
}
