// The options of `transactional()`.
import type { OrderOption } from '../ready-made.js';
import type { TransactionMode } from './settings.js';

/** What the driver runs inside a transaction or a savepoint. If it rejects, the driver must roll back. */
export type Work<Client> = (client: Client) => Promise<unknown>;

/** The parameters of a connection's own method for transactions, as PGlite, Drizzle and Prisma have one. */
type TransactionParameters<Connection> = Connection extends { $transaction(...args: infer Args): unknown }
  ? Args
  : Connection extends { transaction(...args: infer Args): unknown }
    ? Args
    : [];

/** What that method hands to its callback. With other drivers, a transaction's client is like the connection. */
export type ClientOf<Connection> =
  TransactionParameters<Connection> extends [(client: infer Client) => unknown, ...unknown[]] ? Client : Connection;

/** What that method takes after its callback. */
export type OptionsOf<Connection> =
  TransactionParameters<Connection> extends [(client: never) => unknown, ...infer Rest]
    ? Exclude<Rest[number], undefined>
    : never;

/** The options of `transactional()`. */
export interface TransactionalOptions<
  Connection,
  Client = ClientOf<Connection>,
  Options = OptionsOf<Connection>,
> extends OrderOption {
  /** A pool, or the main object of a driver or an ORM. */
  readonly connection: Connection;
  /**
   * For a driver that is not recognised. Runs `work(client)` in a new transaction, and settles after the commit or the
   * rollback. It is told `isolation` and `readOnly` only if it declares the third parameter.
   */
  readonly begin?:
    ((work: Work<Client>, options: Options | undefined, mode: TransactionMode) => PromiseLike<unknown>) | undefined;
  /** Runs `work(client)` under a savepoint of the transaction that `begin` opened. Only `'nested'` needs it. */
  readonly savepoint?: ((client: Client, work: Work<Client>) => PromiseLike<unknown>) | undefined;
  /** With a name, the advisor serves only the methods whose `@Transactional` gives that name. */
  readonly database?: string | undefined;
  /** How many milliseconds a transaction waits for a second connection, or a statement for a savepoint. The default is 10,000. */
  readonly maxWait?: number | undefined;
}
