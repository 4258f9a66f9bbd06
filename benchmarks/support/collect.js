// Runs the jobs, one process after another.
import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { findRuntime } from './runtimes.js';

const MEASURE = fileURLToPath(new URL('../measure.js', import.meta.url));
// In a short loop, a young generation that grows would charge allocating subjects for the machine's page faults.
const FIXED_NURSERY = ['--min-semi-space-size=2', '--max-semi-space-size=2'];
const TIMEOUT_MILLISECONDS = 180_000;

/** Gives the outcome of each job by its key. That of a job that failed is `{ failure }`. */
export function collect(jobs, { rounds, effort }) {
  const runtimes = new Map([...new Set(jobs.map(({ runtime }) => runtime))].map((name) => [name, findRuntime(name)]));
  const samples = new Map(jobs.map((job) => [job, []]));

  // Whole rounds follow each other, so that a slow spell of the machine cannot hit all runs of one figure.
  const round = jobs.flatMap((job) => Array(job.suite.processesPerRound ?? 1).fill(job));
  const queue = Array.from({ length: rounds }, () => round).flat();
  queue.forEach((job, index) => {
    showProgress(index + 1, queue.length, job.key);
    samples.get(job).push(runJob(job, runtimes.get(job.runtime).binary, effort));
  });

  return Object.fromEntries(
    jobs.map((job) => [job.key, { ...bestOf(samples.get(job), job), rounds, on: runtimes.get(job.runtime).version }]),
  );
}

function runJob({ runtime, suite, args }, binary, effort) {
  const flags = runtime === 'bun' ? [] : [...(suite.isWholeProgram ? [] : FIXED_NURSERY), ...(suite.flags ?? [])];
  const { status, signal, error, stdout, stderr } = spawnSync(binary, [...flags, MEASURE, ...args, effort], {
    encoding: 'utf8',
    timeout: TIMEOUT_MILLISECONDS,
  });
  if (status === 0) return JSON.parse(stdout.trim().split('\n').at(-1));
  return { failure: error?.message ?? stderr.match(/^\w*error\b.*/im)?.[0] ?? `It ended with ${signal ?? status}.` };
}

/** Other work on the machine only ever adds time, so the least of each figure counts. */
function bestOf(samples, { suite }) {
  const failed = samples.find(({ failure }) => failure);
  if (failed) return failed;
  const names = suite.figures ? Object.keys(suite.figures) : ['value'];
  const least = (name) => Math.min(...samples.map((sample) => sample[name]));
  const fastest = samples.find((sample) => sample[names[0]] === least(names[0]));
  return { ...fastest, ...Object.fromEntries(names.map((name) => [name, least(name)])) };
}

function showProgress(done, total, job) {
  const text = `[${done}/${total}] ${job}`;
  if (process.stderr.isTTY) process.stderr.write(`\r\x1b[K${done < total ? text : ''}`);
  else if (done % 20 === 1) process.stderr.write(`${text}\n`);
}
