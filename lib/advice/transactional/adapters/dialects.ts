// The SQL that begins, checks and ends a transaction.
import type { TransactionMode } from '../settings.js';
import type { Adapter, DialectName } from './adapter.js';

type Execute = (sql: string) => PromiseLike<unknown>;

export const NO_READ_ONLY_IN_SQLITE = 'SQLite has no read-only transactions.';

/** Each savepoint gets a new name, because MySQL replaces an open one of the same name. */
let savepoints = 0;

/** The statement that sets the mode: in PostgreSQL after `BEGIN`, and in MySQL before it. */
export function setModeSql(mode: TransactionMode): string | undefined {
  const text = modeText(mode);
  return text ? `SET TRANSACTION ${text}` : undefined;
}

function modeText({ isolation, readOnly }: TransactionMode): string {
  return [isolation && `ISOLATION LEVEL ${isolation.toUpperCase()}`, readOnly && 'READ ONLY']
    .filter(Boolean)
    .join(', ');
}

function beginSql(dialect: DialectName, mode: TransactionMode): string[] {
  if (dialect === 'postgres') return [`BEGIN ${modeText(mode)}`.trim()];
  const setMode = dialect === 'mysql' && setModeSql(mode);
  return setMode ? [setMode, 'BEGIN'] : ['BEGIN'];
}

/** `release` is told whether the connection may still be inside the transaction, and so must not be used again. */
export async function inSqlTransaction<Handle>(
  adapter: Adapter<Handle>,
  handle: Handle,
  mode: TransactionMode,
  work: (handle: Handle) => Promise<unknown>,
  release?: (isBroken: boolean) => void,
): Promise<void> {
  const execute: Execute = (sql) => adapter.execute(handle, sql);
  let isBroken = false;
  try {
    for (const sql of beginSql(adapter.dialect, mode)) await execute(sql);
    await work(handle);
    await execute('COMMIT');
  } catch (error) {
    isBroken = !(await succeeds(execute, 'ROLLBACK'));
    throw error;
  } finally {
    release?.(isBroken);
  }
}

export async function inSavepoint(
  adapter: Adapter,
  handle: unknown,
  work: (inner: unknown) => Promise<unknown>,
): Promise<unknown> {
  if (adapter.savepoint) return await adapter.savepoint(handle, work);
  const name = `cglib_${++savepoints}`;
  await adapter.execute(handle, `SAVEPOINT ${name}`);
  try {
    await work(handle);
    return await adapter.execute(handle, `RELEASE SAVEPOINT ${name}`);
  } catch (error) {
    await adapter.execute(handle, `ROLLBACK TO SAVEPOINT ${name}`);
    await adapter.execute(handle, `RELEASE SAVEPOINT ${name}`);
    throw error;
  }
}

/** Rejects if the database has aborted the transaction, or has left it. */
export async function checkAlive(adapter: Adapter, handle: unknown): Promise<void> {
  const execute: Execute = (sql) => adapter.execute(handle, sql);
  if (adapter.dialect === 'postgres') await execute('SAVEPOINT cglib_check');
  // Outside a transaction, MySQL accepts a savepoint and forgets it at once, so its release fails.
  else if (adapter.dialect === 'mysql') await inSavepoint(adapter, handle, async () => {});
  else if (await succeeds(execute, 'BEGIN')) throw new Error('SQLite has rolled the transaction back.');
}

async function succeeds(execute: Execute, sql: string): Promise<boolean> {
  try {
    await execute(sql);
    return true;
  } catch {
    return false;
  }
}
