// TypeORM: every repository, manager and query builder gets its connection from `createQueryRunner` of the DataSource.
import { warnOfFailure } from '../../side-work.js';
import { endedError } from '../errors.js';
import type { Transaction } from '../transaction.js';
import type { Adapter, DialectName, Unknown } from './adapter.js';
import { isolationIn } from './control.js';
import { setModeSql } from './dialects.js';
import { hasMethods, hook, ignore } from './hooks.js';
import { Lease, acquireOutside, suspendedOn, transactionOn } from './statements.js';

const LABEL = 'TypeORM 0.3 and 1';
const DIALECTS: Readonly<Record<string, DialectName>> = { postgres: 'postgres', mysql: 'mysql', mariadb: 'mysql' };

interface Runner {
  isTransactionActive: boolean;
  isReleased: boolean;
  data: unknown;
  connect(): Promise<unknown>;
  release(): Promise<void>;
  query(sql: string, ...rest: unknown[]): Promise<unknown>;
  stream(sql: string, ...rest: unknown[]): Promise<unknown>;
  startTransaction(isolation?: string): Promise<void>;
  commitTransaction(): Promise<void>;
  rollbackTransaction(): Promise<void>;
}

interface DataSource {
  readonly options: { readonly type: string };
  readonly manager: { query(sql: string): Promise<unknown> };
  createQueryRunner(mode?: string): Runner;
}

export function typeormAdapter(connection: Unknown): Adapter<Runner> | undefined {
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
      return hasMethods(runner, 'query', 'startTransaction') ? refusingLateWrites(runner as Runner, source) : undefined;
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
  for (const name of ['query', 'stream'] as const) {
    runner[name] = (sql, ...rest) =>
      lease.send<unknown>(
        {
          sql,
          isUnseen: name === 'stream',
          inside: (real) => real[name](sql, ...rest),
          outside: () => own[name].call(runner, sql, ...rest),
        },
        [],
      );
  }
  runner.connect = () =>
    lease.send({ isUnseen: true, inside: (real) => real.connect(), outside: () => own.connect.call(runner) });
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

function limitWait(runner: Runner, source: DataSource): void {
  const connect = runner.connect.bind(runner);
  // By then the runner has been released, but without the connection.
  const giveBack = (): Promise<void> => ((runner.isReleased = false), runner.release());
  let connected: Promise<unknown> | undefined;
  runner.connect = () => (connected ??= acquireOutside(source, connect, giveBack));
}

/** A manager that was kept from `current()` would send its statements after the `ROLLBACK`, where they are committed. */
function refusingLateWrites(runner: Runner, source: DataSource): Runner {
  hook(LABEL, runner, 'query', (query) => (sql, ...rest) => {
    const transaction = transactionOn(source);
    const isLate = transaction?.handle === runner && !transaction.isOpen && !transaction.isInTransition;
    if (isLate && !/^(ROLLBACK|RELEASE)\b/i.test(sql)) return Promise.reject(endedError('A statement'));
    return query.call(runner, sql, ...rest);
  });
  return runner;
}
