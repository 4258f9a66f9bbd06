// Inside a measuring process: gets one subject ready, and proves that it does its work. ../README.md describes a suite.
import { heapKilobytes } from './heap.js';
import { shared } from './workloads.js';

const { counter } = shared;

/** Gives the suite's workload with its defaults, warmed up, and a `finish` that checks it and gives its outcome. */
export async function prepareSubject(suiteName, row, subject) {
  const suite = await import(`../suites/${suiteName}.js`);
  const workload = await suite.prepare(row, subject);
  const { run, check = run, close, methods, leastCalls, warmUpRuns = 0, adviceCalls = () => counter.calls } = workload;

  async function observe() {
    const callsBefore = await adviceCalls();
    const result = await check();
    const calls = (await adviceCalls()) - callsBefore;
    if (calls < leastCalls) throw new Error(`The advice ran ${calls} times, and should have run ${leastCalls} times.`);
    return { result, calls };
  }

  const cold = suite.runsOnce ? undefined : await observe();
  for (let done = 0; done < warmUpRuns; done++) await run();
  const heapBefore = methods && heapKilobytes();

  async function finish() {
    const kilobytes = methods && (heapKilobytes() - heapBefore) / methods;
    const outcome = await observe();
    await close?.();
    const [first, last] = [cold ?? outcome, outcome].map((seen) => JSON.stringify(seen));
    if (first !== last) throw new Error(`The first run gave ${first}, and the last gave ${last}.`);
    return { ...outcome, kilobytes };
  }
  return { operations: 1, ...workload, warmUpRuns, runsOnce: suite.runsOnce, finish };
}
