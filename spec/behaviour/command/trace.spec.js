import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import * as assert from 'uvu/assert';
import { NODE, callsIn, cglib, cglibOn, outlineOf, withoutTimes } from '../../support/command.js';
import { inFolder } from '../../support/processes.js';
import { describe } from '../../support/suites.js';

const SLEEP = `import { setTimeout as sleep } from 'node:timers/promises';`;

const ORDERS = `${SLEEP}
class TimeoutError extends Error {}
class Orders {
  async place(id) { await this.reserve(id); await this.charge(id).catch(String); }
  async reserve(id) { await sleep(5); this.log(id); }
  async charge(id) { if (id === 2) { await sleep(300); throw new TimeoutError('no answer'); } }
  log(id) {}
}
await Promise.all([new Orders().place(1), new Orders().place(2)]);`;

const outlines = async (source, ...args) =>
  (await cglibOn(source, ['trace', '--json', ...args])).records.map(outlineOf);

describe('cglib-ts trace', (test) => {
  test('prints an aligned tree', async () => {
    const { stderr } = await cglibOn(ORDERS, ['trace', '--failures']);
    assert.fixture(
      withoutTimes(stderr),
      `Orders.place <time>
├─ Orders.reserve <time>
│  └─ Orders.log <time>
└─ Orders.charge <time>  failed: TimeoutError
cglib-ts: Advised 4 members in 1 file.
`,
    );
    const columns = stderr.split('\n', 4).map((line) => line.indexOf(' ms'));
    assert.equal(columns, [36, 36, 36, 36]);
  });

  test('keeps the trees of overlapping calls apart, and --json gives their nodes the fields of logged', async () => {
    const { records } = await cglibOn(ORDERS, ['trace', '--json']);
    const argumentsOf = (tree) => callsIn(tree).flatMap(({ args }) => args);
    assert.equal(records.map(argumentsOf), [Array(4).fill(1), Array(4).fill(2)]);
    const charge = records[1].children[1];
    assert.equal(Object.keys(charge), ['method', 'args', 'ms', 'ok', 'error', 'file', 'line', 'children']);
    assert.equal([charge.error.message, charge.line], ['no answer', 6]);
  });

  test('filters whole trees', async () => {
    const whole = 'Orders.place(Orders.reserve(Orders.log), Orders.charge)';
    assert.equal(await outlines(ORDERS, '--slower-than', '280'), [whole]);
    assert.equal(await outlines(ORDERS, '--limit', '1'), [whole]);
  });

  test('starts a new tree for a call whose parent has ended', async () => {
    const source = 'function handle() {} async function main() { setTimeout(handle); setTimeout(handle); } main();';
    assert.equal(await outlines(source), ['main', 'handle', 'handle']);
  });

  test('waits for a call that outlives its caller, as a handler outlives its middleware', async () => {
    const source = `${SLEEP} function next() { handle(); } async function handle() { await sleep(60); reply(); }
      function reply() {} next();`;
    assert.equal(await outlines(source, '--slower-than', '50'), ['next(handle(reply))']);
  });

  test('puts the work of a generator under it, and a generator under the call that iterates over it', async () => {
    const source = `function load() {}
      function* page() { yield load(); yield load(); } function* pages() { yield* page(); }
      async function* feed() { yield load(); await null; yield load(); }
      async function read() { for await (const item of feed()) load(); }
      for (const item of pages()); await read();`;
    assert.equal(await outlines(source), ['pages(page(load, load))', 'read(feed(load, load), load, load)']);
  });

  test('keeps generators apart that delegate to arrays, and bounds the depth of those that it cannot tell apart', async () => {
    const treesOf = async (iterable, count) => {
      const source = `function* items() { yield* ${iterable}; } for (let n = 0; n < ${count}; n++) items().next();`;
      return (await cglibOn(source, ['trace', '--json'], { maxBuffer: 2 ** 26 })).records;
    };
    assert.equal((await treesOf('[1, 2]', 2)).map(outlineOf), ['items', 'items']);
    const depthOf = ({ children }) => 1 + Math.max(0, ...children.map(depthOf));
    assert.ok((await treesOf('new Set([1, 2])', 200)).every((tree) => depthOf(tree) < 70));
  });

  test('does not hold a tree back for a generator that is unfinished, and shows its end later', async () => {
    const source = `let kept; function* pages() { yield 1; }
      function open() { (kept = pages()).next(); pages().next(); } function other() {}
      open(); other(); [...kept];`;
    const { records } = await cglibOn(source, ['trace', '--json']);
    assert.equal(records.map(outlineOf), ['open(pages, pages)', 'other', 'pages']);
    assert.equal([records[0].children[0].unfinished, records[2].ok], [true, true]);
  });

  test('shows the calls that were still running at the end', async () => {
    const source = 'function done() {} function quit() { process.exit(); } function main() { done(); quit(); } main();';
    const { stderr } = await cglibOn(source, ['trace']);
    assert.match(withoutTimes(stderr), 'main <time>  unfinished\n├─ done <time>\n└─ quit <time>  unfinished\n');
  });

  test('folds repeated calls, counts the quick calls of a huge tree, and keeps its failures', async () => {
    const source = `function step() {} function fail() { throw new Error('late'); }
      function main() { for (let n = 0; n < 5000; n++) step(); try { fail(); } catch {} } main();`;
    const { stderr } = await cglibOn(source, ['trace']);
    const [, kept, omitted] =
      /├─ step ×(\d+) .*\n├─ fail .* failed: Error: late\n└─ … ([\d,]+) more quick calls\n/.exec(stderr);
    assert.is(Number(kept) + Number(omitted.replace(',', '')), 5000);
  });

  test('splits a very deep tree, and goes on after the program overflows its stack', async () => {
    const source = `function dive(n) { if (n > 1) dive(n - 1); } function after() {}
      dive(450); try { dive(Infinity); } catch (error) { console.log(error instanceof RangeError); } after();`;
    const { records, stdout } = await cglibOn(source, ['trace', '--json']);
    const sizes = records.slice(0, 3).map((tree) => callsIn(tree).length);
    assert.equal(sizes, [48, 201, 201]);
    assert.is(stdout, 'true\n');
    assert.ok(records.some(({ method }) => method === 'after'));
  });

  test("--out writes Chrome's trace format, in which overlapping calls never cross on one track", () => {
    const source = `${SLEEP}
      function mark() {}
      async function fetchOne(ms) { mark(); await sleep(ms); mark(); }
      async function request(id) {
        await sleep(id * 2);
        await Promise.all([fetchOne(20), fetchOne(5), fetchOne(30)]);
        fetchOne(10);
      }
      await Promise.all([0, 1, 2, 3, 4].map(request));`;
    return inFolder({ 'main.mjs': source }, (cwd) => {
      cglib(['trace', '--out', 'trace.json', '--', NODE, 'main.mjs'], { cwd });
      const { traceEvents } = JSON.parse(readFileSync(join(cwd, 'trace.json'), 'utf8'));
      assert.is(statSync(join(cwd, 'trace.json')).mode & 0o777, 0o600);
      const [calls, names] = ['X', 'M'].map((phase) => traceEvents.filter(({ ph }) => ph === phase));
      assert.equal([calls.length, names.length], [5 * (1 + 4 * 3), traceEvents.length - calls.length]);
      assert.equal(new Set(names.map(({ tid }) => tid)), new Set(calls.map(({ tid }) => tid)));
      for (const { name, args } of names) assert.equal([name, typeof args.name], ['thread_name', 'string']);
      let overlaps = 0;
      for (const a of calls) {
        assert.ok([a.ts, a.dur, a.pid, a.tid].every((value) => Number.isInteger(value) && value >= 0));
        if (a.name === 'request') assert.ok(a.dur > 25_000, 'times are in microseconds');
        const crossing = calls.filter((b) => a.ts < b.ts && b.ts < a.ts + a.dur && a.ts + a.dur < b.ts + b.dur);
        overlaps += crossing.length;
        assert.not.ok(crossing.some(({ tid }) => tid === a.tid));
        // A viewer draws an event under the one that encloses it on its track, so that has to be its caller.
        const enclosing = calls.filter((b) => b.tid === a.tid && b.ts < a.ts && a.ts + a.dur < b.ts + b.dur);
        assert.not.ok(enclosing.some(({ name }) => name === a.name));
      }
      assert.ok(overlaps > 0);
    });
  });
});
