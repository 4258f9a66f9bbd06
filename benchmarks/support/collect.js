// Runs the jobs, with one process at work at a time.
import { fileURLToPath } from 'node:url';
import { findRuntime } from './runtimes.js';
import { runInTurns } from './turns.js';

const MEASURE = fileURLToPath(new URL('../measure.js', import.meta.url));

/** Gives the outcome of each job by its key. That of a job that failed is `{ failure }`. */
export async function collect(jobs, { rounds, effort }) {
  const runtimes = new Map([...new Set(jobs.map(({ runtime }) => runtime))].map((name) => [name, findRuntime(name)]));
  const samples = new Map(jobs.map((job) => [job, []]));

  // Whole rounds follow each other, so that a slow spell of the machine cannot hit all runs of one figure.
  const round = groupsOf(jobs).flatMap((group) => Array(group[0].suite.processesPerRound ?? 1).fill(group));
  const queue = Array.from({ length: rounds }, () => round).flat();
  for (const [index, group] of queue.entries()) {
    showProgress(index + 1, queue.length, group[0].key);
    const ends = await runInTurns(group.map((job) => [runtimes.get(job.runtime).binary, argumentsOf(job, effort)]));
    group.forEach((job, position) => samples.get(job).push(sampleOf(ends[position])));
  }

  return Object.fromEntries(
    jobs.map((job) => [job.key, { ...combine(samples.get(job), job), rounds, on: runtimes.get(job.runtime).version }]),
  );
}

/** The jobs that run side by side. */
function groupsOf(jobs) {
  const groups = new Map();
  for (const job of jobs) {
    const key = job.suite.takesTurns ? `${job.runtime} ${job.name} ${job.row.id}` : job.key;
    groups.set(key, [...(groups.get(key) ?? []), job]);
  }
  return [...groups.values()];
}

function argumentsOf({ runtime, suite, args }, effort) {
  const flags = runtime === 'bun' ? [] : nurseryOf(suite);
  return [...flags, MEASURE, ...args, effort];
}

/**
 * In a short run that is repeated, a young generation that grows would charge allocating subjects for the machine's
 * page faults. 16 MB is where Node 20's stops. A suite that measures a program from its start keeps the runtime's own.
 */
function nurseryOf({ isWholeProgram, measure, keepsOwnNursery }) {
  if (keepsOwnNursery || (isWholeProgram && measure)) return [];
  const megabytes = isWholeProgram ? 16 : 2;
  return [`--min-semi-space-size=${megabytes}`, `--max-semi-space-size=${megabytes}`];
}

function sampleOf({ status, signal, error, stdout, stderr }) {
  if (status === 0) return JSON.parse(stdout.trim().split('\n').at(-1));
  return { failure: error?.message ?? stderr.match(/^\w*error\b.*/im)?.[0] ?? `It ended with ${signal ?? status}.` };
}

/**
 * Other work on the machine only ever adds time, so the least of each figure counts. But subjects that took turns met
 * the same conditions in each round, so the median keeps their ratios, and drops a process that was unlucky.
 */
function combine(samples, { suite }) {
  const failed = samples.find(({ failure }) => failure);
  if (failed) return failed;
  const names = suite.figures ? Object.keys(suite.figures) : ['value'];
  const valuesOf = (name) => samples.map((sample) => sample[name]);
  const least = (name) => Math.min(...valuesOf(name));
  const median = (name) => valuesOf(name).sort((a, b) => a - b)[(samples.length - 1) >> 1];
  const fastest = samples.find((sample) => sample[names[0]] === least(names[0]));
  return { ...fastest, ...Object.fromEntries(names.map((name) => [name, (suite.takesTurns ? median : least)(name)])) };
}

function showProgress(done, total, job) {
  const text = `[${done}/${total}] ${job}`;
  if (process.stderr.isTTY) process.stderr.write(`\r\x1b[K${done < total ? text : ''}`);
  else if (done % 20 === 1) process.stderr.write(`${text}\n`);
}
