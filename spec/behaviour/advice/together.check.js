// The ready-made advisors beside each other, the container, and a real database.
import { PGlite } from '@electric-sql/pglite';
import { pgTable, text } from 'drizzle-orm/pg-core';
import { drizzle } from 'drizzle-orm/pglite';
import { Cacheable, Secured, Transactional, cached, logged, secured, timed, transactional } from 'cglib-ts/advice';
import { advise, annotatedWith, autoProxy } from 'cglib-ts/aop';
import { AopModule } from 'cglib-ts/nestjs';
import * as assert from 'uvu/assert';
import { rejectionOf, rejectsCode } from '../../support/errors.js';
import { compile, moduleOf } from '../../support/nest.js';
import { advisedFunction, fail, fakeDatabase, marked } from '../../support/ready-made.js';
import { describe } from '../../support/suites.js';

describe('a required ready-made annotation', (test) => {
  const call = (advisors, mark) => advisedFunction(advisors, mark, () => 'ran')();

  test("is satisfied only by its own database's advisor", async () => {
    const [main, audit] = [fakeDatabase().tx, fakeDatabase({ database: 'audit' }).tx];
    const logging = logged({ pointcut: annotatedWith(Transactional), log() {} });
    await rejectsCode(call([main], Transactional({ database: 'audit' })), 'NOT_ADVISED');
    await rejectsCode(call([audit, logging], Transactional()), 'NOT_ADVISED');
    await rejectsCode(call([main], [Transactional(), Transactional({ database: 'audit' })]), 'NOT_ADVISED');
  });

  test('is satisfied by a copy of its advisor', async () => {
    assert.is(await call([{ ...secured(() => true), order: 1 }], Secured('a')), 'ran');
    assert.is(await call([{ ...secured(() => false), when: () => false }], Secured('a')), 'ran');
  });

  test('is not passed by with an answer that another object has cached', async () => {
    const caching = cached();
    const marks = [Secured('a'), Cacheable({ name: 'secrets' })];
    await rejectsCode(call([caching], marks), 'NOT_ADVISED');
    assert.is(await call([caching, secured(() => true)], marks), 'ran');
    await rejectsCode(call([caching, secured(() => false)], marks), 'ACCESS_DENIED');
    await rejectsCode(call([caching], marks), 'NOT_ADVISED');
  });
});

describe('a ready-made advisor', (test) => {
  test('is not advised by autoProxy, nor as a provider in NestJS', async () => {
    const { tx } = fakeDatabase();
    const timing = timed();
    assert.is(autoProxy([timing])(tx), tx);
    const providers = [
      { provide: 'tx', useFactory: () => tx },
      { provide: 'timing', useValue: timing },
    ];
    const imports = [moduleOf({ providers, exports: ['tx', 'timing'] })];
    const useFactory = (...advisors) => ({ advisors });
    const module = await compile({
      imports: [AopModule.forRootAsync({ imports, inject: ['tx', 'timing'], useFactory })],
    });
    await module.init();
    module.get('tx').current();
    module.get('timing').report();
    assert.equal(timing.report(), []);
    await module.close();
  });
});

describe('transactional on PGlite, with Drizzle', (test) => {
  const orders = pgTable('orders', { item: text() });
  let db, tx, shop;
  const items = async () => (await db.select().from(orders)).map(({ item }) => item);

  test.before(async () => {
    db = drizzle(new PGlite());
    await db.execute('CREATE TABLE orders (item text PRIMARY KEY)');
    tx = transactional({
      connection: db,
      begin: (work, options) => db.transaction(work, options),
      savepoint: (client, work) => client.transaction(work),
    });
    class Shop {
      place(item) {
        return tx.current().insert(orders).values({ item });
      }
      tryToPlace(item) {
        return this.place(item);
      }
    }
    shop = new (advise(marked(Shop, { place: Transactional(), tryToPlace: Transactional({ propagation: 'nested' }) }), [
      tx,
    ]))();
  });
  test.before.each(() => db.delete(orders));
  test.after(() => db.$client.close());

  test('runs a lazy query inside the transaction', async () => {
    await shop.place('tea');
    await rejectionOf(tx.run(() => shop.place('cake').then(fail)));
    assert.equal(await items(), ['tea']);
  });

  test('reports an SQL error of a joined call that was caught, and survives one under a savepoint', async () => {
    const placeAll = (method) =>
      tx.run(() => Promise.allSettled(['tea', 'tea', 'cake'].map((item) => shop[method](item))));
    await rejectsCode(placeAll('place'), 'ROLLBACK_ONLY');
    assert.equal(await items(), []);
    await placeAll('tryToPlace');
    assert.equal(await items(), ['tea', 'cake']);
  });
});
