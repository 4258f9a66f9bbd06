// The adapters on embedded databases. spec/servers runs the same cases on servers, with faults.
import { setImmediate as nextTurn } from 'node:timers/promises';
import { PGlite } from '@electric-sql/pglite';
import { PGLiteSocketServer } from '@electric-sql/pglite-socket';
import { Cacheable, Transactional, cached, transactional } from 'cglib-ts/advice';
import { advise } from 'cglib-ts/aop';
import pg from 'pg';
import { DataSource } from 'typeorm';
import * as assert from 'uvu/assert';
import { rejectionOf, rejectsCode, throwsCode } from '../../support/errors.js';
import { HOST, freePort } from '../../support/loopback.js';
import { advisedFunction, deferred, fail } from '../../support/ready-made.js';
import { describe } from '../../support/suites.js';
import { NESTED, addCases, ignore, withDriver } from '../../support/transaction-cases.js';
import { ON_PGLITE, ON_POSTGRES, onSqlite, sqliteOrders } from '../../support/transaction-drivers.js';

let pglite;
const shared = () => (pglite ??= new PGlite());

for (const [name, open] of Object.entries(ON_PGLITE)) {
  describe(`transactional on PGlite, through ${name}`, (test) => {
    addCases(
      withDriver(test, () => open(shared())),
      { dialect: 'postgres', trees: 20 },
    );
  });
}

describe('a cached method outside a suspended transaction', (test) => {
  test('waits for a connection no longer than any other statement', async () => {
    const db = shared();
    const tx = transactional({ connection: db, maxWait: 20 });
    const find = advisedFunction([cached()], Cacheable(), async () => (await db.query('SELECT 1 AS one')).rows);
    await rejectsCode(
      tx.run(() => tx.run(find, { propagation: 'notSupported' })),
      'NO_CONNECTION',
    );
    assert.equal(await find(), [{ one: 1 }]);
  });
});

describe("PGlite's own rollback", (test) => {
  const it = withDriver(test, () => ON_PGLITE.PGlite(shared()));

  it('fails the call', async ({ connection, withBegin, tx, insert, rows }) => {
    const own = transactional({ connection, ...withBegin });
    await rejectsCode(
      own.run(async () => (await insert('a'), await own.current().rollback())),
      'ROLLBACK_ONLY',
    );
    await rejectsCode(
      tx.run(() => connection.transaction(async (client) => (await insert('b'), await client.rollback()))),
      'ROLLBACK_ONLY',
    );
    assert.equal(await rows(), []);
  });
});

for (const [name, open] of Object.entries(ON_POSTGRES)) {
  describe(`transactional on a pool of one connection, through ${name}`, (test) => {
    const it = withDriver(test, async () => {
      const port = await freePort();
      const server = new PGLiteSocketServer({
        db: await shared().waitReady.then(shared),
        host: HOST,
        port,
        maxConnections: 4,
      });
      await server.start();
      const driver = await open(`postgres://postgres@${HOST}:${port}/postgres`, 1);
      return { ...driver, close: async () => (await driver.close(), await server.stop()) };
    });
    addCases(it, { dialect: 'postgres', trees: 10 });
  });
}

describe('transactional on SQLite, through Drizzle', (test) => {
  const it = withDriver(test, onSqlite);
  addCases(it, { dialect: 'sqlite', trees: 40 });

  it('undoes synchronous statements, and refuses one that would slip into a transaction', async (driver) => {
    const { tx, connection: db, rows } = driver;
    const insertNow = (item) => db.insert(sqliteOrders).values({ item }).run();
    const [isOpen, gate] = [deferred(), deferred()];
    const failing = rejectionOf(
      tx.run(async () => {
        db.transaction(() => insertNow('a'));
        const nested = tx.run(nextTurn, NESTED);
        throwsCode(() => insertNow('beside'), 'SAVEPOINT_OPEN');
        await nested;
        isOpen.resolve();
        await gate.promise.then(fail);
      }),
    );
    await isOpen.promise;
    throwsCode(() => insertNow('other'), 'NO_CONNECTION');
    throwsCode(() => db.select().from(sqliteOrders).all(), 'NO_CONNECTION');
    const count = Promise.resolve(db.$count(sqliteOrders));
    await nextTurn();
    gate.resolve();
    assert.is(await count, 0);
    assert.is((await failing).message, 'failed');
    assert.equal(await rows(), []);
  });

  it('notices whether a synchronous statement that failed has ended the transaction', async (driver) => {
    const { tx, connection: db, insert, rows } = driver;
    const work = (conflict) => async () => {
      await insert(conflict);
      assert.throws(() => db.run(`INSERT OR ${conflict} INTO orders VALUES ('${conflict}')`));
    };
    await tx.run(work('ABORT'));
    await rejectsCode(tx.run(work('ROLLBACK')), 'ROLLBACK_ONLY');
    assert.equal(await rows(), ['ABORT']);
  });

  it("fails the call at a rollback in Drizzle's own transaction, which is as before outside one", async (driver) => {
    const { tx, connection: db, rows } = driver;
    const write = (client, item) => client.insert(sqliteOrders).values({ item }).run();
    db.transaction((client) => write(client, 'outside'));
    const work = () => assert.throws(() => db.transaction((client) => (write(client, 'a'), client.rollback())));
    await rejectsCode(tx.run(work), 'ROLLBACK_ONLY');
    assert.equal(await rows(), ['outside']);
  });

  it('notices that SQLite has rolled back by itself', async ({ tx, insert, query, rows }) => {
    const work = async () => {
      await insert('a');
      await query("INSERT OR ROLLBACK INTO orders VALUES ('a')").catch(ignore);
      await insert('b').catch(ignore);
    };
    await rejectsCode(tx.run(work), 'ROLLBACK_ONLY');
    assert.equal(await rows(), []);
  });

  it("lets a synchronous method under a class's mark read, and refuses its write", async (driver) => {
    const { tx, connection: db } = driver;
    class Shop {
      list() {
        return db.select().from(sqliteOrders).all();
      }
      place() {
        return Promise.resolve(db.insert(sqliteOrders).values({ item: 'a' }).run());
      }
    }
    const shop = new (advise(Transactional()(Shop) ?? Shop, [tx]))();
    throwsCode(() => shop.place(), 'INVALID_ADVICE', 'Declare the method async');
    assert.equal(shop.list(), []);
  });
});

describe('a connection that cannot be served', (test) => {
  test.after(() => pglite?.close());

  test('is refused with the cure', () => {
    for (const connection of [{}, new pg.Client(), new DataSource({ type: 'sqljs' })]) {
      throwsCode(() => transactional({ connection }), 'INVALID_ARGUMENT', 'add the begin option');
    }
    const pool = new pg.Pool();
    throwsCode(() => transactional({ connection: pool, savepoint: ignore }), 'INVALID_ARGUMENT', 'add begin');
    throwsCode(
      () => transactional({ connection: pool }).run(ignore, { options: 1 }),
      'UNSUPPORTED_DRIVER',
      'isolation',
    );
  });

  test('is refused if its statements fail before they reach a hook', async () => {
    const broken = Object.assign(new pg.Pool(), { query: async () => fail() });
    assert.is((await rejectionOf(transactional({ connection: broken }).run(ignore))).cause.message, 'failed');
    const incomplete = { '@instanceof': Symbol.for('DataSource'), options: { type: 'postgres' } };
    throwsCode(() => transactional({ connection: incomplete }), 'UNSUPPORTED_DRIVER', 'createQueryRunner');
  });

  test('is refused if a hook cannot be set, or if statements pass it by', async () => {
    const frozen = Object.freeze(new pg.Pool());
    throwsCode(() => transactional({ connection: frozen }), 'UNSUPPORTED_DRIVER', 'connect cannot be replaced', 'pg 8');
    const bypassing = Object.assign(new pg.Pool(), { query: async () => ({ rows: [] }) });
    await rejectsCode(
      transactional({ connection: bypassing }).run(assert.unreachable),
      'UNSUPPORTED_DRIVER',
      'pass by',
    );
  });
});
