// Each driver as an application uses it, on a table `orders`. `insert` goes through something that is made before the
// advisor is: a repository, a prepared statement or a derived client. `own` is the driver's own transaction.
import { sql as drizzleSql } from 'drizzle-orm';
import * as mysqlCore from 'drizzle-orm/mysql-core';
import { drizzle as drizzleMysql } from 'drizzle-orm/mysql2';
import { drizzle as drizzlePg } from 'drizzle-orm/node-postgres';
import * as pgCore from 'drizzle-orm/pg-core';
import { drizzle as drizzlePglite } from 'drizzle-orm/pglite';
import { drizzle as drizzleSqlJs } from 'drizzle-orm/sql-js';
import * as sqliteCore from 'drizzle-orm/sqlite-core';
import { CamelCasePlugin, Kysely, MysqlDialect, PostgresDialect, sql as kyselySql } from 'kysely';
import mysql from 'mysql2';
import pg from 'pg';
import initSqlJs from 'sql.js';
import { DataSource, EntitySchema } from 'typeorm';

const pgPool = (url, size) => new pg.Pool({ connectionString: url, max: size });
const mysqlPool = (url, size) => mysql.createPool({ uri: url, connectionLimit: size });

/** The options with which an application begins transactions itself. */
const drizzleBegin = (db) => ({
  begin: (work, options) => db.transaction(work, options),
  savepoint: (client, work) => client.transaction(work),
});

function onDrizzle(db, orders, more) {
  const prepared = db
    .insert(orders)
    .values({ item: drizzleSql.placeholder('item') })
    .prepare('place');
  return {
    connection: db,
    insert: (item) => prepared.execute({ item }),
    insertOn: (client, item) => client.insert(orders).values({ item }),
    own: async (work) => db.transaction((client) => work((item) => client.insert(orders).values({ item }))),
    withBegin: drizzleBegin(db),
    ...more,
  };
}

const pgOrders = pgCore.pgTable('orders', { item: pgCore.text() });

function onKysely(dialect) {
  const db = new Kysely({ dialect });
  const derived = db.withPlugin(new CamelCasePlugin());
  const insertOn = (client, item) => client.insertInto('orders').values({ item }).execute();
  return {
    connection: db,
    insert: (item) => insertOn(derived, item),
    insertOn,
    query: async (text) => (await kyselySql.raw(text).execute(db)).rows,
    own: (work) => db.transaction().execute((client) => work((item) => insertOn(client, item))),
    withBegin: { begin: (work) => db.transaction().execute(work) },
    close: () => db.destroy(),
  };
}

export const Order = new EntitySchema({ name: 'orders', columns: { item: { type: String, primary: true } } });

async function onTypeorm(type, url, poolSize) {
  const db = await new DataSource({ type, url, poolSize, entities: [Order], installExtensions: false }).initialize();
  const repository = db.getRepository(Order);
  return {
    connection: db,
    insert: (item) => repository.insert({ item }),
    insertOn: (manager, item) => manager.insert(Order, { item }),
    query: (text) => db.query(text),
    own: (work) => db.transaction((manager) => work((item) => manager.save(Order, { item }))),
    withBegin: {
      connection: db.manager,
      begin: (work) => db.transaction(work),
      savepoint: (manager, work) => manager.transaction(work),
    },
    close: () => db.destroy(),
  };
}

/** `db` is a PrismaClient. */
export function onPrisma(db) {
  const extended = db.$extends({ query: { $allOperations: ({ args, query }) => query(args) } });
  const insertOn = (client, item) => client.order.create({ data: { item } });
  return {
    connection: db,
    insert: (item) => insertOn(extended, item),
    insertOn,
    query: (text) => (/^select/i.test(text) ? db.$queryRawUnsafe(text) : db.$executeRawUnsafe(text)),
    own: (work) => extended.$transaction((client) => work((item) => insertOn(client, item))),
    withBegin: {
      begin: (work) => db.$transaction(work, { maxWait: 60_000, timeout: 60_000 }),
      savepoint: (client, work) => client.$transaction(work),
    },
    close: () => db.$disconnect(),
  };
}

/** A transaction as applications write it by hand, on a connection that they take from the pool. */
async function byHand(client, work) {
  try {
    await client.query('BEGIN');
    const result = await work(client);
    await client.query('COMMIT');
    return result;
  } catch (error) {
    await client.query('ROLLBACK');
    throw error;
  } finally {
    client.release();
  }
}

export const ON_POSTGRES = {
  pg(url, size) {
    const pool = pgPool(url, size);
    const insertOn = (client, item) => client.query('INSERT INTO orders VALUES ($1)', [item]);
    return {
      connection: pool,
      insert: (item) => insertOn(pool, item),
      insertOn,
      query: async (text) => (await pool.query(text)).rows,
      own: async (work) => byHand(await pool.connect(), (client) => work((item) => insertOn(client, item))),
      withBegin: { begin: async (work) => byHand(await pool.connect(), work) },
      close: () => pool.end(),
    };
  },
  Drizzle(url, size) {
    const db = drizzlePg(pgPool(url, size));
    return onDrizzle(db, pgOrders, {
      query: async (text) => (await db.execute(text)).rows,
      close: () => db.$client.end(),
    });
  },
  Kysely: (url, size) => onKysely(new PostgresDialect({ pool: pgPool(url, size) })),
  TypeORM: (url, size) => onTypeorm('postgres', url, size),
};

export const ON_MYSQL = {
  mysql2(url, size) {
    const pool = mysqlPool(url, size).promise();
    const insertOn = (client, item) => client.execute('INSERT INTO orders VALUES (?)', [item]);
    async function begin(work) {
      const client = await pool.getConnection();
      try {
        await client.beginTransaction();
        await work(client);
        await client.commit();
      } catch (error) {
        await client.rollback();
        throw error;
      } finally {
        client.release();
      }
    }
    return {
      connection: pool,
      insert: (item) => insertOn(pool, item),
      insertOn,
      query: async (text) => (await pool.query(text))[0],
      own: (work) => begin((client) => work((item) => insertOn(client, item))),
      withBegin: { begin },
      close: () => pool.end(),
    };
  },
  Drizzle(url, size) {
    const db = drizzleMysql(mysqlPool(url, size));
    return onDrizzle(db, mysqlCore.mysqlTable('orders', { item: mysqlCore.text() }), {
      query: async (text) => (await db.execute(text))[0],
      close: () => db.$client.promise().end(),
    });
  },
  Kysely: (url, size) => onKysely(new MysqlDialect({ pool: mysqlPool(url, size) })),
  TypeORM: (url, size) => onTypeorm('mariadb', url, size),
};

/** These take a PGlite that they leave open, because one takes seconds to start. */
export const ON_PGLITE = {
  PGlite(db) {
    const insertOn = (client, item) => client.sql`INSERT INTO orders VALUES (${item})`;
    return {
      connection: db,
      insert: (item) => insertOn(db, item),
      insertOn,
      query: async (text) => (await db.exec(text))[0].rows,
      own: (work) => db.transaction((client) => work((item) => insertOn(client, item))),
      withBegin: { begin: (work) => db.transaction(work) },
    };
  },
  Drizzle(client) {
    const db = drizzlePglite(client);
    return onDrizzle(db, pgOrders, { query: async (text) => (await db.execute(text)).rows });
  },
};

export const sqliteOrders = sqliteCore.sqliteTable('orders', { item: sqliteCore.text() });

export async function onSqlite() {
  const db = drizzleSqlJs(new (await initSqlJs()).Database());
  return onDrizzle(db, sqliteOrders, {
    insert: (item) => db.insert(sqliteOrders).values({ item }),
    query: async (text) => (/^select/i.test(text) ? db.all(text) : db.run(text)),
    withBegin: undefined,
  });
}
