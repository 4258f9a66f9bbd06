// The command and the program each get a heap so small that keeping a few bytes for each call would end them.
import * as assert from 'uvu/assert';
import { cglibOn } from '../../support/command.js';
import { describe } from '../../support/suites.js';

/** `watch` and `trace` take a minute or two for ten million calls. To run that, set CGLIB_CALLS=10000000. */
const CALLS = Number(process.env.CGLIB_CALLS ?? 200_000);
const SMALL_HEAP = { env: { NODE_OPTIONS: '--max-old-space-size=48' }, timeout: 900_000 };

const calling = (count) => `function step(n) { return n; }
  async function main() { for (let n = 0; n < ${count}; n++) { step(n); if (n % 1000 === 0) await null; } }
  await main(); console.log('done');`;

describe("the command's memory", (test) => {
  test('stays bounded while monitor counts ten million calls', async () => {
    const { records } = await cglibOn(calling(1e7), ['monitor', '--json', 'function(step)'], SMALL_HEAP);
    assert.is(records[0].calls, 1e7);
  });

  test('stays the same under monitor when a run is ten times as long', async () => {
    const source = (rounds) => `import { setImmediate as turn } from 'node:timers/promises';
      const give = (n) => find(n); async function find(n) { await null; return walk(n % 9); }
      function walk(n) { return n % 2 ? hop(n >> 1) : n && walk(n - 1); } function hop(n) { return walk(n); }
      let finish; const finished = new Promise((resolve) => (finish = resolve));
      async function poll(n) { await give(n); if (n % 1000 === 0) await turn(); if (n > 0) poll(n - 1); else finish(); }
      poll(${rounds}); await finished; gc(); console.log(process.memoryUsage().heapUsed);`;
    const heapAfter = async (rounds) =>
      Number(
        (await cglibOn(source(rounds), ['monitor', '--out', 'a.cpuprofile'], { env: { NODE_OPTIONS: '--expose-gc' } }))
          .stdout,
      );
    const [short, long] = [await heapAfter(20_000), await heapAfter(200_000)];
    assert.ok(short > 0 && long - short < 1e6, `${short} bytes, and then ${long}`);
  });

  test('stays bounded while watch prints every call', async () => {
    const { stdout } = await cglibOn(calling(CALLS), ['watch'], { ...SMALL_HEAP, stdio: ['ignore', 'pipe', 'ignore'] });
    assert.is(stdout, 'done\n');
  });

  test('stays bounded while trace follows one call that makes all the others', async () => {
    const [main] = (await cglibOn(calling(CALLS), ['trace', '--json'], SMALL_HEAP)).records;
    assert.is(main.children.length + main.omitted, CALLS);
  });

  test('stays bounded while trace follows calls that never end', async () => {
    const source = `function* pages() { yield; } for (let n = 0; n < ${CALLS / 2}; n++) pages().next(); console.log('done');`;
    assert.is((await cglibOn(source, ['trace', '--failures'], SMALL_HEAP)).stdout, 'done\n');
  });
});
