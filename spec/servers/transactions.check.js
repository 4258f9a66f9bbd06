// The manual's recipe for each driver, with its pool, on a PostgreSQL server.
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import { bulkhead } from 'cockatiel';
import { pgTable, text } from 'drizzle-orm/pg-core';
import { sql } from 'kysely';
import pg from 'pg';
import * as assert from 'uvu/assert';
import { rejectionOf, rejectsCode } from '../support/errors.js';
import { deferred, fail } from '../support/ready-made.js';
import { describe } from '../support/suites.js';
import { expectationOf, needsSecondConnection, randomTrees, treeRunner } from './call-trees.js';
import { checkTypes, compileRecipe, generatePrismaClient } from './recipes.js';

const PAGE = 'docs/recipes/transactions.md';
const POOL_SIZE = 10;
const INSERT = 'INSERT INTO orders VALUES ($1)';
const ISOLATION = "SELECT current_setting('transaction_isolation') AS level";
const orders = pgTable('orders', { item: text() });

// The inserts of Drizzle and Prisma are lazy queries.
const DRIVERS = {
  pg: {
    insert: (client, item) => client.query(INSERT, [item]),
    isolation: ['SERIALIZABLE', async (client) => (await client.query(ISOLATION)).rows],
    close: (db) => db.end(),
  },
  Kysely: {
    insert: (client, item) => client.insertInto('orders').values({ item }).execute(),
    isolation: ['serializable', async (client) => (await sql.raw(ISOLATION).execute(client)).rows],
    close: (db) => db.destroy(),
  },
  Drizzle: {
    insert: (client, item) => client.insert(orders).values({ item }),
    isolation: [{ isolationLevel: 'serializable' }, async (client) => (await client.execute(ISOLATION)).rows],
    close: (db) => db.$client.end(),
  },
  TypeORM: {
    insert: (client, item) => client.query(INSERT, [item]),
    isolation: ['SERIALIZABLE', (client) => client.query(ISOLATION)],
    close: (db) => db.destroy(),
  },
  Prisma: {
    prepare: generatePrismaClient,
    insert: (client, item) => client.order.create({ data: { item } }),
    isolation: [{ isolationLevel: 'Serializable' }, (client) => client.$queryRawUnsafe(ISOLATION)],
    close: (db) => db.$disconnect(),
  },
};

async function query(statement) {
  const client = new pg.Client({ connectionString: process.env.DATABASE_URL, application_name: 'check' });
  await client.connect();
  try {
    return (await client.query({ text: statement, rowMode: 'array' })).rows?.flat();
  } finally {
    await client.end();
  }
}

const savedRows = async () => (await query('SELECT item FROM orders')).sort();
const connectionStates = () =>
  query("SELECT state FROM pg_stat_activity WHERE backend_type = 'client backend' AND application_name <> 'check'");

for (const [name, driver] of Object.entries(DRIVERS)) {
  /** Runs the recipe on an empty table with another limit on its wait, and checks that it leaves no connection behind. */
  async function withRecipe(use, wait = 120_000) {
    await query('DROP TABLE IF EXISTS orders; CREATE TABLE orders (item text PRIMARY KEY)');
    const { db, tx } = await import(compileRecipe(PAGE, name, (recipe) => recipe.replaceAll('10_000', wait)));
    await use(tx, (item) => driver.insert(tx.current(), item));
    assert.equal(
      (await connectionStates()).filter((state) => state !== 'idle'),
      [],
    );
    // A pool closes only once all of its connections have been given back.
    await driver.close(db);
    for (let tries = 0; tries < 200 && (await connectionStates()).length > 0; tries++) await sleep(25);
    assert.equal(await connectionStates(), []);
  }

  describe(`the recipe for ${name}`, (test) => {
    test.before(() => driver.prepare?.());

    test('leaves exactly the right rows after 200 concurrent calls with failures, retries and timeouts', () =>
      withRecipe(async (tx, insert) => {
        const trees = randomTrees(200);
        const run = treeRunner(tx, insert);
        // As the manual advises. A tree holds at most three connections, and its retry may hold three more.
        const few = bulkhead(2, trees.length);
        const successes = await Promise.all(
          trees.map((tree) => (needsSecondConnection(tree.root) ? few.execute(() => run(tree)) : run(tree))),
        );
        const expected = trees.map(expectationOf);
        assert.equal(
          successes,
          expected.map(({ succeeds }) => succeeds),
        );
        assert.equal(await savedRows(), expected.flatMap(({ rows }) => rows).sort());
        assert.ok(successes.includes(true) && successes.includes(false));
      }));

    test('takes an isolation level, lazy queries, savepoints side by side, and no late write', () =>
      withRecipe(async (tx, insert) => {
        const [options, readLevel] = driver.isolation;
        assert.equal(await tx.run(() => readLevel(tx.current()), { options }), [{ level: 'serializable' }]);

        const nested = (item) => tx.run(() => insert(item), { propagation: 'nested' });
        const outcomes = await tx.run(() => Promise.allSettled(['a', 'a', 'b'].map(nested)));
        assert.equal(
          outcomes.map(({ status }) => status),
          ['fulfilled', 'rejected', 'fulfilled'],
        );

        const gate = deferred();
        let late;
        await rejectionOf(
          tx.run(() => Promise.all([(late = gate.promise.then(() => insert('late'))), nextTurn().then(fail)])),
        );
        gate.resolve();
        await rejectsCode(late, 'TRANSACTION_ENDED');
        assert.equal(await savedRows(), ['a', 'b']);
      }));

    test('saves nothing after an SQL error that is caught inside one method', () =>
      withRecipe(async (tx, insert) => {
        const [{ status }] = await Promise.allSettled([
          tx.run(async () => (await insert('a'), await Promise.allSettled([insert('a')]))),
        ]);
        assert.equal([status, await savedRows()], [['pg', 'Kysely'].includes(name) ? 'rejected' : 'fulfilled', []]);
      }));

    test('fails, and does not hang, when requiresNew drains the pool', () =>
      withRecipe(async (tx, insert) => {
        const allHold = deferred();
        let holders = 0;
        const hold = async () => {
          if (++holders === POOL_SIZE) allHold.resolve();
          await allHold.promise;
          await tx.run(() => insert(String(holders--)), { propagation: 'requiresNew' });
        };
        // On a busy machine, a call may already fail while it connects.
        const calls = Array.from({ length: POOL_SIZE }, () => tx.run(hold).finally(allHold.resolve));
        const errors = (await Promise.allSettled(calls)).flatMap(({ reason }) => reason ?? []);
        assert.match(errors.map((error) => `${error} ${error.cause}`).join(), /timeout|in the given time/);
        await sleep(200);
      }, 1000));
  });
}

describe('the types of the recipe for Prisma', (test) => {
  test('follow its client', () =>
    checkTypes(
      PAGE,
      'Prisma',
      `await tx.run(() => tx.current().order.create({ data: { item: 'tea' } }), { options: { isolationLevel: 'Serializable' } });
       // @ts-expect-error There is no such column.
       await tx.current().order.create({ data: { name: 'tea' } });`,
    ));
});
