// The types of what `transactional` needs from a database driver.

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

/** How to reach one database. */
export interface Driver<Connection, Client, Options> {
  /** What `current()` gives outside a transaction: a pool, or the driver's main object. */
  readonly connection: Connection;
  /** Runs `work(client)` in a new transaction, and settles after the commit or the rollback. */
  readonly begin: (work: Work<Client>, options: Options | undefined) => PromiseLike<unknown>;
  /** Runs `work(client)` under a savepoint of the transaction that `client` belongs to. Only `'nested'` needs it. */
  readonly savepoint?: ((client: Client, work: Work<Client>) => PromiseLike<unknown>) | undefined;
}
