import { timed } from 'cglib-ts/advice';
import { advise, instrument } from 'cglib-ts/aop';
import * as assert from 'uvu/assert';
import { rejectionOf } from '../../support/errors.js';
import { onEveryWay } from '../../support/every-way.js';
import { EVERY_WAY } from '../../support/node-ways.js';
import { describe } from '../../support/suites.js';

/** Gives `use` a clock that moves only when it is told to. */
async function withClock(use) {
  const clock = { now: 0 };
  performance.now = () => clock.now;
  try {
    await use(clock);
  } finally {
    delete performance.now;
  }
}

const defineJobs = () =>
  class Jobs {
    quick(clock, ms) {
      clock.now += ms;
    }
    async slow(clock, ms) {
      await null;
      clock.now += ms;
      throw new Error('late');
    }
    never() {
      return new Promise(() => {});
    }
  };

onEveryWay('timed', EVERY_WAY, (test) => {
  test('reports the calls that have ended, slowest total first', (create) =>
    withClock(async (clock) => {
      const timing = timed();
      const jobs = create(defineJobs, timing);
      jobs.quick(clock, 2);
      void jobs.never();
      await rejectionOf(jobs.slow(clock, 30));
      assert.equal(timing.report(), [
        { method: 'Jobs.slow', calls: 1, failures: 1, totalMs: 30, p50: 30, p99: 30, max: 30 },
        { method: 'Jobs.quick', calls: 1, failures: 0, totalMs: 2, p50: 2, p99: 2, max: 2 },
      ]);
    }));
});

describe('the report of timed', (test) => {
  test('has percentiles that are right to within 1%', () =>
    withClock((clock) => {
      for (const unit of [0.001, 1, 1000]) {
        const timing = timed();
        const jobs = new (advise(defineJobs(), [timing]))();
        for (let step = 1000; step > 0; step--) jobs.quick(clock, step * unit);
        const [{ p50, p99, max }] = timing.report();
        for (const ratio of [p50 / 500, p99 / 990, max / 1000]) assert.ok(Math.abs(ratio / unit - 1) <= 0.01);
      }
    }));

  test('has one row for a method, however many objects and classes were advised', () => {
    const timing = timed({ pointcut: 'execution(*.quick(..))' });
    for (let request = 0; request < 50; request++) {
      const jobs = new (defineJobs())();
      instrument(jobs, [timing]);
      jobs.quick({}, 0);
    }
    assert.equal(
      timing.report().map(({ method, calls }) => [method, calls]),
      [['Jobs.quick', 50]],
    );
  });
});
