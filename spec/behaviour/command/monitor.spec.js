import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import * as assert from 'uvu/assert';
import { NODE, cglib, cglibOn, whileRunning, withoutTimes } from '../../support/command.js';
import { inFolder } from '../../support/processes.js';
import { describe } from '../../support/suites.js';

const PRICES = `import { setTimeout as sleep } from 'node:timers/promises';
class Prices {
  check(n) { if (n % 4 === 0) throw new Error('odd'); }
  async load(ms) { await sleep(ms); }
  unused() {}
}
for (let n = 0; n < 12; n++) try { new Prices().check(n); } catch {}
for (const ms of [1, 1, 300]) await new Prices().load(ms);`;

/** Sleeping holds the thread as work does, and takes the same time on a busy machine. */
const BLOCK = `const block = Atomics.wait.bind(null, new Int32Array(new SharedArrayBuffer(4)), 0, 0);`;

const byMethod = ({ records }) => Object.fromEntries(records.map((row) => [row.method, row]));

describe('cglib-ts monitor', (test) => {
  test('prints an aligned table, with the greatest total first', async () => {
    const { stderr } = await cglibOn(PRICES, ['monitor']);
    const [headings, ...rows] = stderr.split('\n', 3);
    assert.match(headings, /^method {8}calls {2}failures +self +total +p50 +p99 +max$/);
    assert.equal(
      rows.map((row) => withoutTimes(row).replace(/ +-/g, ' -')),
      [
        'Prices.load       3         0 <time> <time> <time> <time> <time>  main.mjs:4',
        'Prices.check     12         3 <time> <time> - - -  main.mjs:3',
      ],
    );
    for (const row of rows) assert.is(row.indexOf('  main.mjs'), headings.length);
  });

  test('--json gives the fields of timed, with file and line', async () => {
    const [load, check] = (await cglibOn(PRICES, ['monitor', '--json'])).records;
    assert.equal(Object.keys(load), [
      'method',
      'calls',
      'failures',
      'totalMs',
      'selfMs',
      'p50',
      'p99',
      'max',
      'file',
      'line',
    ]);
    assert.ok(load.p50 < load.max && load.max > 280 && load.max < load.totalMs, JSON.stringify(load));
    assert.equal([check.p50, check.p99, check.max], [null, null, null]);
    const [selected] = (await cglibOn(PRICES, ['monitor', '--json', 'execution(*.check(..))'])).records;
    assert.ok(selected.p50 > 0 && selected.p50 <= selected.max, JSON.stringify(selected));
  });

  test('filters rows', async () => {
    const shown = async (...args) =>
      (await cglibOn(PRICES, ['monitor', '--json', ...args])).records.map(({ method }) => method);
    assert.equal(await shown('--slower-than', '280'), ['Prices.load']);
    assert.equal(await shown('--failures'), ['Prices.check']);
    assert.equal(await shown('--limit', '1'), ['Prices.load']);
  });

  test('keeps apart functions of one name, and joins the classes that one factory makes', async () => {
    const source = `const users = { find() {} };
      const orders = { find() {} };
      const factory = () => class Job { run() {} };
      users.find(); orders.find(); new (factory())().run(); new (factory())().run();`;
    const { records } = await cglibOn(source, ['monitor', '--json', 'function(find) || within(Job)']);
    const rows = records.map(({ method, line, calls }) => `${method}:${line} ${calls}`);
    assert.equal(rows.sort(), ['Job.run:3 2', 'find:1 1', 'find:2 1']);
  });

  test('tells the time of a function by itself from that of its callees and its waiting, and sorts by either', async () => {
    const source = `${BLOCK} import { setTimeout as sleep } from 'node:timers/promises';
      function work() { block(300); } function tiny() {}
      async function main() { tiny(); tiny(); work(); await sleep(300); }
      await main();`;
    const outcome = await cglibOn(source, ['monitor', '--json', '--sort', 'self']);
    const { work, main } = byMethod(outcome);
    assert.is(outcome.records[0], work);
    assert.ok(work.selfMs > 200 && main.selfMs < 150 && main.totalMs > 590, outcome.stderr);
    assert.is((await cglibOn(source, ['monitor', '--json', '--sort', 'calls'])).records[0].method, 'tiny');
  });

  for (const pointcut of [[], ['function(*)']]) {
    test(`counts the time of a recursion once, ${pointcut.length ? 'with' : 'without'} a pointcut`, async () => {
      const source = `${BLOCK} import { setTimeout as sleep } from 'node:timers/promises';
        function plain(n) { if (n) plain(n - 1); else block(100); }
        function giving(n) { return n ? giving(n - 1) : block(100); }
        function* yielding(n) { if (n) yield* yielding(n - 1); else { yield; block(100); } }
        async function awaiting(n) { await null; await (n ? awaiting(n - 1) : sleep(100)); }
        function chained(n) { return n ? sleep(0).then(() => chained(n - 1)) : sleep(100); }
        async function apart() { await sleep(100); }
        const start = performance.now();
        plain(50); giving(50); [...yielding(50)]; await awaiting(50); await chained(50);
        console.log(performance.now() - start);
        await Promise.all([apart(), apart(), apart()]);`;
      const outcome = await cglibOn(source, ['monitor', '--json', ...pointcut]);
      const rows = byMethod(outcome);
      for (const name of ['plain', 'giving', 'yielding', 'awaiting', 'chained']) {
        assert.is(rows[name].calls, 51);
        assert.ok(rows[name].totalMs > 30 && rows[name].totalMs < Number(outcome.stdout), outcome.stderr);
      }
      assert.ok(rows.apart.totalMs > 290, 'calls that only overlap each count');
    });
  }

  test('does not rank a tiny function by what counting it costs', async () => {
    const source = `${BLOCK} const tiny = (n) => n + 1; function slow() { block(1000); }
      for (let n = 0; n < 2e6;) n = tiny(n); slow();`;
    const { records } = await cglibOn(source, ['monitor', '--json']);
    assert.equal(
      records.map(({ method, calls }) => [method, calls]),
      [
        ['slow', 1],
        ['tiny', 2e6],
      ],
    );
  });

  test('times a function that returns a promise to its end, also after many other results', async () => {
    const source = `import { setTimeout as sleep } from 'node:timers/promises';
      function load(n) { return n < 1000 ? n : sleep(300).then(() => Promise.reject(new Error('gone'))); }
      function find(n) { return load(n); }
      for (let n = 0; n <= 1000; n++) try { await find(n); } catch {}`;
    const { load, find } = byMethod(await cglibOn(source, ['monitor', '--json']));
    for (const { calls, failures, max } of [load, find]) assert.equal([calls, failures, max > 150], [1001, 1, true]);
  });

  test('counts the failure of a stored promise, however many other results came before it', async () => {
    const source = `import { setTimeout as sleep } from 'node:timers/promises'; import vm from 'node:vm';
      const stored = [Promise.reject(1), vm.runInNewContext('Promise.reject(2)'), sleep(300).then(() => Promise.reject(3))];
      for (const promise of stored) promise.catch(() => {});
      const { proxy, revoke } = Proxy.revocable({}, {}); revoke();
      function give(value) { return value; }
      for (let n = 0; n < 100_000; n++) give(n % 2 ? proxy : { n });
      for (const promise of stored) give(promise);`;
    const { give } = byMethod(await cglibOn(source, ['monitor', '--json']));
    assert.equal([give.calls, give.failures], [100_003, 3]);
  });

  test('counts the calls and failures of generators, and has one on the stack while it delegates', async () => {
    const source = `${BLOCK} function* inner(n) { yield; block(100); yield; if (n) throw new Error('odd'); }
      function* outer(n) { yield* [0]; yield* inner(n); }
      function consume() { block(50); }
      for (const n of [0, 1]) try { for (const _ of outer(n)) consume(); } catch {}
      const [closed] = outer(0);
      const thrown = outer(0); thrown.next(); thrown.next(); try { thrown.throw(1); } catch {}`;
    const { inner, outer, consume } = byMethod(await cglibOn(source, ['monitor', '--json']));
    assert.equal([inner.calls, inner.failures, outer.calls, outer.failures], [3, 2, 4, 2]);
    assert.ok(inner.selfMs > 0 && outer.totalMs >= inner.totalMs && consume.selfMs > 0);
  });

  test('shows the top rows of a large program, and says how many more there are', async () => {
    const source = Array.from({ length: 45 }, (_, n) => `function f${n}() {} f${n}();`).join('\n');
    const { stderr } = await cglibOn(source, ['monitor']);
    assert.is(stderr.match(/^f\d+ /gm).length, 30);
    assert.match(stderr, '… 15 more rows.');
    assert.is((await cglibOn(source, ['monitor', '--json'])).records.length, 45);
  });

  test('--out writes a CPU profile that only its owner can read', () =>
    inFolder(
      { 'main.mjs': `${BLOCK} function inner() { block(200); }\nfunction outer() { inner(); } outer();` },
      (cwd) => {
        const path = join(cwd, 'app.cpuprofile');
        writeFileSync(path, '', { mode: 0o644 });
        cglib(['monitor', '--out', path, '--', NODE, 'main.mjs'], { cwd });
        assert.is(statSync(path).mode & 0o777, 0o600);
        const { nodes, samples, timeDeltas, endTime } = JSON.parse(readFileSync(path, 'utf8'));
        assert.equal(
          nodes.map(({ id, callFrame, children }) => [id, callFrame.functionName, callFrame.lineNumber, children]),
          [
            [1, '(root)', -1, [2]],
            [2, 'outer', 1, [3]],
            [3, 'inner', 0, []],
          ],
        );
        const inInner = timeDeltas[samples.indexOf(3) + 1];
        assert.ok(samples.length === timeDeltas.length && inInner > 100_000 && inInner <= endTime, String(timeDeltas));
      },
    ));

  test('--interval prints the table while the program runs', () =>
    inFolder({ 'main.mjs': 'function step() {} step(); process.stdin.on("data", step);' }, (cwd) =>
      whileRunning(['monitor', '--interval', '0.05', '--', NODE, 'main.mjs'], { cwd }, async ({ child, until }) => {
        await until('stderr', /^step +1 /m);
        child.stdin.write('again');
        await until('stderr', /^step +2 /m);
      }),
    ));
});
