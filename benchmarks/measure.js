// Measures one subject on one row and prints the outcome as JSON. Every figure gets a process of its own.
import { getHeapStatistics } from 'node:v8';
import { do_not_optimize as consume, measure } from 'mitata';
import { shared } from './support/workloads.js';

const { counter } = shared;

const [suiteName, row, subject, mode, effort = '1'] = process.argv.slice(2);
const suite = await import(`./suites/${suiteName}.js`);

async function time({ run, operations, isCounted, warmUpMilliseconds = 70 }) {
  counter.calls = 0;
  const first = run();
  const isAsync = first instanceof Promise;
  const result = await first;
  if (isCounted && counter.calls < operations) throw new Error(`${subject} did not intercept every call of ${row}.`);

  const sample = isAsync ? async () => consume(await run()) : () => consume(run());
  for (const end = performance.now() + warmUpMilliseconds * effort; performance.now() < end;) await sample();
  // A run is thousands of operations already, so mitata need not batch runs or collect between them.
  const options = { min_cpu_time: 50e6 * effort, min_samples: 7, batch_threshold: 0, gc: false };
  const { p25 } = await measure(sample, options);
  return { value: p25 / operations, result, bytes: isAsync ? undefined : allocation(run) / operations };
}

/** The median growth of the heap over a run, less what asking for it allocates. */
function allocation(run) {
  const growth = (action) => {
    const samples = Array.from({ length: 9 }, () => {
      const before = getHeapStatistics().used_heap_size;
      action();
      return getHeapStatistics().used_heap_size - before;
    });
    return samples.sort((a, b) => a - b)[4];
  };
  return Math.max(0, growth(run) - growth(() => {}));
}

const outcome = suite.measure
  ? await suite.measure(row, subject)
  : await time(await suite.prepare(row, subject, mode === 'crowded'));
console.log(JSON.stringify(outcome));
