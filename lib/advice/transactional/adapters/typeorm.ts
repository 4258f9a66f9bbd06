// TypeORM: every repository, manager and query builder gets its connection from `createQueryRunner` of the DataSource.
import { warnOfFailure } from '../../side-work.js';
import type { Transaction } from '../transaction.js';
import type { DialectName, Unknown } from './adapter.js';
import { isolationIn } from './control.js';
import { setModeSql } from './dialects.js';
import { hasMethods, hook, ignore, keepScope } from './hooks.js';
import { Lease, type LendingAdapter } from './lease.js';
import { acquireOutside, suspendedOn, transactionOn } from './statements.js';

const LABEL = 'TypeORM 0.3 and 1';
const DIALECTS: Readonly<Record<string, DialectName>> = { postgres: 'postgres', mysql: 'mysql', mariadb: 'mysql' };

interface Stream {
  on(event: string, listener: () => void): Stream;
  destroy(error: Error): void;
}

interface Runner {
  readonly manager: object;
  isTransactionActive: boolean;
  isReleased: boolean;
  data: unknown;
  connect(): Promise<unknown>;
  release(): Promise<void>;
  query(sql: string, ...rest: unknown[]): Promise<unknown>;
  stream(sql: string, ...rest: unknown[]): Promise<Stream>;
  startTransaction(isolation?: string): Promise<void>;
  commitTransaction(): Promise<void>;
  rollbackTransaction(): Promise<void>;
}

interface DataSource {
  readonly options: { readonly type: string };
  readonly manager: { query(sql: string): Promise<unknown> };
  createQueryRunner(mode?: string): Runner;
  createEntityManager(runner: Runner): object;
}

export function typeormAdapter(connection: Unknown): LendingAdapter<Runner> | undefined {
  const isManager = connection['@instanceof'] === Symbol.for('EntityManager') && !connection.queryRunner;
  const candidate = (isManager ? connection.connection : connection) as Unknown;
  if (candidate['@instanceof'] !== Symbol.for('DataSource')) return undefined;
  const source = candidate as unknown as DataSource;
  const dialect = DIALECTS[source.options.type] as DialectName | undefined;
  if (dialect === undefined) return undefined;
  hook(LABEL, source, 'createQueryRunner', (create) => (mode) => {
    const transaction = transactionOn(source);
    const runner = create.call(source, transaction ? 'master' : mode);
    if (transaction) turnIntoLease(runner, transaction);
    else if (suspendedOn(source)) limitWait(runner, source);
    return runner;
  });
  return {
    label: LABEL,
    dialect,
    source,
    // The runner's own methods are used, because they tell TypeORM's subscribers.
    async begin(work, { isolation, readOnly }) {
      const runner = source.createQueryRunner('master');
      const setMode = setModeSql({ isolation: dialect === 'mysql' ? isolation : undefined, readOnly });
      let hasWorked = false;
      try {
        if (setMode && dialect === 'mysql') await runner.query(setMode);
        await runner.startTransaction(isolation?.toUpperCase());
        if (setMode && dialect === 'postgres') await runner.query(setMode);
        await work(runner);
        hasWorked = true;
        await runner.commitTransaction();
      } catch (error) {
        if (hasWorked && !runner.isTransactionActive) {
          return warnOfFailure('CGLIB_AFTER_COMMIT', "A subscriber's afterTransactionCommit", error);
        }
        await runner.rollbackTransaction().catch(ignore);
        // A subscriber that throws keeps TypeORM from sending it.
        if (runner.isTransactionActive) await runner.query('ROLLBACK').catch(ignore);
        throw error;
      } finally {
        await runner.release();
      }
    },
    execute: (runner, sql) => runner.query(sql),
    handleOf(client) {
      const runner = (client as Unknown).queryRunner ?? client;
      return hasMethods(runner, 'query', 'startTransaction') ? (runner as Runner) : undefined;
    },
    lend(client, transaction) {
      const real = transaction.handle as Runner;
      if (client !== real && client !== real.manager) return client;
      const runner = Object.create(real) as Runner;
      // After the commit, the real runner refuses statements.
      sendThrough(Lease.lent(transaction), runner, real);
      // These make and end savepoints, which the real runner counts.
      for (const name of ['startTransaction', 'commitTransaction', 'rollbackTransaction', 'release'] as const) {
        runner[name] = real[name].bind(real);
      }
      const manager = source.createEntityManager(runner);
      return client === real ? runner : manager;
    },
    sendTestStatement: () => source.manager.query('SELECT 1'),
    isCommitUnsent: (error) => (error as Unknown | undefined)?.query !== 'COMMIT',
  };
}

/** A runner takes its connection only at its first statement, so this one takes none unless it outlives the commit. */
function turnIntoLease(runner: Runner, transaction: Transaction): void {
  const lease = new Lease<Runner>(transaction);
  const own = Object.getPrototypeOf(runner) as Runner;
  // Otherwise `save` would begin a transaction, and a pessimistic lock would be refused.
  runner.isTransactionActive = true;
  runner.data = (transaction.handle as Runner | undefined)?.data ?? runner.data;
  sendThrough(lease, runner, { query: own.query.bind(runner), stream: own.stream.bind(runner) });
  runner.connect = () => {
    // Statements on the connection that this gives pass no hook.
    const inside = (real: Runner): Promise<unknown> => ((transaction.outermost.isInDoubt = true), real.connect());
    return lease.send({ inside, outside: () => own.connect.call(runner) });
  };
  runner.startTransaction = async (isolation) => {
    if (!(await lease.control('begin', isolationIn(isolation)))) await own.startTransaction.call(runner, isolation);
  };
  runner.commitTransaction = async () => {
    if (!(await lease.control('commit'))) await own.commitTransaction.call(runner);
  };
  runner.rollbackTransaction = async () => {
    if (!(await lease.control('rollback'))) await own.rollbackTransaction.call(runner);
  };
  runner.release = () => (lease.release(), own.release.call(runner));
}

type Queries = Pick<Runner, 'query' | 'stream'>;

function sendThrough(lease: Lease<Runner>, runner: Runner, afterCommit: Queries): void {
  runner.query = (sql, ...rest) => {
    const inside = (target: Queries): Promise<unknown> => target.query(sql, ...rest);
    return lease.send({ sql, inside, outside: () => inside(afterCommit) }, []);
  };
  runner.stream = (sql, ...rest) =>
    new Promise((resolve, reject) => {
      let stream: Stream | undefined;
      const inside = async (target: Queries): Promise<void> => {
        const opened = (stream = await target.stream(sql, ...rest));
        keepScope(opened, 'emit');
        resolve(opened);
        await new Promise<void>((done) => opened.on('close', done));
      };
      const stop = (error: Error): void => stream?.on('error', ignore).destroy(error);
      lease.send({ inside, outside: () => inside(afterCommit), stop }).catch(reject);
    });
}

function limitWait(runner: Runner, source: DataSource): void {
  const connect = runner.connect.bind(runner);
  // By then the runner has been released, but without the connection.
  const giveBack = (): Promise<void> => ((runner.isReleased = false), runner.release());
  let connected: Promise<unknown> | undefined;
  runner.connect = () => (connected ??= acquireOutside(source, connect, giveBack));
}
