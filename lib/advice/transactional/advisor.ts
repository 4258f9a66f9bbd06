import type { Advisor } from '../../aop/index.js';
import type { ReadyMadeAdvisor } from '../ready-made.js';
import type { TransactionSettings } from './propagation.js';

/**
 * What `transactional()` gives. Its functions may be detached from it. It is a class so that a container, such as
 * NestJS's, can inject the advisor by its type.
 */
export abstract class TransactionalAdvisor<Client = unknown, Options = unknown> implements ReadyMadeAdvisor {
  /** Always `'transactional'`. */
  abstract readonly name: string;
  /** `Order.transactional`, unless the `order` option gave another. */
  abstract readonly order: number;
  /** Matches the methods whose `@Transactional` names this advisor's database. */
  abstract readonly pointcut?: Advisor['pointcut'];
  /** Runs a marked method in its transaction. */
  abstract readonly advice: Advisor['advice'];
  /** The `database` option. */
  abstract readonly database: string | undefined;
  /**
   * The client of the running transaction, or else the `connection`. Ask for it before each statement, and do not keep
   * it: it throws `TRANSACTION_ENDED` in work that has outlived its transaction.
   */
  abstract current(): Client;
  /**
   * Runs `hook` once, after the outermost commit and outside the transaction; with no transaction, at once. It never runs
   * for work that was rolled back. Nobody waits for it, and its error becomes a process warning.
   */
  abstract afterCommit(hook: () => unknown): void;
  /** Runs `work` as if it were a method that is marked `@Transactional`. */
  abstract run<Result>(work: () => Result, settings?: TransactionSettings<Options>): Promise<Awaited<Result>>;
}
