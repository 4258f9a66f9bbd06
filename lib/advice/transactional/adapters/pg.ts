// pg: every statement of a pool passes its `connect`, which inside a transaction gives a lease.
import { isFunction } from '../../../support/values.js';
import { warnOfFailure } from '../../side-work.js';
import type { Unknown } from './adapter.js';
import { inSqlTransaction } from './dialects.js';
import { hasMethods, hook, ignore, isFirstTime, keepScope, overlay } from './hooks.js';
import { Lease, type CheckedOut, type LendingAdapter } from './lease.js';
import { acquireOutside, outsideTransactions, suspendedOn, transactionOn, withoutScope } from './statements.js';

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
  handleReadyForQuery?(connection: unknown): void;
  on?(event: string, listener: () => void): unknown;
  /** A stream has this, and a cursor has `close`. */
  destroy?(error: Error): void;
  close?(callback: () => void): void;
}

const HANDLERS = ['handleDataRow', 'handlePortalSuspended', 'handleReadyForQuery', 'handleError'];

export function pgAdapter(connection: Unknown): LendingAdapter<Client> | undefined {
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
      if (callback && !transaction && !suspendedOn(pool))
        return withoutScope((done) => connect.call(pool, done), callback);
      const client = transaction ? leasedClient(new Lease(transaction, () => checkOutOf(pool))) : checkOut();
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
    lend(client, transaction) {
      const lease = Lease.lent(transaction, () => checkOutOf(pool));
      return client === transaction.handle ? clientOn(lease, client as Client) : client;
    },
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

async function checkOutOf(pool: Pool): Promise<CheckedOut<Client>> {
  const handle = await outsideTransactions(() => pool.connect()!);
  return { handle, release: () => handle.release() };
}

async function leasedClient(lease: Lease<Client>): Promise<Client> {
  return clientOn(lease, (await lease.handle()) ?? (await lease.outside((own) => own)));
}

function clientOn(lease: Lease<Client>, client: Client): Client {
  function query(config: unknown, values?: unknown, callback?: unknown): unknown {
    if (hasMethods(config, 'submit')) {
      return submit(lease, config as Submittable, (target) => target.query(config, values, callback));
    }
    const { text = config, callback: inConfig } = config as Unknown;
    const done = [callback, values, inConfig].find(isFunction);
    const run = (target: Client): unknown =>
      target.query(
        inConfig ? { ...(config as object), callback: undefined } : config,
        isFunction(values) ? undefined : values,
      );
    const nothing = { command: '', rowCount: null, rows: [], fields: [] };
    const result = lease.send({ sql: text, inside: run }, nothing);
    return done ? callBack(result, done) : result;
  }

  // Each `pool.query` listens once for an error, which its statement reports anyway. Many would draw Node's warning of a leak.
  const once = (event: string, listener: () => void): unknown => event === 'error' || client.once(event, listener);
  return overlay(client, { query, release: () => lease.release(), once });
}

function submit(lease: Lease<Client>, query: Submittable, start: (target: Client) => unknown): Submittable {
  let hasStarted = false;
  const inside = (target: Client): Promise<void> =>
    new Promise((resolve) => {
      for (const name of ['handleReadyForQuery', 'handleError'] as const) {
        const handle: Callback | undefined = query[name]?.bind(query);
        query[name] = (first: unknown, ...rest: unknown[]) => (resolve(), handle?.(first, ...rest));
      }
      start(target);
      hasStarted = true;
    });
  const stop = (error: Error): void => {
    query.on?.('error', ignore);
    if (query.destroy) query.destroy(error);
    else query.close?.(ignore);
  };
  keepScope(query, ...HANDLERS);
  const { text, cursor } = query as { text?: unknown; cursor?: Unknown };
  lease
    .send({ sql: text ?? cursor?.text, inside, stop })
    .then(() => hasStarted || query.handleReadyForQuery?.(undefined))
    .catch((error: unknown) => hasStarted || query.handleError(error, { sync: ignore }));
  return query;
}

function callBack(result: Promise<unknown>, callback: Callback): void {
  void result.then((value) => callback(undefined, value), callback);
}
