// The manual's recipe for Redis, in two processes.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import * as assert from 'uvu/assert';
import { ROOT } from '../support/processes.js';
import { describe } from '../support/suites.js';
import { compileRecipe } from './recipes.js';

const recipeWith = (limit) =>
  compileRecipe('docs/recipes/caching.md', 'Share the cache between processes', (text) =>
    text.replaceAll('1000', limit),
  );

/** Another address for Redis. Once it is cut, it drops every connection, as if Redis had gone down. */
async function relayToRedis() {
  const url = new URL(process.env.REDIS_URL);
  const { hostname, port } = url;
  const sockets = [];
  let isCut = false;
  const server = createServer((socket) => {
    if (isCut) return socket.destroy();
    const redis = connect(port, hostname);
    for (const each of [socket, redis]) sockets.push(each.on('error', () => {}));
    socket.pipe(redis).pipe(socket);
  });
  await once(server.listen(0, hostname).unref(), 'listening');
  url.port = server.address().port;
  function cut() {
    isCut = true;
    for (const socket of sockets) socket.destroy();
  }
  return { url: url.href, cut };
}

describe('a cache on Redis', (test) => {
  const children = [];
  test.after(() => children.forEach((child) => child.kill()));

  async function start(recipe, label, REDIS_URL = process.env.REDIS_URL) {
    const child = fork(join(ROOT, 'fixtures/advice/cache-process.js'), [recipe, label], {
      env: { ...process.env, REDIS_URL },
      execArgv: ['--no-warnings'],
    });
    children.push(child);
    const ended = once(child, 'exit').then(([status]) => [{ result: `${label} ended with ${status}` }]);
    const reply = async () => (await Promise.race([once(child, 'message'), ended]))[0].result;
    assert.is(await reply(), undefined);
    return (...call) => (child.send(call), reply());
  }

  test('shares its answers and its evictions between two processes', async () => {
    const recipe = recipeWith(60_000);
    const [a, b] = await Promise.all([start(recipe, 'a'), start(recipe, 'b')]);
    const readAll = async (ask) => [await ask('price', 'tea'), await ask('price', 'cake'), await ask('stock', 'tea')];

    assert.equal(await readAll(a), ['load 1 of a', 'load 2 of a', 'load 3 of a']);
    assert.equal(await readAll(b), ['load 1 of a', 'load 2 of a', 'load 3 of a']);
    await a('changePrice', 'tea');
    assert.equal(await readAll(b), ['load 1 of b', 'load 2 of a', 'load 3 of a']);
    await b('changeAllPrices');
    assert.equal(await readAll(a), ['load 4 of a', 'load 5 of a', 'load 3 of a']);

    await a('price', 'unknown');
    assert.equal([await b('price', 'unknown'), await b('loads')], [undefined, 1]);
  });

  test('fails no call while Redis is down, and reports the evictions that it has missed', async () => {
    const relay = await relayToRedis();
    const ask = await start(recipeWith(300), 'c', relay.url);
    await ask('price', 'jam');
    relay.cut();
    // The store for stock has never been connected.
    assert.equal([await ask('price', 'jam'), await ask('stock', 'jam')], ['load 2 of c', 'load 3 of c']);
    await ask('changePrice', 'jam');
    await ask('changeAllPrices');
    const warnings = await ask('warnings');
    assert.is(warnings.filter((code) => code === 'CGLIB_CACHE_EVICTION').length, 2);
  });
});
