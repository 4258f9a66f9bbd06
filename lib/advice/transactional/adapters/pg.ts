// pg: every statement of a pool passes its `connect`, which inside a transaction gives a lease.
import { isFunction } from '../../../support/values.js';
import { warnOfFailure } from '../../side-work.js';
import type { Transaction } from '../transaction.js';
import type { Adapter, Unknown } from './adapter.js';
import { inSqlTransaction } from './dialects.js';
import { hasMethods, hook, ignore, isFirstTime, overlay } from './hooks.js';
import { Lease, acquireOutside, suspendedOn, transactionOn } from './statements.js';

const LABEL = 'pg 8';

type Callback = (error: unknown, ...results: unknown[]) => void;

interface Emitter {
  on(event: string, listener: (value: never) => void): unknown;
  off(event: string, listener: (value: never) => void): unknown;
}

interface Client extends Emitter {
  query(config: unknown, values?: unknown, callback?: unknown): unknown;
  release(error?: unknown): void;
  once(event: string, listener: () => void): unknown;
}

interface Pool extends Emitter {
  connect(callback?: Callback): Promise<Client> | undefined;
  query(sql: string): Promise<unknown>;
  listenerCount(event: string): number;
}

/** A query object, such as a cursor, which reports its own results. */
interface Submittable {
  handleError(error: unknown, connection: unknown): void;
}

export function pgAdapter(connection: Unknown): Adapter<Client> | undefined {
  if (!hasMethods(connection, 'connect', 'query', 'on') || typeof connection.idleCount !== 'number') return undefined;
  const pool = connection as unknown as Pool;
  hook(LABEL, pool, 'connect', (connect) => {
    const checkOut = (): Promise<Client> =>
      acquireOutside(
        pool,
        () => connect.call(pool)!.then(survivingLoss),
        (client) => client.release(),
      );
    return (callback) => {
      const transaction = transactionOn(pool);
      if (callback && !transaction && !suspendedOn(pool)) return connect.call(pool, callback);
      const client = transaction ? leaseOn(transaction, checkOut) : checkOut();
      if (!callback) return client;
      callBack(client, (error, given) => callback(error, given, (given as Client | undefined)?.release ?? ignore));
      return undefined;
    };
  });
  // The pool has already dropped the connection that it reports. With no listener, the report would end the process.
  if (isFirstTime(pool, 'error')) {
    pool.on('error', (error) => pool.listenerCount('error') === 1 && warnOfLostConnection(error));
  }
  const execute = (client: Client, sql: string): Promise<unknown> => client.query(sql) as Promise<unknown>;
  return {
    label: LABEL,
    dialect: 'postgres',
    source: pool,
    async begin(work, mode) {
      const client = await pool.connect()!;
      const release = (isBroken: boolean): void => client.release(isBroken);
      await inSqlTransaction(this, client, mode, work, release);
    },
    execute,
    handleOf: (client) => (hasMethods(client, 'query', 'escapeLiteral') ? (client as Client) : undefined),
    sendTestStatement: () => pool.query('SELECT 1'),
    isCommitUnsent: (error) => error instanceof Error && error.message.endsWith('is not queryable'),
  };
}

export function warnOfLostConnection(error: unknown): void {
  warnOfFailure('CGLIB_CONNECTION_LOST', 'A connection to the database', error);
}

/**
 * A client that is checked out has no `error` listener, so a lost connection would end the process. It is also given back
 * at once, because Drizzle never gives back one whose `BEGIN` has failed.
 */
function survivingLoss(client: Client): Client {
  const { release } = client;
  let isLost = false;
  const onError = (error: unknown): void => {
    if (!isLost) release(error);
    isLost = true;
  };
  client.on('error', onError);
  client.release = (error) => {
    if (isLost) return;
    client.off('error', onError);
    release(error);
  };
  return client;
}

async function leaseOn(transaction: Transaction, checkOut: () => Promise<Client>): Promise<Client> {
  const lease = new Lease<Client>(transaction);
  const client = await lease.handle();
  if (client === undefined) return checkOut();
  let own: Promise<Client> | undefined;

  function query(config: unknown, values?: unknown, callback?: unknown): unknown {
    const outside = (run: (client: Client) => unknown) => () => (own ??= checkOut()).then(run);
    if (hasMethods(config, 'submit')) {
      const submit = (target: Client): void => void target.query(config, values, callback);
      lease
        .send({ isUnseen: true, inside: submit, outside: outside(submit) })
        .catch((error: unknown) => (config as Submittable).handleError(error, { sync: ignore }));
      return config;
    }
    const { text = config, callback: inConfig } = config as Unknown;
    const done = [callback, values, inConfig].find(isFunction);
    const run = (target: Client): unknown =>
      target.query(
        inConfig ? { ...(config as object), callback: undefined } : config,
        isFunction(values) ? undefined : values,
      );
    const nothing = { command: '', rowCount: null, rows: [], fields: [] };
    const result = lease.send({ sql: text, inside: run, outside: outside(run) }, nothing);
    return done ? callBack(result, done) : result;
  }

  function release(error?: unknown): void {
    lease.release();
    own?.then((each) => each.release(error), ignore);
  }

  // Each `pool.query` listens once for an error, which its statement reports anyway. Many would draw Node's warning of a leak.
  const once = (event: string, listener: () => void): unknown => event === 'error' || client.once(event, listener);
  return overlay(client, { query, release, once });
}

function callBack(result: Promise<unknown>, callback: Callback): void {
  void result.then((value) => callback(undefined, value), callback);
}
