import { createServer } from 'node:http';
import axios from 'axios';
import express from 'express';
import Redis from 'ioredis';
import createKnex from 'knex';
import mongoose from 'mongoose';
import { named } from 'cglib-ts';
import { advisorFor, instrument } from 'cglib-ts/aop';
import * as assert from 'uvu/assert';
import { rejectionOf } from '../../support/errors.js';
import { HOST, fakeMongo, fakeRedis, serving } from '../../support/fake-servers.js';
import { assertSeen, watching } from '../../support/instrumenting.js';
import { describe } from '../../support/suites.js';

const MAIN_SUBJECTS = {
  mongoose: [
    mongoose.Model,
    mongoose.Document,
    mongoose.Query,
    mongoose.Aggregate,
    mongoose.Schema,
    mongoose.Connection,
  ],
  ioredis: [Redis, Redis.Pipeline],
  express: [express.application, express.request, express.response, express.Router, express.Route],
  axios: [axios.Axios, axios],
};

/** Every function that a caller finds on the subjects and their prototypes, apart from classes and the language's own. */
function functionsOf(subjects) {
  const isClass = (fn) =>
    Object.getOwnPropertyDescriptor(fn, 'prototype')?.writable === false || Object.keys(fn.prototype ?? {}).length > 0;
  return subjects
    .flatMap((subject) => (subject.prototype ? [subject, subject.prototype] : [subject]))
    .flatMap((start) => {
      const found = new Map();
      for (let at = start; at !== Object.prototype && at !== Function.prototype; at = Object.getPrototypeOf(at)) {
        for (const key of Reflect.ownKeys(at))
          if (!found.has(key)) found.set(key, Object.getOwnPropertyDescriptor(at, key).value);
      }
      return [...found].filter(
        ([key, fn]) =>
          typeof fn === 'function' && !isClass(fn) && !['constructor', 'prototype', 'super_'].includes(key),
      );
    });
}

describe('instrument on real libraries', (test) => {
  for (const [library, subjects] of Object.entries(MAIN_SUBJECTS)) {
    test(`reaches every main member of ${library}, and puts each back`, async () => {
      const originals = functionsOf(subjects);
      const known = new Set(originals.map(([, fn]) => fn));
      assert.ok(known.size > 10);
      await watching(subjects, () =>
        assert.equal(
          functionsOf(subjects).filter(([, fn]) => known.has(fn)),
          [],
        ),
      );
      assert.ok(functionsOf(subjects).every(([, fn]) => known.has(fn)));
    });
  }

  test('mongoose validates, saves and finds, and a query does not start before it is awaited', () =>
    serving(fakeMongo(), (port) =>
      watching([mongoose, ...MAIN_SUBJECTS.mongoose], async (seen) => {
        const options = { directConnection: true, autoCreate: false, autoIndex: false };
        const connection = await mongoose.createConnection(`mongodb://${HOST}:${port}/test`, options).asPromise();
        try {
          const schema = new mongoose.Schema({ name: { type: String, required: true }, hooked: Boolean });
          schema.pre('save', function () {
            this.hooked = true;
          });
          const User = connection.model('User', schema);
          assert.is((await rejectionOf(User.create({}))).name, 'ValidationError');
          await new User({ name: 'Ada' }).save();
          const query = User.find().where('name').equals('Ada');
          assert.not(seen.includes('Query.exec'));
          const [user] = await query;
          assert.equal([user instanceof User, user.name, user.hooked], [true, 'Ada', true]);
          assertSeen(
            seen,
            'Mongoose.createConnection',
            'Model.create',
            'Model.save',
            'Model.find',
            'Query.exec',
            'Document.$validate',
          );
          assert.is(seen.filter((member) => member === 'Query.exec').length, 1);
        } finally {
          await connection.close();
        }
      }),
    ));

  test('ioredis answers by promise, by callback and in a pipeline', () =>
    serving(fakeRedis(), async (port) => {
      const redis = new Redis({ host: HOST, port, retryStrategy: null });
      try {
        await watching(MAIN_SUBJECTS.ioredis, async (seen) => {
          await redis.set('name', 'Ada');
          assert.is(await redis.get('name'), 'Ada');
          assert.match((await rejectionOf(redis.incr('name'))).message, 'not an integer');
          assert.match((await new Promise((done) => redis.incr('name', done))).message, 'not an integer');
          assert.equal(await redis.pipeline().get('name').exec(), [[null, 'Ada']]);
          assertSeen(seen, 'Commander.get', 'Redis.sendCommand', 'Pipeline.exec');
        });
      } finally {
        redis.disconnect();
      }
    }));

  test('advisorFor finds a command of one ioredis client', () =>
    serving(fakeRedis(), async (port) => {
      const redis = new Redis({ host: HOST, port, retryStrategy: null });
      instrument(redis, [advisorFor(Redis, 'get', { invoke: async (call) => (await call.proceed()) ?? 'default' })]);
      assert.is(await redis.get('missing').finally(() => redis.disconnect()), 'default');
    }));

  test('express routes and handles errors, and axios asks it', () =>
    watching([...MAIN_SUBJECTS.express, ...MAIN_SUBJECTS.axios], (seen) => {
      const router = express.Router().get('/:id', (request, response) => response.json(request.params));
      const app = express()
        .use('/users', router)
        .get('/fail', () => Promise.reject(new Error('no')))
        .use((error, request, response, next) => (error ? response.status(418).send(error.message) : next()));
      return serving(createServer(app), async (port) => {
        const options = { baseURL: `http://${HOST}:${port}`, proxy: false };
        assert.equal((await axios.get('/users/7', options)).data, { id: '7' });
        const { response } = await rejectionOf(axios.create(options)('/fail'));
        assert.equal([response.status, response.data], [418, 'no']);
        assertSeen(seen, 'ServerResponse.json', 'Object.handle', 'Router.handle', 'Route.dispatch', 'Axios._request');
      });
    }));

  test('knex stays callable, and its builders are not started', () => {
    // With no connection in its settings, knex only writes SQL.
    const knex = createKnex({ client: 'pg' });
    return watching([knex], (seen) => {
      assert.is(String(knex('users').where('id', knex.raw('?', [1]))), 'select * from "users" where "id" = 1');
      assertSeen(seen, 'knex.raw');
    });
  });

  test("advice on express's shared response has each response as its target", async () => {
    const statuses = [];
    const before = (_method, _args, response) => statuses.push(response.statusCode);
    const remove = instrument(express.response, [{ pointcut: named('send'), advice: { before } }]);
    const app = express().get('/', (request, response) => response.status(201).send('made'));
    await serving(createServer(app), (port) => fetch(`http://${HOST}:${port}`)).finally(remove);
    assert.equal(statuses, [201]);
  });
});
