// What an adapter knows about its driver. All that adapters have in common is in statements.ts and dialects.ts.
import type { TransactionMode } from '../settings.js';

export type DialectName = 'postgres' | 'mysql' | 'sqlite';

/** A handle is the driver's object for the one connection that a transaction runs on. */
export interface Adapter<Handle = unknown> {
  /** The driver's name and the versions that the adapter is written for, for error messages. */
  readonly label: string;
  readonly dialect: DialectName;
  /** What all clients of this database have in common, such as the pool. Statements find their transaction by it. */
  readonly source: object;
  /** Runs `work` in a new transaction, and settles after the commit or the rollback. */
  begin(work: (handle: Handle) => Promise<unknown>, mode: TransactionMode): PromiseLike<unknown>;
  /** Sends a statement straight to the handle. */
  execute(handle: Handle, sql: string): PromiseLike<unknown>;
  /** For a driver whose `execute` cannot make a savepoint. */
  savepoint?(handle: Handle, work: (inner: Handle) => Promise<unknown>): PromiseLike<unknown>;
  /** The handle behind the client that a user's `begin` gave, or nothing if that client is of another kind. */
  handleOf(client: object): Handle | undefined | Promise<Handle | undefined>;
  /** Sends `SELECT 1` as an application would, to show that the hooks see it. */
  sendTestStatement(): PromiseLike<unknown>;
  /** Whether this error, from the end of `begin`, shows that nothing was committed although the server did not say so. */
  isCommitUnsent?(error: unknown): boolean;
  /** Why `readOnly` cannot be honoured, if it cannot. */
  readonly refusesReadOnly?: string | undefined;
  /** Says why, if a `begin` of the user's cannot work with this driver. */
  readonly refusesBegin?: string;
}

/** A driver's object, before its kind is known. */
export type Unknown = Readonly<Record<PropertyKey, unknown>>;
