import { AsyncLocalStorage } from 'node:async_hooks';
import { PGlite } from '@electric-sql/pglite';
import { ProxyFactory, advise, currentProxy } from 'cglib-ts/aop';
import { integer, pgTable } from 'drizzle-orm/pg-core';
import { drizzle } from 'drizzle-orm/pglite';
import * as assert from 'uvu/assert';
import { idle } from '../../support/advice.js';
import { rejectionOf, throwsCode } from '../../support/errors.js';
import { forEach, onEveryWay } from '../../support/every-way.js';
import { EVERY_WAY } from '../../support/node-ways.js';
import { Query, defineWorker } from '../../support/observing/worker.js';
import { describe, onBothBackends } from '../../support/suites.js';

const storage = new AsyncLocalStorage();
const present = () => storage.getStore();
const reading = { action: present };
const asCaller = (action) => storage.run('caller', action);

/** Adds `name` to the path in the storage, as a tracer nests its spans. */
const entering = (name, options = { context: true }) => ({
  invoke: (call) => storage.run(`${present()} > ${name}`, () => call.observe(() => {}, options)),
});

const USES = {
  generator(worker) {
    const steps = worker.steps(reading);
    steps.next();
    return steps.next().value;
  },
  async 'async generator'(worker) {
    const steps = worker.stream({ action: () => idle().then(present) });
    await steps.next();
    return (await steps.next()).value;
  },
  await: async (worker) => await worker.give(new Query(reading)),
  catch: (worker) => worker.give(new Query(reading)).catch(() => {}),
  finally: (worker) => worker.give(new Query(reading)).finally(() => {}),
  'a query that another resolves to': async (worker) =>
    await worker.give({ then: (resolve) => resolve(new Query(reading)) }),
};

onEveryWay('observe with context', EVERY_WAY, (test) => {
  test('later work runs in the context of the innermost observe, and without the option in that of the caller', (create) =>
    forEach(USES, async (use) => {
      const pathUnder = (...advice) => asCaller(() => use(create(defineWorker, ...advice)));
      assert.is(await pathUnder(entering('outer'), entering('inner')), 'caller > outer > inner');
      assert.is(await pathUnder(entering('outer'), entering('inner', {})), 'caller > outer');
      assert.is(await pathUnder(entering('outer', { context: false })), 'caller');
    }));

  test("the caller's own code stays in the caller's context", (create) =>
    asCaller(async () => {
      const worker = create(defineWorker, entering('method'));
      const seen = [];
      const note = () => void seen.push(present());
      const failing = { action: () => Promise.reject(new Error('failed')) };
      await worker.give(new Query(reading)).then(note);
      await worker.give(new Query(failing)).then(undefined, note);
      await worker.give(new Query(failing)).catch(note);
      await rejectionOf(worker.give(new Query(failing)).finally(note));
      for await (const value of worker.stream(reading)) note(value);
      for (const value of worker.steps(reading)) note(value);
      assert.equal(seen, Array(6).fill('caller'));
    }));

  test('a thenable that is returned again takes the context of the latest call', async (create) => {
    const worker = create(defineWorker, entering('method'));
    const query = new Query(reading);
    for (const request of ['first', 'second']) storage.run(request, () => worker.give(query));
    assert.is(await query, 'second > method');
  });

  test('the options must be true or false', (create) => {
    for (const name of ['context', 'stream']) {
      const worker = create(defineWorker, entering('method', { [name]: 1 }));
      throwsCode(() => worker.run({ action: assert.unreachable }), 'INVALID_ARGUMENT', `${name} option`);
    }
  });
});

onBothBackends('currentProxy in a generator', (test) => {
  class Feed {
    *steps() {
      yield currentProxy();
      yield currentProxy();
    }
    async *pages() {
      yield await idle().then(currentProxy);
    }
    drain(steps) {
      return [...steps, currentProxy()];
    }
    query() {
      return new Query({ action: currentProxy });
    }
  }
  const exposed = (...advice) =>
    advice
      .reduce((factory, each) => factory.addAdvice(each), new ProxyFactory(new Feed()).setExposeProxy(true))
      .getProxy();

  test('is the proxy that made the generator, whoever consumes it', async () => {
    for (const feed of [exposed(), exposed(entering('method'))]) {
      const other = exposed();
      const found = [...feed.steps(), (await feed.pages().next()).value, ...other.drain(feed.steps())];
      assert.equal(
        found.map((proxy) => [feed, other].indexOf(proxy)),
        [0, 0, 0, 0, 0, 1],
      );
    }
  });

  test('in a lazy query it needs context, and the error names the cause', async () => {
    assert.match((await rejectionOf(exposed().query())).message, 'after the call has returned');
    const feed = exposed(entering('method'));
    assert.is(await feed.query(), feed);
  });
});

describe('observe with context and Drizzle', (test) => {
  test.after(() => storage.disable());

  test('a query that a plain method returns runs in the context of that method', async () => {
    const client = await PGlite.create();
    try {
      await client.exec('create table orders (id integer); insert into orders values (1)');
      const paths = [];
      const db = drizzle(client, { logger: { logQuery: () => paths.push(present()) } });
      class Orders {
        all() {
          return db.select().from(pgTable('orders', { id: integer() }));
        }
      }
      const orders = new (advise(Orders, [{ advice: entering('Orders.all') }]))();
      assert.equal(await asCaller(async () => await orders.all().limit(1)), [{ id: 1 }]);
      assert.equal(paths, ['caller > Orders.all']);
    } finally {
      await client.close();
    }
  });
});
