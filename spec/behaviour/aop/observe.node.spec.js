import { runInNewContext } from 'node:vm';
import * as assert from 'uvu/assert';
import { throwing } from '../../support/advice.js';
import { rejectionOf } from '../../support/errors.js';
import { errorOf, forEach, observer, onEveryWay } from '../../support/every-way.js';
import { EVERY_WAY, WOVEN, unhandledDuring } from '../../support/node-ways.js';
import { declareObserving } from '../../support/observing/index.js';
import { defineWorker, error, fails } from '../../support/observing/worker.js';

onEveryWay('call.observe in woven code', WOVEN, declareObserving);

onEveryWay('call.observe and unhandled rejections', EVERY_WAY, (test) => {
  test('an ignored rejection is reported as without advice', (create) => {
    const worker = create(defineWorker, observer(), observer());
    class Subclass extends Promise {}
    const ignored = {
      async: [() => worker.later(fails), [error]],
      subclass: [() => worker.give(Subclass.reject(error)), [error]],
      'what then gave': [() => worker.give(Subclass.reject(error)).then(() => {}), [error]],
      'what finally gave': [() => worker.give(Subclass.reject(error)).finally(() => {}), [error]],
      'a step of a generator': [(stream = worker.stream(fails)) => [stream.next(), stream.next()], [error]],
      plain: [() => worker.give(Promise.reject(error)), [error]],
    };
    return forEach(ignored, async ([call, expected]) =>
      assert.equal(await unhandledDuring(() => void call()), expected),
    );
  });

  test('an error from onEnd is reported once, and the caller gets the result', (create) => {
    const fault = errorOf('in onEnd');
    const one = { action: () => 1 };
    const calls = {
      sync: (worker) => worker.run(one),
      async: (worker) => worker.later(one),
      failure: async (worker) => Number((await rejectionOf(worker.later(fails))) === error),
      promise: (worker) => worker.give(Promise.resolve(1)),
      thenable: (worker) => worker.give({ then: (resolve) => resolve(1) }),
      generator: (worker) => [...worker.steps(one)][0],
      callback: (worker) =>
        worker.withCallback(
          (done) => done(null, 1),
          (_, value) => value,
        ),
    };
    return forEach({ throwing: throwing(fault), rejecting: () => Promise.reject(fault) }, (onEnd) => {
      const outer = observer({ callback: true });
      const worker = create(defineWorker, outer, { invoke: (call) => call.observe(onEnd, { callback: true }) });
      return forEach(calls, async (call) => {
        assert.equal(await unhandledDuring(async () => assert.is(await call(worker), 1)), [fault]);
        assert.is(outer.ends.splice(0).length, 1);
      });
    });
  });

  test('a promise and a generator of another realm end as ours do', async (create) => {
    const advice = observer();
    const worker = create(defineWorker, advice);
    const promise = runInNewContext('Promise.reject(error)', { error });
    assert.is(worker.give(promise), promise);
    await rejectionOf(promise);
    await rejectionOf(worker.give(runInNewContext('(async function* () { throw error; })()', { error })).next());
    assert.equal(
      advice.ends.map((outcome) => outcome.error),
      [error, error],
    );
  });
});
