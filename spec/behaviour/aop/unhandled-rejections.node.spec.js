// Advice that only looks leaves it to the program whether a rejection ends the process.
import { AsyncLocalStorage } from 'node:async_hooks';
import { spawnSync } from 'node:child_process';
import * as assert from 'uvu/assert';
import { deferred, idle } from '../../support/advice.js';
import { OBSERVING, WAITING, errorOf, forEach, observer, onEveryWay } from '../../support/every-way.js';
import { EVERY_WAY, unhandledDuring } from '../../support/node-ways.js';
import { ROOT } from '../../support/processes.js';
import { describe } from '../../support/suites.js';

const error = errorOf('failed');

const define = () =>
  class Jobs {
    start({ promise }) {
      return (this.running = promise);
    }
  };

onEveryWay('the rejection of a method that is not async', EVERY_WAY, (test) => {
  const USES = {
    ignored: [() => {}, [error]],
    'passed to Promise.resolve': [(result) => void Promise.resolve(result), [error]],
    'given a handler for values only': [(result) => void result.then(() => {}), [error]],
    awaited: [async (result) => void (await Promise.allSettled([(async () => await result)()])), []],
    'returned by an async function': [(result) => void (async () => result)().catch(() => {}), []],
    'in Promise.all': [(result) => void Promise.all([result]).catch(() => {}), []],
    'caught some microtasks later': [
      async (result) => {
        for (let ticks = 0; ticks < 10; ticks++) await null;
        result.catch(() => {});
      },
      [],
    ],
    'caught where the method kept it': [(_, promise) => void promise.catch(() => {}), []],
  };

  test('is reported exactly when it would be without advice', (create) =>
    forEach({ ...OBSERVING, after: WAITING['all kinds'] }, (advice) => {
      const seen = observer();
      const jobs = create(define, advice, seen);
      return forEach(USES, async ([use, expected]) => {
        const unhandled = await unhandledDuring((promise = Promise.reject(error)) =>
          use(jobs.start({ promise }), promise),
        );
        assert.equal([unhandled, seen.ends.splice(0)], [expected, [{ ok: false, error }]]);
      });
    }));

  test('is told of in the async context of the call, whoever settles or handles it', async (create) => {
    const storage = new AsyncLocalStorage();
    const stores = [];
    const jobs = create(define, { invoke: (call) => call.observe(() => void stores.push(storage.getStore())) });
    const [ignored, awaited] = [deferred(), deferred()];
    storage.run('ignored', () => jobs.start(ignored));
    const result = storage.run('awaited', () => jobs.start(awaited));
    storage.run('other', () => [result.then(), awaited.resolve(), ignored.resolve()]);
    await idle();
    storage.disable();
    assert.equal(stores.sort(), ['awaited', 'ignored']);
  });
});

describe('a process under advice that only looks', (test) => {
  const run = (advisor, body, use, args = '', ...flags) =>
    spawnSync(
      process.execPath,
      [
        ...flags,
        '--input-type=module',
        '--eval',
        `import { logged, timed } from 'cglib-ts/advice';
       import { instrument } from 'cglib-ts/aop';
       class Jobs { start() { const promise = new Promise((_, no) => setTimeout(no, 1, new Error('lost'))); ${body}; return promise; } }
       instrument(Jobs, [${advisor}]);
       new Jobs().start(${args})${use};
       process.once('beforeExit', () => console.log('went on ' + process.listenerCount('unhandledRejection')));`,
      ],
      { cwd: ROOT, encoding: 'utf8' },
    );

  test('ends for a rejection that nobody handles, after the advice has heard of it', () => {
    const after = `{ advice: { afterThrowing: (error) => console.log('failed:', String(error)) } }`;
    for (const advisor of ['logged(), timed()', after]) {
      const { status, stdout, stderr } = run(advisor, '', '');
      assert.is(status, 1);
      assert.match(stdout, /^[^\n]*failed: Error: lost[^\n]*\n$/);
      assert.match(stderr, 'Error: lost');
    }
  });

  test('goes on if the method or its caller handles it', () => {
    for (const [body, use] of [
      ['promise.catch(() => {})', ''],
      ['', '.catch(() => {})'],
    ]) {
      const { status, stdout, stderr } = run('logged()', body, use);
      assert.equal([status, stderr], [0, '']);
      assert.match(stdout, /failed: Error: lost.*\nwent on 0\n$/);
    }
  });

  test('without promise hooks, after-advice goes by whether the call was given a callback', () => {
    const withoutHooks = '--import=data:text/javascript,delete process.getBuiltinModule';
    const after = '{ advice: { after() {} } }';
    const statusOf = (advisors, body, args) => run(advisors, body, '', args, withoutHooks).status;
    assert.is(statusOf(after, '', ''), 1);
    assert.is(statusOf(`${after}, ${after}`, 'promise.catch(arguments[0])', '(error) => error'), 0);
    assert.is(statusOf(`${after}, { advice: { after() { throw 1; } } }`, '', '(error) => error'), 1);
  });
});
