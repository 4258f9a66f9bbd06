// Kysely: every query gets its connection from `provideConnection` of an executor. A derived client has an executor of
// its own, so the hook is on their class, and finds the database by the executor's `adapter`.
import { CglibError } from '../../../support/error.js';
import { sharedState } from '../../../support/shared-state.js';
import type { DialectName, Unknown } from './adapter.js';
import { NO_READ_ONLY_IN_SQLITE } from './dialects.js';
import { hasMethods, hook, ignore, overlay } from './hooks.js';
import { surviveLoss } from './kysely-pg.js';
import { Lease, type CheckedOut, type LendingAdapter } from './lease.js';
import { acquireOutside, suspendedOn, transactionOn } from './statements.js';

const LABEL = 'Kysely 0.28 and 0.29';
const DERIVING = ['withPlugin', 'withPlugins', 'withPluginAtFront', 'withoutPlugins'] as const;
const DIALECTS: Readonly<Record<string, DialectName>> = {
  'delete from "t" where "c" = $1': 'postgres',
  'delete from `t` where `c` = ?': 'mysql',
  'delete from "t" where "c" = ?': 'sqlite',
};

interface Query {
  readonly sql: string;
}

interface Connection {
  executeQuery(query: Query, ...rest: unknown[]): Promise<unknown>;
  streamQuery(query: Query, ...rest: unknown[]): AsyncGenerator;
}

type Consumer = (connection: Connection) => Promise<unknown>;

interface Executor extends Record<(typeof DERIVING)[number] | 'withConnectionProvider', (arg: unknown) => Executor> {
  readonly adapter: object;
  readonly plugins: readonly object[];
  provideConnection(consumer: Consumer, ...rest: unknown[]): Promise<unknown>;
}

interface TransactionBuilder {
  setIsolationLevel(level: string): TransactionBuilder;
  setAccessMode(mode: string): TransactionBuilder;
  execute(work: (client: Kysely) => Promise<unknown>): Promise<unknown>;
}

interface Kysely {
  getExecutor(): Executor;
  withPlugin(plugin: object): Kysely;
  withoutPlugins(): Kysely;
  deleteFrom(table: string): { where(...condition: unknown[]): { compile(): Query } };
  transaction(): TransactionBuilder;
  executeQuery(query: Query): Promise<unknown>;
}

const { pinned, sources, leases } = /* @__PURE__ */ sharedState('executors of Kysely', () => ({
  /** Executors that have one connection already, as that of a `Transaction` has. */
  pinned: new WeakSet<Executor>(),
  sources: new WeakSet<object>(),
  /** The client that `current()` gives has a plugin that does nothing, by which its lease is found. */
  leases: new WeakMap<object, Lease<Connection>>(),
}));

export function kyselyAdapter(connection: Unknown): LendingAdapter<Connection> | undefined {
  if (!hasMethods(connection, 'getExecutor', 'selectFrom', 'transaction') || connection.isTransaction) return undefined;
  const db = connection as unknown as Kysely;
  const sample = db.withoutPlugins().deleteFrom('t').where('c', '=', 1).compile();
  const dialect = DIALECTS[sample.sql] as DialectName | undefined;
  if (dialect === undefined) return undefined;
  const { adapter: source } = db.getExecutor();
  sources.add(source);
  hookExecutors(Object.getPrototypeOf(db.getExecutor()) as Executor);
  const connectionOf = (client: Kysely): Promise<Connection> =>
    client.getExecutor().provideConnection((given) => Promise.resolve(given)) as Promise<Connection>;
  return {
    label: LABEL,
    dialect,
    source,
    // Kysely's own transaction is used, because some dialects do not begin one with SQL.
    begin(work, { isolation, readOnly }) {
      let builder = db.transaction();
      if (isolation && dialect !== 'sqlite') builder = builder.setIsolationLevel(isolation);
      if (readOnly) builder = builder.setAccessMode('read only');
      return builder.execute(async (client) => work(await connectionOf(client)));
    },
    execute: (real, sql) => real.executeQuery(rawQuery(sql)),
    handleOf: (client) => ((client as Unknown).isTransaction ? connectionOf(client as Kysely) : undefined),
    lend(client, transaction) {
      if (!(client as Unknown).isTransaction) return client;
      const plugin = {
        transformQuery: ({ node }: Unknown) => node,
        transformResult: ({ result }: Unknown) => Promise.resolve(result),
      };
      const provide = (use: Consumer): Promise<unknown> => db.getExecutor().provideConnection(use);
      leases.set(
        plugin,
        Lease.lent(transaction, () => checkOut(source, provide)),
      );
      return (client as Kysely).withPlugin(plugin);
    },
    refusesReadOnly: dialect === 'sqlite' ? NO_READ_ONLY_IN_SQLITE : undefined,
    sendTestStatement: () => db.withoutPlugins().executeQuery(rawQuery('SELECT 1')),
  };
}

function rawQuery(sql: string): Query {
  const query = { kind: 'RawNode', sqlFragments: [sql], parameters: [] };
  return { sql, parameters: [], query, queryId: { queryId: 'cglib' } } as Query;
}

function hookExecutors(prototype: Executor): void {
  for (const name of [...DERIVING, 'withConnectionProvider'] as const) {
    hook(
      LABEL,
      prototype,
      name,
      (derive) =>
        function (this: Executor, arg) {
          const derived = derive.call(this, arg);
          if (name === 'withConnectionProvider' || pinned.has(this)) pinned.add(derived);
          return derived;
        },
    );
  }
  hook(
    LABEL,
    prototype,
    'provideConnection',
    (provide) =>
      function (this: Executor, consumer, ...rest) {
        const source = this.adapter;
        if (!sources.has(source)) return provide.call(this, consumer, ...rest);
        if (pinned.has(this)) {
          const lent = this.plugins.map((plugin) => leases.get(plugin)).find(Boolean);
          return lent ? onLease(lent, consumer) : provide.call(this, consumer, ...rest);
        }
        const provideOwn = (use: Consumer): Promise<unknown> =>
          provide.call(this, (real) => surviveLoss(real)?.then(() => use(real)) ?? use(real), ...rest);
        const transaction = transactionOn(source);
        if (transaction) {
          const lease = new Lease(transaction, () => checkOut(source, provideOwn));
          return onLease(lease, consumer).finally(() => lease.release());
        }
        if (!suspendedOn(source)) return provideOwn(consumer);
        return checkOut(source, provideOwn).then(({ handle, release }) => consumer(handle).finally(release));
      },
  );
}

function checkOut(source: object, provide: (use: Consumer) => Promise<unknown>): Promise<CheckedOut<Connection>> {
  const acquire = (): Promise<CheckedOut<Connection>> =>
    new Promise((resolve, reject) => {
      provide((handle) => new Promise<void>((release) => resolve({ handle, release }))).catch(reject);
    });
  return acquireOutside(source, acquire, ({ release }) => release());
}

async function onLease(lease: Lease<Connection>, consumer: Consumer): Promise<unknown> {
  const real = await lease.handle();
  if (real === undefined) return await lease.outside(consumer);
  const members = {
    executeQuery: (query: Query, ...rest: unknown[]) =>
      lease.send({ sql: query.sql, inside: (target) => target.executeQuery(query, ...rest) }, { rows: [] }),
    streamQuery: (query: Query, ...rest: unknown[]) => stream(lease, (target) => target.streamQuery(query, ...rest)),
    beginTransaction: refuseOwnTransaction,
  };
  return await consumer(overlay<Connection>(real, members));
}

async function* stream(lease: Lease<Connection>, open: (target: Connection) => AsyncGenerator): AsyncGenerator {
  let end = ignore;
  let failure: Error | undefined;
  const rows: AsyncGenerator = await new Promise<AsyncGenerator>((resolve, reject) => {
    const inside = (target: Connection): Promise<void> => new Promise((done) => ((end = done), resolve(open(target))));
    const stop = (error: Error): void => void rows.return((failure = error)).catch(ignore);
    lease.send({ inside, stop }).catch(reject);
  });
  try {
    yield* rows;
    if (failure) throw failure;
  } finally {
    end();
  }
}

/** A dialect that does not begin a transaction with SQL calls a method of its connection, by this name as a rule. */
function refuseOwnTransaction(): never {
  const message = "This dialect's own transaction cannot join the running one. Use run() of the advisor in its place.";
  throw new CglibError('WRONG_PROPAGATION', message);
}
