// Drizzle: it sends all statements through the client that it was given, so that client's adapter does the work.
import { isObject } from '../../../support/values.js';
import type { Unknown } from './adapter.js';
import { drizzleSqliteAdapter } from './drizzle-sqlite.js';
import type { LendingAdapter } from './lease.js';
import { mysql2Adapter } from './mysql2.js';
import { pgAdapter } from './pg.js';
import { pgliteAdapter } from './pglite.js';

const LABEL = 'Drizzle 0.45';

const ADAPTERS: Readonly<Record<string, (client: Unknown) => LendingAdapter | undefined>> = {
  NodePgSession: pgAdapter,
  PgliteSession: pgliteAdapter,
  MySql2Session: mysql2Adapter,
};

interface Database {
  readonly session?: { readonly client?: Unknown };
  execute(sql: string): PromiseLike<unknown>;
}

/** What Drizzle's own `transaction()` hands to its callback. */
interface DrizzleTransaction extends Record<'dialect' | 'schema' | 'nestedIndex' | 'mode', unknown> {
  readonly constructor: new (...args: unknown[]) => object;
  readonly session: { readonly client: object };
}

export function drizzleAdapter(connection: Unknown): LendingAdapter | undefined {
  const db = connection as unknown as Database;
  const { session } = db;
  if (!isObject(session) || !isObject(session.client)) return undefined;
  const kind = String((session.constructor as unknown as Unknown | undefined)?.[Symbol.for('drizzle:entityKind')]);
  if (kind === 'SQLJsSession' || kind === 'BetterSQLiteSession') return drizzleSqliteAdapter(connection, LABEL);
  const inner = (ADAPTERS[kind] as (typeof ADAPTERS)[string] | undefined)?.(session.client);
  return (
    inner && {
      ...inner,
      label: `${LABEL} on ${inner.label}`,
      handleOf: (client) => inner.handleOf((client as Database).session?.client ?? client),
      lend(client, transaction) {
        if (!inner.lend) return client;
        if (!('session' in client)) return inner.lend(client, transaction);
        const { constructor: Type, dialect, session: own, schema, nestedIndex, mode } = client as DrizzleTransaction;
        const lent: unknown = Object.create(own, { client: { value: inner.lend(own.client, transaction) } });
        return new Type(dialect, lent, schema, nestedIndex, mode);
      },
      sendTestStatement: () => db.execute('SELECT 1'),
    }
  );
}
