// Times a run that can be repeated.
import { getHeapStatistics } from 'node:v8';
import { do_not_optimize as consume, measure } from 'mitata';
import { passTurn } from './turns.js';
import { shared } from './workloads.js';

const { counter } = shared;

/**
 * A member gets code of its own after some thousands of calls, and the engine then has to optimise that.
 * So the warm-up is a number of runs, and after them a length of time.
 */
export async function time(
  {
    run,
    operations,
    isCounted,
    leastCalls = operations,
    warmUpRuns = 25,
    warmUpMilliseconds = 80,
    milliseconds = 50,
    turns = 1,
  },
  effort,
) {
  counter.calls = 0;
  const first = run();
  const isAsync = first instanceof Promise;
  const result = await first;
  const { calls } = counter;
  if (isCounted && calls < leastCalls) throw new Error(`The advice ran ${calls} times for ${leastCalls} calls.`);

  const runAlone = withoutInlining(run);
  const sample = isAsync ? async () => consume(await runAlone()) : () => consume(runAlone());
  for (let done = 0; done < warmUpRuns; done++) await sample();
  for (const end = performance.now() + warmUpMilliseconds * effort; performance.now() < end;) await sample();
  // A run is thousands of operations already, so mitata need not batch runs or collect between them.
  const share = { min_cpu_time: (milliseconds * 1e6 * effort) / turns, min_samples: Math.ceil(5 / turns) };
  const quartiles = [];
  while (quartiles.length < turns) {
    await passTurn();
    quartiles.push((await measure(sample, { ...share, batch_threshold: 0, gc: false })).p25);
  }
  const p25 = quartiles.sort((a, b) => a - b)[turns >> 1];

  counter.calls = 0;
  const lastResult = await run();
  if (isCounted && lastResult !== result)
    throw new Error(`The result was ${result} at first, and ${lastResult} once hot.`);
  if (isCounted && counter.calls !== calls) {
    throw new Error(`The advice ran ${calls} times in the first run, and ${counter.calls} times in the last.`);
  }
  // Only V8 keeps its heap statistics up to date, and a long run would be interrupted by collections.
  const hasBytes = !isAsync && !process.versions.bun && p25 < 1e6;
  return {
    value: p25 / operations,
    result,
    calls: isCounted ? calls : undefined,
    bytes: hasBytes ? allocation(run) / operations : undefined,
  };
}

/**
 * Inlined into the code that times it, a loop would stay at that code's tier, which on Node 24 can be ten times slower.
 * An engine does not inline at a call site that has seen several functions. For the same reason, suites bind their loops.
 */
function withoutInlining(run) {
  const holder = { action: undefined };
  const call = () => holder.action();
  const decoys = [() => 0, () => 1, () => 2];
  for (let index = 0; index < 300; index++) {
    holder.action = decoys[index % decoys.length];
    call();
  }
  holder.action = run;
  return call;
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
