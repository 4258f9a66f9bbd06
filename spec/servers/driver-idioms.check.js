// Streams, prepared statements, callbacks and kept clients: the ways past a plain query that the drivers' own docs show.
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { transactional } from 'cglib-ts/advice';
import { sql as drizzleSql } from 'drizzle-orm';
import { Kysely, PostgresDialect, sql as kyselySql } from 'kysely';
import pg from 'pg';
import Cursor from 'pg-cursor';
import QueryStream from 'pg-query-stream';
import { DataSource, EntitySchema } from 'typeorm';
import * as assert from 'uvu/assert';
import { rejectionOf, rejectsCode } from '../support/errors.js';
import { deferred, fail } from '../support/ready-made.js';
import { describe } from '../support/suites.js';
import { NESTED, barrier, ignore, rejectsWithCause, withDriver } from '../support/transaction-cases.js';
import { ON_MYSQL, ON_POSTGRES } from '../support/transaction-drivers.js';

const { DATABASE_URL, MYSQL_URL } = process.env;
const POOL_SIZE = 2;
const MANY = 5000;
const onPostgres = (count) => `SELECT generate_series(1, ${count}) AS n`;
const onMariadb = (count) => `SELECT seq AS n, REPEAT('x', 100) AS padding FROM seq_1_to_${count}`;

async function pgStream({ connection }, text) {
  const client = await connection.connect();
  return client.query(new QueryStream(text)).on('close', () => client.release());
}
const kyselyStream = ({ connection }, text) =>
  connection
    .selectFrom(kyselySql.raw(`(${text})`).as('t'))
    .selectAll()
    .stream(10);
const typeormStream = ({ connection }, text) => connection.createQueryBuilder().from(`(${text})`, 't').stream();

function kyselyWithCursor() {
  const pool = new pg.Pool({ connectionString: DATABASE_URL, max: POOL_SIZE });
  const connection = new Kysely({ dialect: new PostgresDialect({ pool, cursor: Cursor }) });
  const query = async (text) => (await kyselySql.raw(text).execute(connection)).rows;
  const insert = (item) => connection.insertInto('orders').values({ item }).execute();
  return { connection, query, insert, close: () => connection.destroy() };
}

const postgres = (name) => () => ON_POSTGRES[name](DATABASE_URL, POOL_SIZE);
const mariadb = (name) => () => ON_MYSQL[name](MYSQL_URL, POOL_SIZE);

const STREAMS = {
  pg: [postgres('pg'), onPostgres, pgStream],
  'Kysely on PostgreSQL': [kyselyWithCursor, onPostgres, kyselyStream],
  'TypeORM on PostgreSQL': [postgres('TypeORM'), onPostgres, typeormStream],
  mysql2: [mariadb('mysql2'), onMariadb, ({ connection }, text) => connection.pool.query(text).stream()],
  'Kysely on MariaDB': [mariadb('Kysely'), onMariadb, kyselyStream],
  'TypeORM on MariaDB': [mariadb('TypeORM'), onMariadb, typeormStream],
};

/** Two calls lock two rows in opposite orders. The victim catches its error, and writes again. */
async function deadlock({ tx, insert, query, rows }, lockSecond, write = insert) {
  await query("INSERT INTO orders VALUES ('x'), ('y')");
  const bothLocked = barrier(2);
  const lockOf = (item) => `SELECT item FROM orders WHERE item = '${item}' FOR UPDATE`;
  const call = (first, second) =>
    tx.run(async () => {
      await query(lockOf(first));
      await bothLocked();
      await lockSecond(lockOf(second)).catch(ignore);
      await write(`after ${first}`);
      return `after ${first}`;
    });
  const winners = (await Promise.allSettled([call('x', 'y'), call('y', 'x')])).flatMap(({ value }) => value ?? []);
  assert.is(winners.length, 1);
  assert.equal(await rows(), [...winners, 'x', 'y']);
}

/** Gives a function that runs `work` in the async context of a transaction that has ended with `end`. */
async function afterTheEnd(tx, end, work) {
  const gate = deferred();
  let late;
  await tx.run(() => ((late = gate.promise.then(work)), end())).catch(ignore);
  return () => (gate.resolve(), late);
}

const usesWholePool = ({ tx }, allHold = barrier(POOL_SIZE)) => Promise.all([tx.run(allHold), tx.run(allHold)]);

for (const [name, [open, numbers, streamOf]] of Object.entries(STREAMS)) {
  describe(`a stream of ${name}`, (test) => {
    const it = withDriver(test, open);

    async function forEach(db, text, action) {
      for await (const row of await streamOf(db, text)) if ((await action(row)) === false) break;
    }

    it('shows what the transaction wrote, and lets it go on after its end or a break', async (db) => {
      const seen = [];
      await db.tx.run(async () => {
        await db.insert('a');
        await forEach(db, 'SELECT item FROM orders', ({ item }) => seen.push(item));
        await forEach(db, numbers(MANY), () => false);
        await db.insert('b');
      });
      assert.equal([seen, await db.rows()], [['a'], ['a', 'b']]);
    });

    it('fails the call, and does not hang, if a write or the commit waits for it', async (db) => {
      const tx = transactional({ connection: db.connection, maxWait: 200 });
      const writing = () => forEach(db, numbers(MANY), ({ n }) => db.insert(`${n}`));
      await rejectsWithCause(tx.run(writing), 'NO_CONNECTION');
      const leaving = async () => {
        await db.insert('a');
        await (await streamOf(db, numbers(MANY)))[Symbol.asyncIterator]().next();
      };
      await rejectsWithCause(tx.run(leaving), 'NO_CONNECTION');
      assert.equal(await db.rows(), []);
      await usesWholePool(db);
    });

    it("can be read under 'notSupported' while the transaction writes", async (db) => {
      await db.tx.run(async () => {
        const start = async () => {
          const iterator = (await streamOf(db, numbers(MANY)))[Symbol.asyncIterator]();
          return [iterator, await iterator.next()];
        };
        const [iterator, { value }] = await db.tx.run(start, { propagation: 'notSupported' });
        await db.insert(`${value.n}`);
        while (!(await iterator.next()).done);
      });
      assert.equal(await db.rows(), ['1']);
    });

    it("keeps nothing of a deadlock's victim", (db) => deadlock(db, (text) => forEach(db, text, ignore)));

    it('fails if it is opened after the rollback, and runs outside after the commit', async (db) => {
      const seen = [];
      for (const end of [fail, ignore]) {
        const read = await afterTheEnd(db.tx, end, () => forEach(db, numbers(1), ({ n }) => seen.push(Number(n))));
        await (end === fail ? rejectsWithCause(read(), 'TRANSACTION_ENDED') : read());
      }
      assert.equal(seen, [1]);
    });

    if (streamOf === kyselyStream) return;

    it('runs its listeners in the transaction', async (db) => {
      const writes = [];
      const work = async () => {
        const stream = await streamOf(db, numbers(3));
        await once(
          stream.on('data', ({ n }) => writes.push(db.insert(`${n}`))),
          'end',
        );
        await Promise.all(writes).then(() => fail());
      };
      await rejectionOf(db.tx.run(work));
      assert.equal([writes.length, await db.rows()], [3, []]);
    });
  });
}

describe('the idioms of pg', (test) => {
  const it = withDriver(test, postgres('pg'));

  it("runs a cursor's callback and a query's listeners in the transaction", async (db) => {
    const work = async () => {
      const client = await db.connection.connect();
      await new Promise((resolve) => client.query(new Cursor(onPostgres(1))).read(5, () => resolve(db.insert('a'))));
      await new Promise((resolve) =>
        client.query(new pg.Query(onPostgres(1))).on('row', () => resolve(db.insert('b'))),
      );
      client.release();
      fail();
    };
    assert.is((await rejectionOf(db.tx.run(work))).message, 'failed');
    assert.equal(await db.rows(), []);
  });

  it('takes a callback in each of its places, and tells it of a failure', async ({ tx, connection: pool }) => {
    const called = (start) => new Promise((resolve) => start((error, result) => resolve(error?.code ?? result.rows)));
    let client;
    await rejectionOf(
      tx.run(async () => {
        client = await pool.connect();
        const text = onPostgres(1);
        assert.equal(await called((callback) => client.query(text, callback)), [{ n: 1 }]);
        assert.equal(await called((callback) => client.query({ text, callback })), [{ n: 1 }]);
        await once(client.query(new pg.Query('BEGIN')), 'end');
        fail();
      }),
    ).then(({ message }) => assert.is(message, 'failed'));
    assert.is(await called((callback) => client.query(new pg.Query('SELECT 1', callback))), 'TRANSACTION_ENDED');
  });

  it('closes a cursor that blocks the commit', async ({ connection }) => {
    const tx = transactional({ connection, maxWait: 20 });
    const work = async () => (await connection.connect()).query(new Cursor(onPostgres(MANY))).read(1);
    await rejectsWithCause(tx.run(work), 'NO_CONNECTION');
    await usesWholePool({ tx });
  });

  it("sets the mode in the application's own begin, or tells it", async ({ connection, withBegin, query }) => {
    const level = async () => (await query('SHOW transaction_isolation'))[0].transaction_isolation;
    const serializable = { isolation: 'serializable' };
    assert.is(await transactional({ connection, ...withBegin }).run(level, serializable), 'serializable');
    let told;
    const begin = (work, _options, mode) => ((told = mode.isolation), withBegin.begin(work));
    assert.equal(
      [await transactional({ connection, begin }).run(level, serializable), told],
      ['read committed', 'serializable'],
    );
  });

  it('refuses what it cannot do for a begin that hides its client', async ({ connection, withBegin, insert }) => {
    for (const hidden of [{}, 'client']) {
      const tx = transactional({ connection, begin: (work) => withBegin.begin(() => work(hidden)) });
      assert.is(await tx.run(tx.current), hidden);
      await rejectsCode(
        tx.run(() => insert('a')),
        'UNSUPPORTED_DRIVER',
        'current()',
      );
      await rejectsCode(tx.run(ignore, { readOnly: true }), 'UNSUPPORTED_DRIVER', 'third parameter');
    }
  });

  it("holds a statement on current() back while a 'nested' call runs", async (db) => {
    const tx = transactional({ connection: db.connection, ...db.withBegin });
    const nested = () => tx.run(() => sleep(20).then(() => fail()), NESTED).catch(ignore);
    await tx.run(() => Promise.all([nested(), db.insertOn(tx.current(), 'beside')]));
    assert.equal(await db.rows(), ['beside']);
  });

  it('lets only a client that is still held begin a transaction after the commit', async (db) => {
    const tx = transactional({ connection: db.connection, ...db.withBegin });
    const [lent, held] = await tx.run(async () => [tx.current(), await db.connection.connect()]);
    await rejectsCode(lent.query('BEGIN'), 'WRONG_PROPAGATION', 'Take a new one');
    for (const text of ['BEGIN', 'SET search_path = public', "INSERT INTO orders VALUES ('a')", 'ROLLBACK'])
      await held.query(text);
    held.release();
    assert.equal(await db.rows(), []);
  });

  it('refuses to commit while a client with a session of its own is still held', async ({ tx, connection: pool }) => {
    let client;
    const listen = async () => await (client = await pool.connect()).query('LISTEN news');
    await rejectsCode(tx.run(listen), 'WRONG_PROPAGATION');
    client.release();
    await tx.run(async () => {
      client = await pool.connect();
      await client.query('SELECT pg_advisory_lock(1)');
      await client.query('SELECT pg_advisory_unlock(1)');
      client.release();
    });
  });
});

describe('the idioms of mysql2', (test) => {
  const it = withDriver(test, mariadb('mysql2'));

  async function prepared(pool, text) {
    const client = await pool.getConnection();
    const statement = await client.prepare(text);
    return await statement.execute().finally(() => (statement.close(), client.release()));
  }

  it("keeps nothing of a deadlock's victim in a prepared statement", (db) =>
    deadlock(db, (text) => prepared(db.connection, text)));

  it('takes events in place of a callback, and reports a failure through them', async ({ tx, connection, rows }) => {
    let client;
    const work = async () => {
      client = (await connection.getConnection()).connection;
      await once(client.execute("INSERT INTO orders VALUES ('a')"), 'end');
      assert.throws(() => client.reset(), /roll back/);
      assert.is((await new Promise((resolve) => client.changeUser(resolve))).code, 'WRONG_PROPAGATION');
      fail(await new Promise((resolve) => client.execute('SELECT item FROM orders', (_, [{ item }]) => resolve(item))));
    };
    assert.is((await rejectionOf(tx.run(work))).message, 'a');
    assert.is((await once(client.query('SELECT 1'), 'error'))[0].code, 'TRANSACTION_ENDED');
    assert.equal(await rows(), []);
  });

  it("checks a connection with callbacks from the application's own begin", async ({ connection, withBegin }) => {
    const tx = transactional({ connection, begin: (work) => withBegin.begin((client) => work(client.connection)) });
    await rejectsCode(
      tx.run(() => tx.current().promise().query('COMMIT')),
      'WRONG_PROPAGATION',
    );
    assert.throws(() => tx.run(ignore, { readOnly: true }), /readOnly.*third parameter/);
  });

  it('fails a prepared statement that comes after the rollback', async ({ tx, connection: pool, rows }) => {
    let statement;
    const work = async () => {
      statement = await (await pool.getConnection()).prepare('INSERT INTO orders VALUES (?)');
      fail();
    };
    await rejectionOf(tx.run(work));
    await rejectsCode(statement.execute(['late']), 'TRANSACTION_ENDED');
    assert.equal(await rows(), []);
  });

  it('says that the outcome is unknown when a procedure has ended the transaction', async (db) => {
    const callAround = async (body) => {
      await db.query(`CREATE OR REPLACE PROCEDURE step() ${body}`);
      await db.tx.run(async () => {
        await db.insert(`before ${body}`);
        await db.query('CALL step()').catch(ignore);
        await db.insert(`after ${body}`);
      });
    };
    await callAround('DO 1');
    for (const body of ['COMMIT', 'ROLLBACK']) await rejectsCode(callAround(body), 'COMMIT_UNKNOWN');
    assert.equal(await db.rows(), ['after DO 1', 'before COMMIT', 'before DO 1']);
  });

  it('keeps the transaction when a connection is reset, ended or disposed of', async (db) => {
    await db.tx.run(async () => {
      await db.insert('a');
      const client = await db.connection.getConnection();
      await rejectsCode(client.reset(), 'WRONG_PROPAGATION');
      await rejectsCode(client.changeUser({}), 'WRONG_PROPAGATION');
      client.connection[Symbol.dispose]();
      await client.end();
      assert.equal(await db.tx.run(db.rows, { propagation: 'notSupported' }), []);
    });
    assert.equal(await db.rows(), ['a']);
  });

  it("does not show one caller's transaction on another pool to the next caller's callback", async (db) => {
    const other = mariadb('mysql2')();
    transactional({ connection: other.connection });
    await rejectionOf(db.tx.run(() => other.query('SELECT 1').then(() => fail())));
    const write = new Promise((resolve) => other.connection.pool.query('SELECT 1', () => resolve(db.insert('a'))));
    await write.finally(other.close);
    assert.equal(await db.rows(), ['a']);
  });
});

describe('the idioms of Drizzle on MariaDB', (test) => {
  const it = withDriver(test, mariadb('Drizzle'));

  it('joins with an isolation level that is no stricter', async ({ tx, connection: db, insertOn, rows }) => {
    const own = () => db.transaction((client) => insertOn(client, 'a'), { isolationLevel: 'serializable' });
    await rejectsWithCause(tx.run(own), 'WRONG_PROPAGATION');
    await tx.run(own, { isolation: 'serializable' });
    assert.equal(await rows(), ['a']);
  });

  it('goes on after a break out of an iterator', async ({ tx, connection: db, insert, rows }) => {
    await tx.run(async () => {
      const query = db.select({ n: drizzleSql`n` }).from(drizzleSql.raw(`(${onMariadb(MANY)}) t`));
      for await (const row of query.iterator()) if (row) break;
      await insert('a');
    });
    assert.equal(await rows(), ['a']);
  });
});

const id = { type: Number, primary: true, generated: true };
const Basket = new EntitySchema({
  name: 'basket',
  columns: { id },
  relations: { lines: { type: 'one-to-many', target: 'line', inverseSide: 'basket', cascade: true } },
});
const Line = new EntitySchema({
  name: 'line',
  columns: { id },
  relations: { basket: { type: 'many-to-one', target: 'basket' } },
});

for (const [type, url] of Object.entries({ postgres: DATABASE_URL, mariadb: MYSQL_URL })) {
  describe(`the idioms of TypeORM on ${type}`, (test) => {
    const it = withDriver(test, type === 'postgres' ? postgres('TypeORM') : mariadb('TypeORM'));

    it('lets a query runner that outlives the commit run transactions of its own', async ({ tx, connection, rows }) => {
      const [runner] = await tx.run(() => [connection.createQueryRunner()]);
      await runner.connect();
      for (const end of ['commitTransaction', 'rollbackTransaction']) {
        await runner.startTransaction();
        await runner.query(`INSERT INTO orders VALUES ('${end}')`);
        await runner[end]();
      }
      await runner.release();
      assert.equal(await rows(), ['commitTransaction']);
    });

    it("checks a query runner from the application's own begin", async ({ connection }) => {
      const begin = (work) => connection.transaction((manager) => work(manager.queryRunner));
      const tx = transactional({ connection, begin });
      await rejectsCode(
        tx.run(() => tx.current().query('COMMIT')),
        'WRONG_PROPAGATION',
      );
    });

    it('rolls back although a subscriber throws', async ({ tx, connection, insert, rows }) => {
      connection.subscribers.push({ beforeTransactionRollback: () => fail('subscriber') });
      const error = await rejectionOf(tx.run(() => insert('a').then(() => fail())));
      connection.subscribers.pop();
      assert.equal([error.message, await rows()], ['failed', []]);
    });

    test('undoes cascades, and keeps the savepoints of a manager from current()', async () => {
      const db = await new DataSource({ type, url, entities: [Basket, Line], synchronize: true }).initialize();
      const baskets = db.getRepository(Basket);
      const save = (repository) => repository.save({ lines: [{}, {}] });
      try {
        const counts = async () => [await baskets.count(), await db.manager.count(Line)];
        const [basketsBefore, linesBefore] = await counts();
        await rejectionOf(transactional({ connection: db }).run(() => save(baskets).then(() => fail())));
        const tx = transactional({ connection: db.manager, begin: (work) => db.transaction(work) });
        await tx.run(async () => {
          await save(tx.current().withRepository(baskets));
          const undone = (manager) => save(manager.getRepository(Basket)).then(() => sleep(1).then(() => fail()));
          await rejectionOf(tx.current().transaction(undone));
        });
        assert.equal(await counts(), [basketsBefore + 1, linesBefore + 2]);
      } finally {
        await db.destroy();
      }
    });
  });
}
