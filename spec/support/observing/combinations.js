import * as assert from 'uvu/assert';
import { throwing } from '../advice.js';
import { rejectionOf, throwsCode } from '../errors.js';
import { forEach, observer } from '../every-way.js';
import { FAILED, Query, defineWorker, error, fails, gives, ok } from './worker.js';

export function declareCombinations(test) {
  test('without callback, a function is an argument like any other', (create) => {
    for (const options of [undefined, {}, { callback: false }, { callback: undefined }]) {
      const advice = observer(options);
      const done = () => {};
      assert.is(create(defineWorker, advice).give(done), done);
      assert.equal(advice.ends, [ok(done)]);
    }
  });

  test('bad arguments are refused, and the member does not run', (create) => {
    const refused = (invoke, ...expected) =>
      throwsCode(() => create(defineWorker, { invoke }).run({ action: assert.unreachable }), ...expected);
    const onEnd = () => {};
    refused((call) => call.observe(), 'INVALID_ADVICE', 'first argument of observe()', 'undefined');
    refused((call) => call.observe({ callback: true }, onEnd), 'INVALID_ADVICE', 'first argument of observe()');
    refused((call) => call.observe(onEnd, true), 'INVALID_ADVICE', 'second argument of observe()');
    refused((call) => call.observe(onEnd, null), 'INVALID_ADVICE', 'second argument of observe()');
    refused((call) => call.observe(onEnd, { calback: true }), 'INVALID_ADVICE', 'calback', 'callback');
    refused((call) => call.observe(onEnd, { callback: 'yes' }), 'INVALID_ARGUMENT', 'callback option');
    refused(({ observe }) => observe(onEnd), 'INVALID_ADVICE', 'invocation.observe()');
  });

  test('what onEnd returns changes nothing, and is not waited for', async (create) => {
    const worker = create(defineWorker, { invoke: (call) => call.observe(() => new Promise(() => {})) });
    assert.equal([worker.give(1), await worker.later(gives(2))], [1, 2]);
  });

  test('stacked observers each hear the end once, the inner one first', (create) => {
    const heard = [];
    const named = (name) => ({
      invoke: (call) => call.observe((outcome) => heard.push([name, outcome]), { callback: true }),
    });
    const worker = create(defineWorker, named('outer'), named('inner'));
    const calls = {
      sync: () => worker.run(fails),
      async: () => worker.later(fails),
      promise: () => worker.give(Promise.reject(error)),
      thenable: () => worker.give(new Query(fails)),
      generator: () => [...worker.steps(fails)],
      callback: () => new Promise((_, reject) => worker.withCallback((done) => done(error), reject)),
    };
    return forEach(calls, async (call) => {
      assert.is(await rejectionOf((async () => call())()), error);
      assert.equal(heard.splice(0), [
        ['inner', FAILED],
        ['outer', FAILED],
      ]);
    });
  });

  test('a retry is observed for each attempt inside it, and once outside it', async (create) => {
    const [outer, each, inner] = [observer(), observer(), observer()];
    const retry = { invoke: (call) => each.invoke(call).catch(() => each.invoke(call)) };
    const worker = create(defineWorker, outer, retry, inner);
    const flaky = (attempts = [Promise.reject(error), Promise.resolve(1)]) => ({ action: () => attempts.shift() });
    for (const style of ['run', 'later']) {
      assert.is(await worker[style](flaky()), 1);
      const ends = [outer, each, inner].map((advice) => advice.ends.splice(0));
      assert.equal(ends, [[ok(1)], [FAILED, ok(1)], [FAILED, ok(1)]]);
    }
  });

  test('it proceeds with changed arguments, and sees what inner advice does', async (create) => {
    const advice = observer();
    const changing = { invoke: (call) => ((call.args = [gives(2)]), advice.invoke(call)) };
    assert.is(create(defineWorker, changing).run(gives(1)), 2);
    await rejectionOf(create(defineWorker, advice, { before: throwing(error) }).later(gives(1)));
    await rejectionOf(create(defineWorker, advice, { afterReturning: throwing(error) }).later(gives(1)));
    assert.equal(advice.ends, [ok(2), FAILED, FAILED]);
  });
}
