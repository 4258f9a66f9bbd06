// A field may hold a model or a client, which is called and has state as well.
import axios from 'axios';
import createKnex from 'knex';
import mongoose from 'mongoose';
import sinon from 'sinon';
import * as assert from 'uvu/assert';
import { watcher } from '../../support/advice.js';
import { rejectionOf } from '../../support/errors.js';
import { forEach, onEveryWay } from '../../support/every-way.js';
import { UNWOVEN, without } from '../../support/ways.js';

const holding = (value) => () =>
  class Holder {
    field = value;
    // With no method, an instrumented class would have nothing to advise.
    read() {}
  };

onEveryWay('a field that holds a callable with state', UNWOVEN, (test) => {
  const CALLABLES = {
    arrow: () => Object.assign(() => 'called', { v: 1 }),
    function: () =>
      Object.assign(
        function () {
          return 'called';
        },
        { v: 1 },
      ),
    'an arrow that gains its state later': () => () => 'called',
    'a function that gains its state later': () =>
      function () {
        return 'called';
      },
    'an heir of an object': () => Object.setPrototypeOf(() => 'called', { v: 1 }),
  };

  test('reads and writes reach the callable', (create) =>
    forEach(CALLABLES, (make) => {
      const callable = make();
      const { field } = create(holding(callable), watcher());
      callable.v = 2;
      assert.is(field.v, 2);
      field.v = 3;
      field.added = 4;
      assert.equal([callable.v, callable.added, field.v, field()], [3, 4, 3, 'called']);
      callable.v = 5;
      assert.is(field.v, 5);
    }));

  test('listing and deleting reach it too', (create) => {
    const callable = CALLABLES.arrow();
    const { field } = create(holding(callable), watcher());
    callable.added = 2;
    delete field.v;
    assert.equal([{ ...field }, { ...callable }], [{ added: 2 }, { added: 2 }]);
  });

  test('its methods find its private state, and chain', (create) => {
    class Counter extends Function {
      #count = 0;
      add() {
        this.#count++;
        return this;
      }
      get count() {
        return this.#count;
      }
    }
    const { field } = create(holding(new Counter('return "called"')), watcher());
    assert.ok(field.add().add() === field && field.add === field.add && field.constructor === Counter);
    assert.equal([field.count, field(), field.call()], [2, 'called', 'called']);
  });

  test(
    'its calls are advised, also by way of call, apply and bind',
    (create) =>
      forEach(CALLABLES, (make) => {
        const advice = watcher();
        const holder = create(holding(Object.setPrototypeOf(make(), Object.create(Function.prototype))), advice);
        const results = [
          holder.field(),
          holder.field.call(holder),
          holder.field.apply(holder),
          holder.field.bind(holder)(),
        ];
        assert.equal([results, advice.seen], [Array(4).fill('called'), Array(4).fill('field')]);
      }),
    without(UNWOVEN, 'instrument on the class'),
  );

  test('a mongoose model constructs, validates and builds queries', async (create) => {
    const User = new mongoose.Mongoose().model(
      'User',
      new mongoose.Schema({ name: { type: String, required: true } }, { autoCreate: false, autoIndex: false }),
    );
    const { field } = create(holding(User), watcher());
    const user = new field({ name: 'Ada' });
    assert.ok(user instanceof User && user instanceof field);
    assert.is((await rejectionOf(new field().validate())).name, 'ValidationError');
    assert.equal(field.find({ name: 'Ada' }).getFilter(), { name: 'Ada' });
    const stub = sinon.stub(User, 'findOne').returns('stubbed');
    assert.is(field.findOne(), 'stubbed');
    stub.restore();
    assert.is(field.findOne, User.findOne);
  });

  test('knex builds queries, and its accessors work', (create) => {
    const knex = createKnex({ client: 'pg' });
    const { field } = create(holding(knex), watcher());
    assert.is(field('users').where({ id: 1 }).toString(), 'select * from "users" where "id" = 1');
    assert.is(field.schema.dropTable('users').toString(), 'drop table "users"');
    field.userParams = { tenant: 1 };
    assert.equal(knex.userParams, { tenant: 1 });
    assert.is(field.client, knex.client);
  });

  test('axios follows its defaults and interceptors', async (create) => {
    const client = axios.create({ adapter: async (config) => ({ status: 200, data: config.tag + config.url }) });
    const { field } = create(holding(client), watcher());
    field.interceptors.request.use((config) => ({ ...config, tag: 'tagged' }));
    assert.equal([(await field('/a')).data, (await field.get('/b')).data], ['tagged/a', 'tagged/b']);
    client.defaults = { timeout: 5 };
    assert.is(field.defaults.timeout, 5);
  });
});
