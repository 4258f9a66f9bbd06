import { spawnSync } from 'node:child_process';
import { mkdirSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import * as assert from 'uvu/assert';
import { COMMAND, NODE, callsIn, cglib, cglibOn, recordsIn, whileRunning } from '../../support/command.js';
import { inFolder, runNode } from '../../support/processes.js';
import { describe } from '../../support/suites.js';

const STEP = 'function step(n) { return n; }';
/** `monitor` writes its figures from another thread, which a busy machine can keep waiting. */
const PAUSE = 'Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 200);';
const methodsIn = (records) => records.map(({ method }) => method);

/** How many finished calls of `step` the records of any of the three commands show. */
function stepsIn(stderr) {
  const records = recordsIn(stderr).flatMap((record) => (record.children ? callsIn(record) : record));
  return records.filter(({ method }) => method === 'step').reduce((sum, { calls = 1 }) => sum + calls, 0);
}

function whileRunningOn(source, args, use) {
  return inFolder({ 'main.mjs': source }, (cwd) => whileRunning([...args, '--', NODE, 'main.mjs'], { cwd }, use));
}

describe('a program under the command', (test) => {
  test('keeps its standard streams and its exit status', async () => {
    const source = `import { readFileSync } from 'node:fs';
      console.log(readFileSync(0, 'utf8').toUpperCase()); console.error('own'); process.exitCode = 7;`;
    const { stdout, stderr } = await cglibOn(source, ['watch'], { input: 'tea', status: 7 });
    assert.is(stdout, 'TEA\n');
    assert.match(stderr, /^own\ncglib-ts: Advised 0 members/);
  });

  test('still dies of an error that it does not catch, and of a rejection that it ignores', async () => {
    for (const kind of ['function', 'async function']) {
      const source = `${kind} fail() { throw new RangeError('boom'); } fail();`;
      const { records, stderr } = await cglibOn(source, ['watch', '--json'], { status: 1 });
      assert.is(records[0].error.name, 'RangeError');
      assert.match(stderr, /^RangeError: boom\n +at .*main\.mjs:1:/m);
    }
  });

  test('runs as CommonJS does without it, with its own NODE_OPTIONS', () => {
    const source = `${STEP} Promise.resolve().then(() => console.log('promise'));
      process.nextTick(() => console.log('tick', require.main === module, step(process.title)));`;
    return inFolder({ 'main.cjs': source }, (cwd) => {
      const options = { cwd, env: { NODE_OPTIONS: '--title=shop', FORCE_COLOR: '0' } };
      const { stdout, records } = cglib(['watch', '--json', '--', NODE, 'main.cjs'], options);
      assert.is(stdout, runNode(['main.cjs'], options).stdout);
      assert.equal(records[0].args, ['shop']);
    });
  });

  for (const command of ['watch', 'trace', 'monitor']) {
    test(`${command} loses no record to process.exit or SIGKILL`, async () => {
      const ending = (statement) =>
        `${STEP} async function main() { for (let n = 0; n < 500; n++) await step(n); ${statement}; } main();`;
      const exited = await cglibOn(ending('process.exit(3)'), [command, '--json'], { status: 3 });
      assert.is(stepsIn(exited.stderr), 500);
      await whileRunningOn(
        ending(`${PAUSE} console.log(process.pid); for (;;)`),
        [command, '--json'],
        async (running) => {
          process.kill(Number(await running.until('stdout', /\d+\n/)), 'SIGKILL');
          const { signal, stderr } = await running.ended();
          assert.equal([signal, stepsIn(stderr)], ['SIGKILL', 500]);
        },
      );
    });
  }

  test('monitor loses none of a fast burst, however a process ends itself or is interrupted', async () => {
    const burst = `${STEP} for (let n = 0; n < 50_001; n++) step(n);`;
    const args = ['monitor', '--json'];
    assert.is(stepsIn((await cglibOn(`${burst} process.on('exit', step); process.exit();`, args)).stderr), 50_002);
    const killed = await cglibOn(`${burst} process.kill(process.pid, 'SIGKILL');`, args, { status: null });
    assert.equal([killed.signal, stepsIn(killed.stderr)], ['SIGKILL', 50_001]);
    const crashed = await cglibOn(`${burst} process.removeAllListeners(); null.x;`, args, { status: 1 });
    assert.is(stepsIn(crashed.stderr), 50_001);
    const idle = `${burst} setTimeout(console.log, 200, 'idle'); process.stdin.resume();`;
    await whileRunningOn(idle, args, async ({ until, stop }) => {
      await until('stdout', /idle/);
      assert.is(stepsIn((await stop('SIGINT')).stderr), 50_001);
    });
  });

  test('monitor loses no call of a worker that is terminated, or that still runs at the exit', async () => {
    const source = `import { once } from 'node:events'; import { Worker, parentPort } from 'node:worker_threads'; ${STEP}
      function spin() { for (let n = 0; n < 50_000; n++) step(n); parentPort.postMessage(0); for (;;); }
      if (parentPort) spin();
      for (const isTerminated of [true, false]) {
        const worker = new Worker(new URL(import.meta.url));
        await once(worker, 'message');
        if (isTerminated) await worker.terminate();
      }
      process.exit();`;
    assert.is(stepsIn((await cglibOn(source, ['monitor', '--json'])).stderr), 100_000);
  });

  test('monitor loses no failure of a promise, if the thread then spins until it is terminated', async () => {
    const source = `import { once } from 'node:events'; import { Worker, parentPort } from 'node:worker_threads';
      const refuse = () => Promise.reject(new Error('no'));
      if (parentPort) { try { await refuse(); } catch {} parentPort.postMessage(0); for (;;); }
      const worker = new Worker(new URL(import.meta.url));
      await once(worker, 'message');
      await worker.terminate();`;
    assert.is((await cglibOn(source, ['monitor', '--json'])).records[0].failures, 1);
  });

  test('keeps the NODE_OPTIONS of an --env-file, and under the permission model runs unrecorded', () => {
    const permission = process.allowedNodeEnvironmentFlags.has('--permission') ? '' : 'experimental-';
    const files = {
      '.env': 'NODE_OPTIONS=--title=shop',
      'main.cjs': `${STEP} console.log(step(process.title));`,
      'parent.cjs': `require('node:child_process').spawn(process.env.LINE, { shell: true, stdio: 'inherit' });`,
    };
    return inFolder(files, (cwd) => {
      const run = (program, LINE) =>
        cglib(['monitor', '--json', '--', NODE, ...program], { cwd, env: { LINE, NODE_OPTIONS: undefined } });
      const inScript = run(['parent.cjs'], `"${NODE}" --env-file .env main.cjs`);
      for (const { stdout, stderr } of [run(['--env-file=.env', 'main.cjs']), inScript]) {
        assert.equal([stdout, stepsIn(stderr)], ['shop\n', 1]);
      }
      const restricted = run(
        ['parent.cjs'],
        `"${NODE}" --${permission}permission --allow-fs-read=${cwd} --title=own main.cjs`,
      );
      assert.is(restricted.stdout, 'own\n');
      assert.match(restricted.stderr, "not recorded, because it runs under Node's permission model");
    });
  });

  test('gets each signal once, and may handle it', () => {
    const source = `process.stdin.resume();
      for (const name of ['SIGINT', 'SIGHUP', 'SIGUSR2']) process.on(name, () => console.log(name));
      process.on('SIGTERM', () => process.exit(5));
      console.log('ready');`;
    return whileRunningOn(source, ['monitor'], async ({ child, until, stop }) => {
      await until('stdout', /ready/);
      for (const name of ['SIGINT', 'SIGHUP', 'SIGUSR2']) {
        child.kill(name);
        await until('stdout', new RegExp(name));
      }
      const { status, stdout } = await stop('SIGTERM');
      assert.equal([status, stdout], [5, 'ready\nSIGINT\nSIGHUP\nSIGUSR2\n']);
    });
  });

  test('can be interrupted in an endless loop', () =>
    whileRunningOn(`${STEP} console.log(step('ready')); for (;;) step(1);`, ['monitor'], async ({ until, stop }) => {
      await until('stdout', /ready/);
      const { signal, stderr } = await stop('SIGINT');
      assert.is(signal, 'SIGINT');
      assert.match(stderr, /^step +[\d,]+ /m);
      assert.match(stderr, 'SIGINT ended the program, so calls in its last few milliseconds may be missing.');
    }));

  test('goes on when nobody reads the output', () => {
    const source = `${STEP} for (let n = 0; n < 5000; n++) step(n); console.log('done');`;
    return whileRunningOn(source, ['watch'], async ({ child, ended }) => {
      child.stderr.destroy();
      const { status, stdout } = await ended();
      assert.equal([status, stdout], [0, 'done\n']);
    });
  });

  test('goes on when the temporary folder is removed, and when it fakes timers and files', async () => {
    const source = `import fs from 'node:fs'; import { syncBuiltinESMExports } from 'node:module'; ${STEP}
      const refuse = Function('throw new Error("a fake was called")');
      const { writeSync } = fs;
      fs.rmSync(JSON.parse(process.env.CGLIB_TS_COMMAND).folder, { recursive: true });
      fs.writeSync = fs.openSync = performance.now = globalThis.setTimeout = refuse;
      syncBuiltinESMExports();
      for (let n = 0; n < 30_000; n++) step(n);
      writeSync(1, 'done');`;
    for (const command of ['watch', 'trace', 'monitor']) assert.is((await cglibOn(source, [command])).stdout, 'done');
  });

  test('goes on, with its own status, when the command cannot read the records', async () => {
    const source = `import { mkdirSync } from 'node:fs'; import { setTimeout as sleep } from 'node:timers/promises';
      mkdirSync(JSON.parse(process.env.CGLIB_TS_COMMAND).folder + '/unreadable.0');
      await sleep(100); console.log('done'); process.exitCode = 4;`;
    const { stdout, stderr } = await cglibOn(source, ['watch'], { status: 4 });
    assert.is(stdout, 'done\n');
    assert.match(stderr, 'Stopped showing calls, because of Error: EISDIR');
  });

  test('can be given with -e, or be an ES module in a package with no type', () =>
    inFolder({ 'main.js': 'import { step } from "./step.js"; step(1);', 'step.js': `export ${STEP}` }, (cwd) => {
      for (const program of [['main.js'], ['-e', 'import("./main.js")']]) {
        const { records, stderr } = cglib(['watch', '--json', '--', NODE, ...program], { cwd });
        assert.equal(methodsIn(records), ['step']);
        assert.not.match(stderr, 'CGLIB_NOT_WOVEN');
      }
    }));

  test('is followed through npm start, into child processes and workers, and leaves no files', () => {
    const files = {
      'package.json': JSON.stringify({ scripts: { start: `"${NODE}" main.cjs` } }),
      'main.cjs': `${STEP} step(1);
        const { Worker, isMainThread } = require('node:worker_threads');
        if (isMainThread && !process.send) { require('node:child_process').fork(__filename); new Worker(__filename); }`,
    };
    return inFolder(files, (cwd) => {
      const TMPDIR = join(cwd, 'a temporary folder');
      mkdirSync(TMPDIR);
      const env = { TMPDIR, npm_config_update_notifier: 'false', NODE_DISABLE_COMPILE_CACHE: '1' };
      const { records, stderr } = cglib(['monitor', '--json', '--', 'npm', 'start'], { cwd, env });
      assert.equal([methodsIn(records), records[0].calls], [['step'], 3]);
      assert.match(stderr, 'Advised 1 member in 1 file.');
      assert.equal(readdirSync(TMPDIR), []);
    });
  });

  test('gets its probes after a loader that --import names, and so does a file of its own that comes later', () => {
    const files = {
      'node_modules/loader/package.json': '{ "type": "module", "exports": { "import": "./index.js" } }',
      'node_modules/loader/index.js': `import { register } from 'node:module'; register('./hooks.js', import.meta.url);`,
      'node_modules/loader/hooks.js': `export async function load(url, context, next) {
        const loaded = await next(url, context);
        return { ...loaded, source: loaded.source && String(loaded.source).replace(/^def /, 'function ') };
      }`,
      'setup.mjs': 'function setUp() {} setUp();',
      'main.mjs': 'def run() {} run();',
    };
    return inFolder(files, (cwd) => {
      const program = [NODE, '--import', 'loader', '--import=./setup.mjs', 'main.mjs'];
      assert.equal(methodsIn(cglib(['watch', '--json', '--', ...program], { cwd }).records), ['setUp', 'run']);
    });
  });

  test('that cannot be started, or is not Node, is reported', () => {
    assert.match(cglib(['watch', '--', './no-such-program'], { status: 127 }).stderr, 'there is no such command');
    assert.match(cglib(['watch', '--', './package.json'], { status: 126 }).stderr, 'put node before it');
    assert.match(cglib(['watch', '--', 'true']).stderr, 'started no Node.js program');
  });

  // util-linux's `script` gives the command a terminal.
  const hasScript = /util-linux/.test(spawnSync('script', ['--version']).stdout ?? '');
  (hasScript ? test : test.skip)('at a terminal gets one SIGINT for Ctrl-C, and the output has colour', () => {
    const source = `${STEP} let count = 0; setInterval(step, 1000);
      process.on('SIGINT', () => { count++; setTimeout(() => { console.log('count=' + count); process.exit(); }, 200); });
      process.on('exit', () => step(0)); (await import('node:fs')).writeFileSync('ready', '');`;
    return inFolder({ 'main.mjs': source }, (cwd) => {
      const typing = `until [ -e ready ]; do sleep 0.05; done; printf '\\003'`;
      const line = `(${typing}) | script -qec 'exec "$NODE" "$COMMAND" watch -- "$NODE" main.mjs' /dev/null`;
      const env = { ...process.env, NODE, COMMAND, TERM: 'xterm', NO_COLOR: '' };
      const { stdout } = spawnSync('sh', ['-c', line], { cwd, env, encoding: 'utf8', timeout: 60_000 });
      assert.match(stdout, 'count=1');
      assert.match(stdout, '\x1b[1mstep\x1b[22m(0) → 0');
    });
  });
});
