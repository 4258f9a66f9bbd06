// The manual's recipe for a shared cache, in two processes: on Redis, on PostgreSQL, and on a Redis that fails.
import { fork, spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import * as assert from 'uvu/assert';
import { HOST, freePort } from '../support/loopback.js';
import { ROOT, inFolder } from '../support/processes.js';
import { describe } from '../support/suites.js';
import { compileRecipe } from './recipes.js';

const recipeWith = (timeout, edit = (text) => text) =>
  compileRecipe('docs/recipes/caching.md', 'Share the cache between processes', (text) =>
    edit(text).replace('store:', `timeout: ${timeout}, store:`),
  );

const RECIPES = {
  Redis: () => recipeWith(60_000),
  PostgreSQL: () =>
    recipeWith(60_000, (text) => text.replace('@keyv/redis', '@keyv/postgres').replace('REDIS_URL', 'DATABASE_URL')),
};

/** Gives a function that starts a process, which gives a function that sends it a call. */
function processesOf(test) {
  const children = [];
  test.after(() => children.forEach((child) => child.kill()));
  return async (recipe, label, env) => {
    const child = fork(join(ROOT, 'fixtures/advice/cache-process.js'), [recipe, label], {
      env: { ...process.env, ...env },
      execArgv: ['--no-warnings'],
      serialization: 'advanced',
    });
    children.push(child);
    const ended = once(child, 'exit').then(([status]) => [{ result: `${label} ended with ${status}` }]);
    const reply = async () => (await Promise.race([once(child, 'message'), ended]))[0].result;
    assert.is(await reply(), undefined);
    const exit = async () => (child.disconnect(), (await ended)[0].result);
    return Object.assign((...call) => (child.send(call), reply()), { exit });
  };
}

for (const [server, compile] of Object.entries(RECIPES)) {
  describe(`a cache on ${server}`, (test) => {
    const start = processesOf(test);
    let a, b;

    test('shares its answers and its evictions between two processes', async () => {
      const recipe = compile();
      [a, b] = await Promise.all([start(recipe, 'a'), start(recipe, 'b')]);
      const readAll = async (ask) => [await ask('price', 'tea'), await ask('price', 'TEA'), await ask('stock', 'tea')];

      assert.equal(await readAll(a), ['load 1 of a', 'load 2 of a', 'load 3 of a']);
      assert.equal(await readAll(b), ['load 1 of a', 'load 2 of a', 'load 3 of a']);
      await a('changePrice', 'tea');
      assert.equal(await readAll(b), ['load 1 of b', 'load 2 of a', 'load 3 of a']);
      await b('changeAllPrices');
      assert.equal(await readAll(a), ['load 4 of a', 'load 5 of a', 'load 3 of a']);
      await b('changeTag', 'TEA');
      await b('putPrice', 'tea', 'put by b');
      assert.equal(await readAll(a), ['put by b', 'load 6 of a', 'load 3 of a']);
    });

    test('keeps scopes apart, and evicts from all of them', async () => {
      assert.is(await b('as', 'globex', 'price', 'tea'), 'load 2 of b');
      await a('changePrice', 'tea');
      assert.is(await b('as', 'globex', 'price', 'tea'), 'load 3 of b');
    });

    test('keeps types, and takes a key that is longer than a column', async () => {
      const long = 'x'.repeat(10_000);
      const loaded = [await a('price', 'typed'), await a('price', long)];
      const hits = await b('hits');
      assert.ok(isDeepStrictEqual([await b('price', 'typed'), await b('price', long)], loaded));
      assert.is(await b('hits'), hits + 2);
    });

    test('neither keeps nor shares a load that an eviction in the other process has overtaken', async () => {
      for (const eviction of ['changePrice', 'changeTag', 'changeAllPrices']) {
        for (const isReadMeanwhile of [false, true]) {
          const item = `${eviction} ${isReadMeanwhile}`;
          await a('hold', item);
          await b(eviction, item);
          const meanwhile = isReadMeanwhile && (await a('price', item));
          const overtaken = await a('release');
          const later = await b('price', item);
          assert.match(later, isReadMeanwhile ? meanwhile : 'of b');
          assert.is.not(later, overtaken);
        }
      }
    });

    test('lets the process end after close', async () => {
      assert.equal([await a('warnings'), await b('warnings')], [[], []]);
      await a('close');
      assert.is(await a.exit(), 'a ended with 0');
    });
  });
}

/** It writes every command to `folder`, so that it still has its old entries after a restart. */
async function startRedis(port, folder) {
  const args = ['--bind', HOST, '--port', port, '--dir', folder, '--appendonly', 'yes', '--save', ''];
  const redis = spawn('redis-server', args, { stdio: ['ignore', 'pipe', 'inherit'] });
  const closed = once(redis, 'close');
  let output = '';
  await new Promise((resolve, reject) => {
    redis.stdout.on('data', (text) => /ready to accept connections/i.test((output += text)) && resolve());
    closed.then(() => reject(new Error(`redis-server has ended:\n${output}`)), reject);
  });
  return { signal: (name) => redis.kill(name), stop: (name) => (redis.kill(name), closed) };
}

async function eventually(condition) {
  for (const deadline = Date.now() + 60_000; !(await condition()); await sleep(50))
    assert.ok(Date.now() < deadline, String(condition));
}

describe('a cache on a Redis that fails', (test) => {
  const start = processesOf(test);

  test('gives right answers while it is frozen or stopped, and caches again once it is back', () =>
    inFolder({}, async (folder) => {
      const port = await freePort();
      const env = { REDIS_URL: `redis://${HOST}:${port}` };
      const recipe = recipeWith(300);
      const [a, b] = await Promise.all([start(recipe, 'a', env), start(recipe, 'b', env)]);
      assert.equal(
        [await a('price', 'jam'), await a('price', 'jam')],
        ['load 1 of a', 'load 2 of a'],
        'before Redis has started',
      );

      let redis = await startRedis(port, folder);
      const OUTAGES = {
        frozen: [() => redis.signal('SIGSTOP'), () => redis.signal('SIGCONT')],
        stopped: [() => redis.stop('SIGTERM'), async () => (redis = await startRedis(port, folder))],
      };
      const isShared = async () => (await a('price', 'jam')) === (await b('price', 'jam'));
      try {
        await eventually(isShared);
        for (const [outage, [begin, end]] of Object.entries(OUTAGES)) {
          const old = await a('price', 'jam');
          await begin();
          assert.match(await b('price', 'jam'), 'of b');
          await a('changePrice', 'jam');
          assert.is.not(await a('price', 'jam'), old, outage);
          await end();
          assert.is.not(await a('price', 'jam'), old, outage);
          await eventually(isShared);
          assert.is.not(await b('price', 'jam'), old, outage);
        }
        const warnings = await a('warnings');
        assert.ok(warnings.includes('CGLIB_CACHE_STORE'));
        assert.ok(warnings.filter((code) => code === 'CGLIB_CACHE_EVICTION').length >= 2);
      } finally {
        await redis.stop('SIGKILL');
      }
    }));
});
