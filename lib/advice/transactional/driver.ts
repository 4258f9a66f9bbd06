// How the rest of this folder sees a database, whether an adapter serves it or the user's own `begin`.
import type { Adapter } from './adapters/adapter.js';
import type { TransactionSettings } from './settings.js';

/** `handle` is there when an adapter can send the application's statements into this transaction. */
export type DriverWork = (client: unknown, handle?: unknown) => Promise<unknown>;

export interface Driver {
  readonly connection: unknown;
  readonly database: string | undefined;
  readonly adapter: Adapter | undefined;
  /** With the user's own `begin`, statements can go through its client, where no adapter sees them. */
  readonly hasOwnBegin: boolean;
  readonly maxWait: number;
  /** Refuses settings that this driver cannot honour. */
  checkSettings(settings: TransactionSettings, owner: string): void;
  begin(work: DriverWork, settings: TransactionSettings): PromiseLike<unknown>;
  readonly savepoint: ((client: unknown, handle: unknown, work: DriverWork) => PromiseLike<unknown>) | undefined;
  /** Whether the commit may have succeeded, although it ended with this error. */
  mayHaveCommitted(error: unknown): boolean;
}

/** Two advisors for one connection and one database name share their transactions. */
export function isSameDatabase(one: Driver, other: Driver): boolean {
  return one === other || (isSameSource(one, other) && one.database === other.database);
}

export function isSameSource(one: Driver, other: Driver): boolean {
  return one === other || (one.adapter !== undefined && one.adapter.source === other.adapter?.source);
}
