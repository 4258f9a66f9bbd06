// The table of cases through every adapter, on PostgreSQL and MariaDB, and the faults that need a real server.
// DRIVER=Kysely narrows it by the suite's name.
import { setTimeout as sleep } from 'node:timers/promises';
import { Resilient, Transactional, resilient, transactional } from 'cglib-ts/advice';
import { handleAll, retry } from 'cockatiel';
import mysql from 'mysql2/promise';
import pg from 'pg';
import * as assert from 'uvu/assert';
import { rejectionOf, rejectsCode } from '../support/errors.js';
import { advisedFunction, fail, warningsDuring } from '../support/ready-made.js';
import { describe } from '../support/suites.js';
import { NESTED, POOL_SIZE, addCases, barrier, ignore, withDriver } from '../support/transaction-cases.js';
import { ON_MYSQL, ON_POSTGRES, Order, onPrisma } from '../support/transaction-drivers.js';
import { checkPrismaTypes, openPrisma } from './prisma.js';
import { startRelay } from './relay.js';

const { DATABASE_URL, MYSQL_URL, DRIVER = '' } = process.env;
const prismaOn = (provider) => async (url, size) => onPrisma(await openPrisma(provider, url, size));

const SERVERS = {
  PostgreSQL: {
    dialect: 'postgres',
    url: DATABASE_URL,
    drivers: { ...ON_POSTGRES, Prisma: prismaOn('postgresql') },
    ownId: 'SELECT pg_backend_pid() AS id',
    slow: 'SELECT 1 AS done FROM pg_sleep(1)',
    async kill(id) {
      const client = new pg.Client(DATABASE_URL);
      await client.connect();
      await client.query('SELECT pg_terminate_backend($1, 5000)', [id]).finally(() => client.end());
    },
  },
  MariaDB: {
    dialect: 'mysql',
    url: MYSQL_URL,
    drivers: { ...ON_MYSQL, Prisma: prismaOn('mysql') },
    ownId: 'SELECT CONNECTION_ID() AS id',
    slow: 'SELECT SLEEP(1)',
    async kill(id) {
      const client = await mysql.createConnection(MYSQL_URL);
      await client.query('KILL ?', [Number(id)]).finally(() => client.end());
    },
  },
};

/** Runs a call that writes, and gives what it reported, the hooks that ran, and the rows that it left. */
async function outcomeOf({ tx, insert, rows }, more = ignore) {
  const hooks = [];
  let report;
  await warningsDuring(async () => {
    const call = tx.run(async () => {
      tx.afterCommit(() => hooks.push('commit'));
      tx.afterRollback(() => hooks.push('rollback'));
      await insert('a');
      await more();
    });
    report = await call.then(
      () => 'success',
      ({ code }) => (code === 'COMMIT_UNKNOWN' ? 'unknown' : 'failure'),
    );
    await sleep(50);
  });
  return { report, hooks, rows: await rows() };
}

/** A pool closes, and this ends, only if none of its connections has been lost for good. */
function usesWholePool({ tx, insert }) {
  const allHold = barrier(POOL_SIZE);
  return Promise.all(Array.from({ length: POOL_SIZE }, (_, index) => tx.run(() => insert(`${index}`).then(allHold))));
}

function addFaults(it, server) {
  it('fails when the server ends the connection in mid-transaction, and later calls work', async (db) => {
    const kill = async () => (await server.kill((await db.query(server.ownId))[0].id), await sleep(50));
    const outcome = await outcomeOf(db, () => kill().then(() => db.insert('b')));
    assert.equal(outcome, { report: 'failure', hooks: ['rollback'], rows: [] });
    // Not every driver shows whether it has sent the commit.
    const { report, hooks, rows } = await outcomeOf(db, kill);
    assert.equal([hooks, rows], [{ failure: ['rollback'], unknown: [] }[report], []]);
    await usesWholePool(db);
  });

  it('fails when the connection is lost at BEGIN, and the pool loses nothing', async (db) => {
    for (const tx of [db.tx, transactional({ connection: db.connection, ...db.withBegin })]) {
      db.relay.cut = { at: /begin|start transaction/i };
      assert.equal(await outcomeOf({ ...db, tx }), { report: 'failure', hooks: [], rows: [] });
    }
    await usesWholePool(db);
  });

  it('says that the outcome is unknown when the connection is lost during the commit', async (db) => {
    for (const isDelivered of [false, true]) {
      db.relay.cut = { at: /commit/i, isDelivered };
      assert.equal(await outcomeOf(db), { report: 'unknown', hooks: [], rows: isDelivered ? ['a'] : [] });
    }
    let runs = 0;
    const marks = [Resilient(retry(handleAll, { maxAttempts: 2 })), Transactional({ retry: 2 })];
    db.relay.cut = { at: /commit/i, isDelivered: true };
    const place = advisedFunction([resilient(), db.tx], marks, () => db.insert(`run ${++runs}`));
    await warningsDuring(() => rejectsCode(place(), 'COMMIT_UNKNOWN').then(() => sleep(50)));
    assert.equal(await db.rows(), ['a', 'run 1']);
  });

  it('goes on when the server ends the connection after the commit', async (db) => {
    const [{ id }] = await db.tx.run(async () => (await db.insert('a'), db.query(server.ownId)));
    await warningsDuring(() => server.kill(id).then(() => sleep(50)));
    assert.equal(await db.rows(), ['a']);
    await usesWholePool(db);
  });

  it('fails at its timeout while a statement is still running', async ({ tx, insert, query, rows }) => {
    let slow;
    let isRunning = true;
    const work = async () => (
      await insert('a'),
      (slow = (async () => (await query(server.slow), (isRunning = false)))())
    );
    await rejectsCode(tx.run(work, { timeout: 400 }), 'TRANSACTION_TIMEOUT');
    assert.ok(isRunning);
    await slow;
    assert.equal(await rows(), []);
  });

  /** Two calls that lock two rows in opposite orders, at their first run. */
  async function deadlock({ tx, insert, query, rows }, settings, aroundSecondLock) {
    await query("INSERT INTO orders VALUES ('x'), ('y')");
    const bothLocked = barrier(2);
    const lock = async (item) => await query(`UPDATE orders SET item = item WHERE item = '${item}'`);
    const call = (first, second) =>
      tx.run(async () => {
        await insert(`${first} before`);
        await lock(first);
        await bothLocked();
        await aroundSecondLock(() => lock(second));
        await insert(`${first} after`);
      }, settings);
    const outcomes = await Promise.allSettled([call('x', 'y'), call('y', 'x')]);
    const winners = ['x', 'y'].filter((_, index) => outcomes[index].status === 'fulfilled');
    assert.equal(await rows(), ['x', 'y', ...winners.flatMap((each) => [`${each} before`, `${each} after`])].sort());
    await query('DELETE FROM orders');
    return winners.length;
  }

  it("fails a deadlock's victim, or runs it again under retry", async (db) => {
    const caught = (lock) => lock().catch(ignore);
    const nested = (lock) => db.tx.run(lock, NESTED).catch(ignore);
    assert.is(await deadlock(db, {}, caught), 1);
    assert.is(await deadlock(db, { retry: 3 }, caught), 2);
    assert.is(await deadlock(db, { retry: 3 }, (lock) => lock()), 2);
    if (server.dialect !== 'mysql') return;
    assert.is(await deadlock(db, {}, nested), 1);
    assert.is(await deadlock(db, { retry: 3 }, nested), 2);
  });

  it("keeps nothing of a deadlock's victim on the client of the application's own begin", async (db) => {
    const tx = transactional({ connection: db.connection, ...db.withBegin });
    const bothWrote = barrier(2);
    const call = (first, second) =>
      tx.run(async () => {
        const client = tx.current();
        const write = async (item) => await db.insertOn(client, item);
        await write(first);
        await bothWrote();
        await Promise.allSettled([write(second), write(`${first} beside`)]);
        await write(`${first} after`);
        return first;
      });
    const winners = (await Promise.allSettled([call('x', 'y'), call('y', 'x')])).flatMap(({ value }) => value ?? []);
    assert.is(winners.length, 1);
    assert.equal(await db.rows(), ['x', 'y', `${winners[0]} after`, `${winners[0]} beside`].sort());
  });

  it("keeps a client that outlives its commit out of the next caller's transaction", async (db) => {
    const tx = transactional({ connection: db.connection, ...db.withBegin });
    const [kept] = await tx.run(() => [tx.current()]);
    let saved;
    const late = async () => (await db.insertOn(kept, 'late'), ['late']);
    await rejectionOf(tx.run(async () => ((saved = await late().catch(() => [])), fail())));
    assert.equal(await db.rows(), saved);
    await usesWholePool(db);
  });

  it('keeps write skew out under serializable, and runs the loser again', async ({ tx, insert, rows }) => {
    const bothRead = barrier(2);
    const takeLastSeat = (name) =>
      tx.run(
        async () => {
          const isFree = (await rows()).length === 0;
          await bothRead();
          if (isFree) await insert(name);
          return isFree;
        },
        { isolation: 'serializable', retry: 5 },
      );
    assert.equal((await Promise.all(['a', 'b'].map(takeLastSeat))).sort(), [false, true]);
    assert.is((await rows()).length, 1);
  });

  if (server.dialect !== 'postgres') return;

  it('fails, with a known outcome, when the server refuses the commit', async (db) => {
    await db.query('CREATE TABLE IF NOT EXISTS late (id int UNIQUE DEFERRABLE INITIALLY DEFERRED)');
    const outcome = await outcomeOf(db, () => db.query('INSERT INTO late VALUES (1), (1)'));
    assert.equal(outcome, { report: 'failure', hooks: ['rollback'], rows: [] });
  });

  it("makes no more round trips for three statements than the driver's own transaction", async (db) => {
    const { tx, relay, insertOn, connection, withBegin } = db;
    const client = withBegin.connection ?? connection;
    const three = async (on, name) => {
      for (const number of [1, 2, 3]) await insertOn(on, `${name} ${number}`);
    };
    async function tripsOf(run) {
      await run('warm');
      relay.roundTrips = 0;
      await run('counted');
      return relay.roundTrips;
    }
    const own = await tripsOf((name) => withBegin.begin((given) => three(given, `own ${name}`)));
    assert.equal([await tripsOf((name) => tx.run(() => three(client, name))), own], [5, 5]);
  });
}

/** What only one driver has. */
const EXTRAS = {
  pg(it) {
    it('takes callbacks and query objects', async ({ tx, connection: pool, rows }) => {
      const work = async () => {
        await new Promise((resolve) => {
          pool.query("INSERT INTO orders VALUES ('a')", () => pool.query("INSERT INTO orders VALUES ('b')", resolve));
        });
        const client = await pool.connect();
        await new Promise((resolve) =>
          client.query(new pg.Query("INSERT INTO orders VALUES ('a')")).on('error', resolve),
        );
        client.release();
      };
      await rejectsCode(tx.run(work), 'ROLLBACK_ONLY');
      assert.equal(await rows(), []);
    });

    it('lets a client that is kept beyond the commit go on, on a connection of its own', async (db) => {
      const client = await db.tx.run(() => db.connection.connect());
      await rejectionOf(db.tx.run(async () => (await db.insertOn(client, 'kept'), fail())));
      client.release();
      assert.equal(await db.rows(), ['kept']);
      await usesWholePool(db);
    });
  },
  mysql2(it) {
    it('takes streams and prepared statements', async ({ tx, connection: pool, rows }) => {
      const work = async () => {
        const client = await pool.getConnection();
        await (await client.prepare('INSERT INTO orders VALUES (?)')).execute(['a']);
        client.release();
        fail(JSON.stringify(await pool.pool.query('SELECT item FROM orders').stream().toArray()));
      };
      assert.is((await rejectionOf(tx.run(work))).message, '[{"item":"a"}]');
      assert.equal(await rows(), []);
    });
  },
  TypeORM(it) {
    it('keeps nothing of saves on a kept manager when one fails', async ({ withBegin, connection, rows }) => {
      for (const tx of [transactional(withBegin), transactional({ connection: connection.manager })]) {
        let saves;
        const work = () => {
          const manager = tx.current();
          const late = ['c', 'd'].map((item) => sleep(20).then(() => manager.save(Order, { item })));
          saves = [...['a', 'b'].map((item) => manager.save(Order, { item })), ...late];
          return Promise.all([...saves, manager.query('SELECT nothing')]);
        };
        await rejectionOf(tx.run(work));
        await Promise.allSettled(saves);
        assert.equal(await rows(), []);
      }
    });

    it('allows locks and a query runner of its own, and tells subscribers once', async (db) => {
      const { tx, connection, rows } = db;
      const events = [];
      connection.subscribers.push({ afterTransactionCommit: () => (events.push('commit'), fail()) });
      const work = async () => {
        const runner = connection.createQueryRunner();
        await runner.connect();
        await runner.startTransaction();
        await runner.manager.save(Order, { item: 'a' });
        await runner.commitTransaction();
        await runner.release();
        events.push(...(await connection.getRepository(Order).find({ lock: { mode: 'pessimistic_write' } })));
      };
      const warnings = await warningsDuring(() => tx.run(work).finally(() => connection.subscribers.pop()));
      assert.equal([events, await rows()], [[{ item: 'a' }, 'commit'], ['a']]);
      assert.is(warnings[0].code, 'CGLIB_AFTER_COMMIT');
      await rejectsCode(
        tx.run(() => connection.transaction('SERIALIZABLE', ignore)),
        'WRONG_PROPAGATION',
      );
    });
  },
  Kysely(it) {
    it('leaves a transaction that was begun elsewhere alone', async ({ tx, connection, insertOn, rows }) => {
      const other = await connection.startTransaction().execute();
      await rejectionOf(tx.run(async () => (await insertOn(other.withoutPlugins(), 'other'), fail())));
      await other.commit().execute();
      assert.equal(await rows(), ['other']);
    });
  },
  Prisma(it, { dialect }) {
    it('joins a batch, and goes on after an error that was not the database', async (db) => {
      const { tx, connection, insertOn, rows } = db;
      const batch = (...items) => connection.$transaction(items.map((item) => insertOn(connection, item)));
      await rejectionOf(tx.run(() => batch('a', 'b').then(fail)));
      await tx.run(async () => {
        await rejectionOf(connection.order.findUniqueOrThrow({ where: { item: 'a' } }));
        assert.equal(await batch('c', 'd'), [{ item: 'c' }, { item: 'd' }]);
      });
      assert.equal(await rows(), ['c', 'd']);
    });

    if (dialect !== 'postgres') return;

    it('has types that follow the client', () =>
      checkPrismaTypes(`
        import { transactional } from 'cglib-ts/advice';
        import type { PrismaClient } from './generated/client.js';
        declare const db: PrismaClient;
        await transactional({ connection: db }).current().order.create({ data: { item: 'tea' } });
        const tx = transactional({ connection: db, begin: (work, options) => db.$transaction(work, options) });
        await tx.run(() => tx.current().order.count(), { options: { isolationLevel: 'Serializable' } });
        // @ts-expect-error There is no such column.
        await tx.current().order.create({ data: { name: 'tea' } });`));
  },
};

for (const [serverName, server] of Object.entries(SERVERS)) {
  for (const [name, open] of Object.entries(server.drivers)) {
    if (!new RegExp(DRIVER).test(`${name} on ${serverName}`)) continue;
    describe(`${name} on ${serverName}`, (test) => {
      const it = withDriver(test, async () => {
        const relay = await startRelay(server.url);
        const driver = await open(relay.url, POOL_SIZE);
        return { ...driver, relay, close: async () => (await driver.close(), relay.close()) };
      });
      const hasReadOnly = name !== 'Prisma' || server.dialect === 'postgres';
      addCases(it, { dialect: server.dialect, hasPool: true, hasReadOnly, trees: 60 });
      addFaults(it, server);
      EXTRAS[name]?.(it, server);
    });
  }
}
