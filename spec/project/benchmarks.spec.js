import * as assert from 'uvu/assert';
import { chooseJobs, loadJobs, rivalOf } from '../../benchmarks/plan.js';
import { headline, pageSections } from '../../benchmarks/report/summary.js';
import { TARGETS, missedTargets } from '../../benchmarks/targets.js';
import { Results } from '../../benchmarks/timing/results.js';
import { describe } from '../support/suites.js';

const jobs = await loadJobs();

const resultsOf = (samples, label = 'Node 24') => new Results({ label, samples });
const everyJobWith = (sampleOf) => Object.fromEntries(jobs.map((job) => [job.id, [sampleOf(job)]]));
const sets = (...rounds) => rounds.map((nanoseconds) => ({ nanoseconds }));

describe("the benchmarks' arithmetic", (test) => {
  test('divides within a round, and takes the median of rounds and then of sets', () => {
    const results = resultsOf({
      'a/b/ours': sets([2, 60, 9], [40, 4, 4], [90, 90, 90]),
      'a/b/rival': sets([1, 20, 9], [10, 1, 4], [1, 1, 1], [5, 5, 5]),
    });
    assert.is(results.ratio('a/b/ours', 'rival'), 4);
    assert.is(results.ratio('a/b/rival', 'ours'), 0.25);
    assert.is(results.nanoseconds('a/b/ours'), 9);
    assert.is(results.ratio('a/b/ours', 'absent'), undefined);
  });

  test('reports a subject that failed, or that did other work than the rest of its row', () => {
    const results = resultsOf({
      'request/object/patch': [{ nanoseconds: [1], result: 1, calls: 3 }],
      'request/object/caching': [{ nanoseconds: [1], result: 1, calls: 2 }],
      'request/object/advise': [{ failure: 'No.' }],
    });
    assert.equal(results.faults(jobs), [
      'Node 24: request/object/advise failed: No.',
      'Node 24: The subjects differ in their calls: request/object/patch 3, request/object/caching 2.',
    ]);
    assert.ok(Number.isNaN(results.ratio('request/object/advise', 'patch')));
  });

  test('judges every target, on Node 24 only', () => {
    const isRival = ({ subject }) =>
      ['plain', 'patch', 'caching', 'toss', 'nestjsCls', 'memoizee', 'hand', 'pino'].includes(subject);
    const slow = everyJobWith((job) => ({ nanoseconds: [isRival(job) ? 1 : 1e6], kilobytes: 1e6 }));
    const fast = everyJobWith((job) => ({ nanoseconds: [isRival(job) ? 1e6 : 1], kilobytes: 0.1 }));
    assert.is(missedTargets([resultsOf(slow)]).length, TARGETS.length);
    assert.equal(missedTargets([resultsOf(slow, 'Bun'), resultsOf(fast)]), []);
  });

  test('summarises and divides only by jobs that exist', () => {
    const results = resultsOf(everyJobWith(() => ({ nanoseconds: [1], kilobytes: 1 })));
    assert.not.match([headline([results]), ...Object.values(pageSections(jobs, [results]))].join(), /–|failed/);
    for (const job of jobs) assert.is(results.ratio(job.id, rivalOf(job)), 1, job.id);
  });

  test('chooses jobs by whole parts of their ids', () => {
    const ids = chooseJobs(jobs, ['instrument/start-up']).map(({ id }) => id);
    assert.equal(ids, ['start-up/app/instrument']);
    assert.throws(() => chooseJobs(jobs, ['start']), /Nothing is named "start"/);
  });
});
