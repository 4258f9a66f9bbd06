// Prisma: every query ends in `_executeRequest` of the original client, from which extended clients inherit.
import { isFunction } from '../../../support/values.js';
import { MAX_DELAY } from '../../max-delay.js';
import { causesOf } from '../database-errors.js';
import { noConnectionError } from '../errors.js';
import type { Transaction } from '../transaction.js';
import type { Adapter, DialectName, Unknown } from './adapter.js';
import { isolationIn } from './control.js';
import { setModeSql } from './dialects.js';
import { hasMethods, hook } from './hooks.js';
import { Lease } from './lease.js';
import { send, suspendedOn, transactionOn } from './statements.js';

const LABEL = 'Prisma 7.10';
const DIALECTS: Readonly<Record<string, DialectName>> = { postgresql: 'postgres', mysql: 'mysql' };
const LEVELS = { 'read committed': 'ReadCommitted', 'repeatable read': 'RepeatableRead', serializable: 'Serializable' };
/** What Prisma sets when the application has not. A marked method has no such limits with any other driver. */
const DEFAULT_LIMITS = { maxWait: 2000, timeout: 5000 };
/** Prisma's code for a transaction that could not begin in time, or has expired. */
const NO_TRANSACTION = 'P2028';

interface Request {
  readonly action: string;
  readonly args: unknown;
  readonly transaction?: Unknown;
}

interface Client {
  readonly _engineConfig: { readonly transactionOptions: typeof DEFAULT_LIMITS };
  _executeRequest(request: Request): Promise<unknown>;
  _createPrismaPromise(callback: (transaction: unknown) => Promise<unknown>): PromiseLike<unknown>;
  $transaction(
    work: ((client: Client) => Promise<unknown>) | PromiseLike<unknown>[],
    options?: Unknown,
  ): Promise<unknown>;
  $executeRawUnsafe(sql: string): PromiseLike<unknown>;
}

interface Handle {
  readonly client: Client;
  /** What a request carries to run in the transaction. */
  readonly transaction: Unknown;
}

const ON_MYSQL: Pick<Adapter<Handle>, 'savepoint' | 'refusesReadOnly'> = {
  // Prisma prepares every raw statement, and MySQL cannot prepare SAVEPOINT.
  savepoint: ({ client }, work) => client.$transaction(async (inner) => work((await handleOf(inner))!)),
  refusesReadOnly: 'Prisma cannot begin a read-only transaction on MySQL.',
};

export function prismaAdapter(connection: Unknown): Adapter<Handle> | undefined {
  const dialect = hasMethods(connection, '$transaction', '$connect') && DIALECTS[String(connection._activeProvider)];
  if (!dialect) return undefined;
  const source = (connection._originalClient ?? connection) as Client;
  const limits = (): Unknown => {
    const { maxWait, timeout } = source._engineConfig.transactionOptions;
    return {
      maxWait: maxWait === DEFAULT_LIMITS.maxWait ? MAX_DELAY : maxWait,
      timeout: timeout === DEFAULT_LIMITS.timeout ? MAX_DELAY : timeout,
    };
  };
  hookRequests(source, limits);
  hookTransactions(source);
  return {
    label: LABEL,
    dialect,
    source,
    begin: (work, { isolation, readOnly }) =>
      source.$transaction(
        async (client) => {
          if (readOnly) await client.$executeRawUnsafe(setModeSql({ readOnly })!);
          await work((await handleOf(client))!);
        },
        { ...limits(), isolationLevel: isolation && LEVELS[isolation] },
      ),
    execute: ({ client }, sql) => client.$executeRawUnsafe(sql),
    handleOf,
    ...(dialect === 'mysql' && ON_MYSQL),
    sendTestStatement: () => source.$executeRawUnsafe('SELECT 1'),
    isCommitUnsent: (error) =>
      causesOf(error).some(({ code, message }) => code === NO_TRANSACTION || /is not queryable$/.test(String(message))),
  };
}

async function handleOf(candidate: object): Promise<Handle | undefined> {
  if (!hasMethods(candidate, '_createPrismaPromise')) return undefined;
  const client = candidate as Client;
  const transaction = await client._createPrismaPromise((given) => Promise.resolve(given));
  return transaction ? { client, transaction: transaction as Unknown } : undefined;
}

function hookRequests(source: Client, limits: () => Unknown): void {
  hook(
    LABEL,
    source,
    '_executeRequest',
    (execute) =>
      function (this: Client, request) {
        const outside = (): Promise<unknown> => execute.call(this, request);
        const transaction = transactionOn(source);
        if (request.transaction && !isFromOwnBegin(request.transaction, transaction)) return outside();
        const inside = ({ transaction }: Handle): Promise<unknown> => execute.call(this, { ...request, transaction });
        const sql = sqlOf(request);
        if (transaction) return send(transaction, { sql, inside, outside });
        const maxWait = suspendedOn(source)?.driver.maxWait;
        if (maxWait === undefined || /^\s*vacuum\b|\bconcurrently\b/i.test(String(sql))) return outside();
        // Prisma limits the wait for a connection only for a transaction, so the statement gets one to itself.
        let hasBegun = false;
        const alone = async (client: Client): Promise<unknown> => (
          (hasBegun = true),
          inside((await handleOf(client))!)
        );
        return source.$transaction(alone, { ...limits(), maxWait }).catch((error: Error & Unknown) => {
          throw !hasBegun && error.code === NO_TRANSACTION ? noConnectionError('A statement', maxWait) : error;
        });
      },
  );
}

/** After a deadlock on MySQL, the client of a user's `begin` would go on, and commit each statement. */
function isFromOwnBegin({ id }: Unknown, transaction: Transaction | undefined): boolean {
  if (!transaction?.driver.hasOwnBegin || transaction.driver.adapter!.dialect !== 'mysql') return false;
  return (transaction.handle as Handle | undefined)?.transaction.id === id;
}

function sqlOf({ action, args }: Request): unknown {
  if (action !== 'executeRaw' && action !== 'queryRaw') return undefined;
  return Array.isArray(args) ? args[0] : (args as Unknown).sql;
}

function hookTransactions(source: Client): void {
  hook(
    LABEL,
    source,
    '$transaction',
    (original) =>
      function (this: Client, work, options) {
        const outside = (): Promise<unknown> => original.call(this, work, options);
        // The client of an interactive transaction has its own factory. Its `$transaction` makes a savepoint.
        const transaction = this._createPrismaPromise === source._createPrismaPromise && transactionOn(source);
        if (!transaction) return outside();
        const inside = (): Promise<unknown> => (isFunction(work) ? work(this) : oneByOne(work)) as Promise<unknown>;
        return new Lease(transaction).join(isolationIn(options?.isolationLevel), inside, outside);
      },
  );
}

async function oneByOne(queries: unknown): Promise<unknown[]> {
  const results = [];
  for (const query of queries as PromiseLike<unknown>[]) results.push(await query);
  return results;
}
