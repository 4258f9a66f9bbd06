import * as assert from 'uvu/assert';
import { NODE, cglibOn, whileRunning, withoutTimes } from '../../support/command.js';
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

describe('cglib-ts monitor', (test) => {
  test('prints an aligned table, with the greatest total first', async () => {
    const { stderr } = await cglibOn(PRICES, ['monitor']);
    const [headings, ...rows] = stderr.split('\n', 3);
    assert.match(headings, /^method {8}calls {2}failures +total +p50 +p99 +max$/);
    assert.equal(rows.map(withoutTimes), [
      'Prices.load       3         0 <time> <time> <time> <time>  main.mjs:4',
      'Prices.check     12         3 <time> <time> <time> <time>  main.mjs:3',
    ]);
    for (const row of rows) assert.is(row.indexOf('  main.mjs'), headings.length);
  });

  test('--json gives the fields of timed, with file and line', async () => {
    const [load] = (await cglibOn(PRICES, ['monitor', '--json'])).records;
    assert.equal(Object.keys(load), ['method', 'calls', 'failures', 'totalMs', 'p50', 'p99', 'max', 'file', 'line']);
    assert.ok(load.p50 < load.max && load.max > 280 && load.max < load.totalMs, JSON.stringify(load));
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

  test('--interval prints the table while the program runs', () =>
    inFolder({ 'main.mjs': 'function step() {} step(); process.stdin.on("data", step);' }, (cwd) =>
      whileRunning(['monitor', '--interval', '0.05', '--', NODE, 'main.mjs'], { cwd }, async ({ child, until }) => {
        await until('stderr', /^step +1 /m);
        child.stdin.write('again');
        await until('stderr', /^step +2 /m);
      }),
    ));
});
