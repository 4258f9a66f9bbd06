// Client libraries with unusual promises or callbacks, and the ways in which their users call them.
// `connect` gives the object to advise. A use gets that, and the key "good" or "bad", which makes it fail.
import axios from 'axios';
import got from 'got';
import Redis from 'ioredis';
import createKnex from 'knex';
import ky from 'ky';
import { LRUCache } from 'lru-cache';
import OpenAI from 'openai';
import pg from 'pg';
import Stripe from 'stripe';
import superagent from 'superagent';
import { HOST } from './fake-servers.js';

/** Whatever `start` returns is ignored, as it is by a caller that has given a callback. */
const calledBack = (start) =>
  new Promise((resolve, reject) => void start((error, value) => (error ? reject(error) : resolve(value))));

async function idsOf(items) {
  const ids = [];
  for await (const { id } of items) ids.push(id);
  return ids;
}

const originOf = ({ http }) => `http://${HOST}:${http}`;
const database = ({ postgres }) => ({ host: HOST, port: postgres, user: 'postgres', database: 'postgres', ssl: false });
const sqlFor = (key) => `select ${key} from (select 1 as good) as items`;
const chat = (model, more) => ({ model, messages: [], ...more });
const redisCall = (redis, key, ...rest) => (key === 'good' ? redis.get(key, ...rest) : redis.incr(key, ...rest));

export const CLIENTS = {
  ky: {
    connect: (ports) => ({ ...ky.create({ prefixUrl: originOf(ports), retry: 0 }) }),
    uses: {
      await: async (client, key) => (await client.get(key)).json(),
      'a helper': (client, key) => client.get(key).json(),
    },
  },
  got: {
    connect(ports) {
      const { get, paginate } = got.extend({ prefixUrl: originOf(ports), retry: { limit: 0 } });
      return { get, paginate };
    },
    uses: {
      await: async (client, key) => (await client.get(key)).body,
      'a helper': (client, key) => client.get(key).json(),
      cancelling(client, key) {
        const request = client.get('good').on('request', () => key === 'bad' && request.cancel());
        return request.text();
      },
      paging: (client, key) =>
        idsOf(client.paginate(key, { pagination: { transform: ({ body }) => JSON.parse(body).data } })),
    },
  },
  superagent: {
    connect: (ports) => Object.assign(superagent.agent(), { origin: originOf(ports) }),
    uses: {
      building: async (agent, key) => (await agent.get(agent.origin).query({ key }).set('x-test', '1')).body,
      catch: async (agent, key) =>
        (await agent.get(`${agent.origin}/${key}`).catch((error) => Promise.reject(error))).body,
      callback: async (agent, key) => (await calledBack((done) => agent.get(`${agent.origin}/${key}`, done))).body,
    },
  },
  axios: {
    connect: (ports) => new axios.Axios({ ...axios.defaults, baseURL: originOf(ports), proxy: false }),
    uses: { await: async (client, key) => (await client.get(key)).data },
  },
  stripe: {
    connect: ({ http }) =>
      new Stripe('sk_test', { host: HOST, port: http, protocol: 'http', telemetry: false, maxNetworkRetries: 0 })
        .customers,
    uses: {
      await: async (customers, key) => (await customers.retrieve(key)).id,
      paging: (customers, email) => idsOf(customers.list({ email })),
      'a helper': (customers, email) => customers.list({ email }).autoPagingToArray({ limit: 5 }),
    },
  },
  openai: {
    connect: (ports) => new OpenAI({ apiKey: 'test', baseURL: originOf(ports), maxRetries: 0 }).chat.completions,
    uses: {
      await: async (completions, key) => (await completions.create(chat(key))).id,
      finally: async (completions, key) => (await completions.create(chat(key)).finally(() => {})).id,
      paging: (completions, model) => idsOf(completions.list({ model })),
      streaming: async (completions, key) => idsOf(await completions.create(chat(key, { stream: true }))),
    },
    unobserved: {
      withResponse: async (completions, key) => (await completions.create(chat(key)).withResponse()).data.id,
      'a stream that breaks': async (completions, key) =>
        idsOf(await completions.create(chat(key === 'bad' ? 'broken' : key, { stream: true }))),
    },
  },
  ioredis: {
    async connect({ redis: port }) {
      const redis = new Redis({ host: HOST, port, lazyConnect: true, disableClientInfo: true });
      await redis.connect();
      await redis.set('good', 'value');
      return redis;
    },
    close: (redis) => redis.disconnect(),
    uses: {
      await: redisCall,
      callback: (redis, key) => calledBack((done) => redisCall(redis, key, done)),
    },
  },
  pg: {
    async connect(ports) {
      const client = new pg.Client(database(ports));
      await client.connect();
      return client;
    },
    close: (client) => client.end(),
    uses: {
      await: async (client, key) => (await client.query(sqlFor(key))).rows,
      callback: async (client, key) => (await calledBack((done) => client.query(sqlFor(key), done))).rows,
    },
  },
  knex: {
    connect(ports) {
      const knex = createKnex({ client: 'pg', connection: database(ports), pool: { min: 0, max: 1 } });
      const select = (key) => knex.select(key).from(knex.raw('(select 1 as good) as items'));
      return { knex, select, raw: (sql) => knex.raw(sql) };
    },
    close: ({ knex }) => knex.destroy(),
    uses: {
      building: (db, key) => db.select(key).where('good', 1).limit(1),
      catch: async (db, key) => (await db.raw(sqlFor(key)).catch((error) => Promise.reject(error))).rows,
      asCallback: (db, key) => calledBack((done) => db.select(key).asCallback(done)),
    },
  },
  'lru-cache': {
    connect: () =>
      new LRUCache({
        max: 2,
        fetchMethod: async (key) => (key === 'bad' ? Promise.reject(new Error('refused')) : key),
      }),
    uses: {
      fetch: (cache, key) => cache.fetch(key),
      'two at once': (cache, key) => Promise.all([1, 2].map(() => cache.fetch(key, { forceRefresh: true }))),
    },
  },
};
