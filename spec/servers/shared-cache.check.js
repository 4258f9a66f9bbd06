// The manual's recipe for Redis, in two processes.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import * as assert from 'uvu/assert';
import { ROOT } from '../support/processes.js';
import { describe } from '../support/suites.js';
import { compileRecipe } from './recipes.js';

describe('a cache on Redis', (test) => {
  const children = [];
  test.after(() => children.forEach((child) => child.kill()));

  async function start(recipe, label) {
    const child = fork(join(ROOT, 'fixtures/advice/cache-process.js'), [recipe, label]);
    children.push(child);
    const ended = once(child, 'exit').then(([status]) => [{ result: `${label} ended with ${status}` }]);
    const reply = async () => (await Promise.race([once(child, 'message'), ended]))[0].result;
    assert.is(await reply(), undefined);
    return (...call) => (child.send(call), reply());
  }

  test('shares its answers and its evictions between two processes', async () => {
    const recipe = compileRecipe('docs/recipes/caching.md', 'Share the cache between processes');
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
});
