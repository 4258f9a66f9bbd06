// Compares the working tree with a commit by instruction counts, which repeat even on a busy machine.
import { spawnSync } from 'node:child_process';
import { ROOT } from '../support/paths.js';
import { inParallel } from '../support/parallel.js';
import { figure, markdownTable } from '../report/tables.js';
import { buildCommit, snapshotOf } from './builds.js';
import { count } from './callgrind.js';

const HEADER = (commit) => ['Instructions an operation', commit, 'working tree', 'ratio', 'KB a method'];

/** Prints a line for each job as it ends, and then a table. Gives a sentence for each fault. */
export async function compareCounts(commit, runtime, jobs) {
  if (spawnSync('valgrind', ['--version']).error) throw new Error('Counting instructions needs valgrind on PATH.');
  const snapshots = [buildCommit(commit), ROOT].map(snapshotOf);
  const faults = [];

  async function lineOf(job) {
    const before = await count(snapshots[0], runtime, job);
    const after = await count(snapshots[1], runtime, job);
    if (before.result !== after.result || before.calls !== after.calls)
      throw new Error('The builds did different work.');
    const memory = job.suite.runsOnce ? `${before.kilobytes.toFixed(2)} → ${after.kilobytes.toFixed(2)}` : '';
    const ratio = (after.instructions / before.instructions).toFixed(3);
    console.error(`${job.id}: ${ratio}`);
    return [job.id, figure(before.instructions), figure(after.instructions), ratio, memory];
  }

  const lines = await inParallel(jobs, (job) =>
    lineOf(job).catch((error) => void faults.push(`${job.id} failed: ${error.stderr || error.message}`)),
  );
  console.log(`\n${runtime.version}\n\n${markdownTable(HEADER(commit), lines.filter(Boolean))}`);
  return faults;
}
