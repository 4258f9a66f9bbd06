// PGlite: it has one connection, and makes all other statements wait while a transaction is open.
import type { Adapter, Unknown } from './adapter.js';
import { setModeSql } from './dialects.js';
import { hasMethods, hook, ignore } from './hooks.js';
import { Lease } from './lease.js';
import { acquireOutside, send, suspendedOn, transactionOn } from './statements.js';

const LABEL = 'PGlite 0.6';

interface Queries {
  query(sql: string, ...rest: unknown[]): Promise<unknown>;
  exec(sql: string, ...rest: unknown[]): Promise<unknown>;
}

interface PGlite extends Queries {
  sql(...args: unknown[]): Promise<unknown>;
  listen(...args: unknown[]): Promise<unknown>;
  transaction(work: (client: Queries) => Promise<unknown>): Promise<unknown>;
}

export function pgliteAdapter(connection: Unknown): Adapter<Queries> | undefined {
  if (!hasMethods(connection, 'query', 'exec', 'execProtocol') || typeof connection.ready !== 'boolean')
    return undefined;
  const db = connection as unknown as PGlite;

  function outside(run: () => Promise<unknown>): Promise<unknown> {
    const holder = suspendedOn(db)?.outermost;
    return holder ? acquireOutside(db, () => holder.ended(), ignore).then(run) : run();
  }

  // `sql` goes through `query`.
  for (const name of ['query', 'exec'] as const) {
    hook(LABEL, db, name, (original) => (sql, ...rest) => {
      const run = (): Promise<unknown> => original.call(db, sql, ...rest);
      const transaction = transactionOn(db);
      if (!transaction) return outside(run);
      return send(transaction, { sql, inside: (client: Queries) => client[name](sql, ...rest), outside: run });
    });
  }
  hook(LABEL, db, 'transaction', (original) => (work) => {
    const run = (): Promise<unknown> => original.call(db, work);
    const transaction = transactionOn(db);
    if (!transaction) return outside(run);
    const lease = new Lease(transaction);
    const client = {
      query: db.query.bind(db),
      exec: db.exec.bind(db),
      sql: db.sql.bind(db),
      listen: db.listen.bind(db),
      rollback: async (): Promise<void> => void (await lease.control('rollback')),
      closed: false,
    };
    return lease.join(undefined, () => work(client), run);
  });
  return {
    label: LABEL,
    dialect: 'postgres',
    source: db,
    begin: (work, mode) =>
      db.transaction(async (client) => {
        const setMode = setModeSql(mode);
        if (setMode) await client.exec(setMode);
        await work(client);
      }),
    execute: (client, sql) => client.exec(sql),
    handleOf: (client) => (hasMethods(client, 'query', 'exec', 'rollback') ? (client as Queries) : undefined),
    sendTestStatement: () => db.sql(Object.assign(['SELECT 1'], { raw: ['SELECT 1'] })),
    isCommitUnsent: () => true,
  };
}
