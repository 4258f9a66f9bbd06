// Kysely: every query gets its connection from `provideConnection` of an executor. A derived client has an executor of
// its own, so the hook is on their class, and finds the database by the executor's `adapter`.
import { CglibError } from '../../../support/error.js';
import { sharedState } from '../../../support/shared-state.js';
import type { Transaction } from '../transaction.js';
import type { Adapter, DialectName, Unknown } from './adapter.js';
import { NO_READ_ONLY_IN_SQLITE } from './dialects.js';
import { hasMethods, hook, overlay } from './hooks.js';
import { surviveLoss } from './kysely-pg.js';
import { Lease, acquireOutside, suspendedOn, transactionOn } from './statements.js';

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
  streamQuery(query: Query, ...rest: unknown[]): AsyncIterable<unknown>;
}

type Consumer = (connection: Connection) => Promise<unknown>;

interface Executor extends Record<(typeof DERIVING)[number] | 'withConnectionProvider', (arg: unknown) => Executor> {
  readonly adapter: object;
  provideConnection(consumer: Consumer, ...rest: unknown[]): Promise<unknown>;
}

interface TransactionBuilder {
  setIsolationLevel(level: string): TransactionBuilder;
  setAccessMode(mode: string): TransactionBuilder;
  execute(work: (client: Kysely) => Promise<unknown>): Promise<unknown>;
}

interface Kysely {
  getExecutor(): Executor;
  withoutPlugins(): Kysely;
  deleteFrom(table: string): { where(...condition: unknown[]): { compile(): Query } };
  transaction(): TransactionBuilder;
  executeQuery(query: Query): Promise<unknown>;
}

const { pinned, sources } = /* @__PURE__ */ sharedState('executors of Kysely', () => ({
  /** Executors that have one connection already, as that of a `Transaction` has. */
  pinned: new WeakSet<Executor>(),
  sources: new WeakSet<object>(),
}));

export function kyselyAdapter(connection: Unknown): Adapter<Connection> | undefined {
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
        if (!sources.has(source) || pinned.has(this)) return provide.call(this, consumer, ...rest);
        const provideOwn = (use: Consumer): Promise<unknown> =>
          provide.call(this, (real) => surviveLoss(real)?.then(() => use(real)) ?? use(real), ...rest);
        const transaction = transactionOn(source);
        if (transaction) return withLease(transaction, consumer, () => checkOut(source, provideOwn));
        if (!suspendedOn(source)) return provideOwn(consumer);
        return checkOut(source, provideOwn).then(({ real, release }) => consumer(real).finally(release));
      },
  );
}

interface CheckedOut {
  readonly real: Connection;
  readonly release: () => void;
}

function checkOut(source: object, provide: (use: Consumer) => Promise<unknown>): Promise<CheckedOut> {
  const acquire = (): Promise<CheckedOut> =>
    new Promise((resolve, reject) => {
      provide((real) => new Promise<void>((release) => resolve({ real, release }))).catch(reject);
    });
  return acquireOutside(source, acquire, ({ release }) => release());
}

async function withLease(
  transaction: Transaction,
  consumer: Consumer,
  checkOutOwn: () => Promise<CheckedOut>,
): Promise<unknown> {
  const lease = new Lease<Connection>(transaction);
  let own: Promise<CheckedOut> | undefined;
  const ownConnection = async (): Promise<Connection> => (await (own ??= checkOutOwn())).real;
  const members = {
    executeQuery(query: Query, ...rest: unknown[]): Promise<unknown> {
      const inside = (real: Connection): Promise<unknown> => real.executeQuery(query, ...rest);
      return lease.send({ sql: query.sql, inside, outside: () => ownConnection().then(inside) }, { rows: [] });
    },
    async *streamQuery(query: Query, ...rest: unknown[]): AsyncIterable<unknown> {
      const real = await lease.send({ isUnseen: true, inside: (given) => given, outside: ownConnection });
      yield* real.streamQuery(query, ...rest);
    },
    beginTransaction: refuseOwnTransaction,
  };
  try {
    const real = await lease.handle();
    return await consumer(real ? overlay<Connection>(real, members) : await ownConnection());
  } finally {
    lease.release();
    own?.then(({ release }) => release()).catch(() => {});
  }
}

/** A dialect that does not begin a transaction with SQL calls a method of its connection, by this name as a rule. */
function refuseOwnTransaction(): never {
  const message = "This dialect's own transaction cannot join the running one. Use run() of the advisor in its place.";
  throw new CglibError('WRONG_PROPAGATION', message);
}
