// mysql2: every statement of a pool passes `getConnection` of the callback pool, which the promise pool wraps.
import { CglibError } from '../../../support/error.js';
import { isFunction } from '../../../support/values.js';
import type { Unknown } from './adapter.js';
import { inSqlTransaction } from './dialects.js';
import { hasMethods, hook, ignore, keepScope, overlay } from './hooks.js';
import { Lease, type CheckedOut, type LendingAdapter } from './lease.js';
import { acquireOutside, outsideTransactions, suspendedOn, transactionOn, withoutScope } from './statements.js';

const LABEL = 'mysql2 3';

type Callback = (error: Error | null, ...results: unknown[]) => void;

/** A statement. Without `onResult` it reports through events, as a stream needs. */
interface Command {
  readonly sql: string;
  onResult?: Callback | undefined;
  emit(event: string, value?: unknown): unknown;
  once(event: string, listener: () => void): unknown;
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
  end(callback?: () => void): void;
  reset(callback?: Callback): void;
  changeUser(options: unknown, callback?: Callback): void;
  pause?(): void;
  resume(): void;
  [Symbol.dispose](): void;
}

interface Pool {
  readonly config?: { readonly connectionLimit?: unknown };
  getConnection(callback: Callback): void;
  query(sql: string, callback: Callback): unknown;
}

export function mysql2Adapter(connection: Unknown): LendingAdapter<Connection> | undefined {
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
      if (!transaction && !suspendedOn(pool)) return withoutScope((done) => getConnection.call(pool, done), callback);
      const taken = transaction ? leasedConnection(new Lease(transaction, () => checkOutOf(pool))) : checkOut();
      void taken.then((given) => callback(null, given), callback);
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
    lend(client, transaction) {
      const real = transaction.handle as Connection;
      const value = connectionOn(
        Lease.lent(transaction, () => checkOutOf(pool)),
        real,
      );
      if (client === real) return value;
      // A connection of mysql2/promise is a wrapper.
      return (client as Unknown).connection === real
        ? (Object.create(client, { connection: { value } }) as object)
        : client;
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

async function checkOutOf(pool: Pool): Promise<CheckedOut<Connection>> {
  const handle = await outsideTransactions(() => firstResultOf<Connection>((done) => pool.getConnection(done)));
  return { handle, release: () => handle.release() };
}

async function leasedConnection(lease: Lease<Connection>): Promise<Connection> {
  return connectionOn(lease, (await lease.handle()) ?? (await lease.outside((own) => own)));
}

function connectionOn(lease: Lease<Connection>, real: Connection): Connection {
  const { constructor: Type, config } = real;
  let streaming: Connection | undefined;

  /** MySQL cannot cancel a result, so the rest of a stream is read without waiting for its reader. */
  function drain(): void {
    if (streaming === undefined) return;
    streaming.pause = ignore;
    streaming.resume();
  }

  /** `command` is what the caller listens to. If that has a callback, `start` must end by calling `done`. */
  function submit(command: Command, start: (target: Connection, done: Callback) => unknown): Command {
    const { sql, onResult } = command;
    let hasStarted = false;
    const inside = (target: Connection): Promise<unknown[]> =>
      resultsOf((done) => {
        start(target, done);
        hasStarted = true;
        if (onResult) return;
        streaming = target;
        command.once('end', () => {
          delete target.pause;
          streaming = undefined;
          done(null);
        });
      });
    const report: Callback = (error, ...results) => {
      if (onResult) onResult(error, ...results);
      else if (error && !hasStarted) command.emit('error', error);
      if (!hasStarted) command.emit('end');
    };
    if (!onResult) keepScope(command, 'emit');
    void lease
      .send({ sql, inside, stop: onResult ? undefined : drain }, [{ affectedRows: 0 }])
      .then((results) => report(null, ...results), report);
    return command;
  }

  const query: Connection['query'] = (sql, values, callback) => {
    const command = hasMethods(sql, 'emit') ? (sql as Command) : Type.createQuery(sql, values, callback, config);
    return submit(command, (target, done) => {
      if (command.onResult) command.onResult = done;
      target.query(command);
    });
  };
  const execute: Connection['execute'] = (sql, values, callback) => {
    const command = Type.createQuery(sql, values, callback, config);
    return submit(command, (target, done) => {
      const finish: Callback = (...results) => (done(...results), command.emit('end'));
      const sent = target.execute(sql, isFunction(values) ? undefined : values, command.onResult && finish);
      if (!command.onResult) sent.emit = command.emit.bind(command);
    });
  };
  const release = (): void => (drain(), lease.release());
  const leased: Connection = overlay(real, {
    query,
    execute,
    prepare(sql, callback) {
      const inside = (target: Connection): Promise<object> => firstResultOf((done) => target.prepare(sql, done));
      // The statement's own `execute` would go straight to the connection on which it was prepared.
      const members = { execute: (values: unknown, done: unknown) => execute(sql, values, done) };
      void lease.send({ inside }).then((statement) => callback(null, overlay(statement, members)), callback);
    },
    beginTransaction: (callback) => query('START TRANSACTION', callback),
    commit: (callback) => query('COMMIT', callback),
    rollback: (callback) => query('ROLLBACK', callback),
    reset: refuseNewSession,
    changeUser: (options, callback) => refuseNewSession(isFunction(options) ? options : callback),
    promise: (...args) => real.promise.apply(leased, args),
    release,
    destroy: release,
    end: (callback) => (release(), callback?.()),
    [Symbol.dispose]: release,
  });
  return leased;
}

function refuseNewSession(callback: Callback | undefined): void {
  const error = new CglibError(
    'WRONG_PROPAGATION',
    'reset() and changeUser() would roll back the running transaction. Take the connection in a call with the ' +
      "propagation 'notSupported', or outside the transaction.",
  );
  if (!callback) throw error;
  callback(error);
}
