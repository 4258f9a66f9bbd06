// Compares the working tree with a commit by instruction counts, which repeat even on a busy machine.
// Usage: node benchmarks/compare.js <commit> [names]. The Node that runs this file is the one that is measured.
import { spawnSync } from 'node:child_process';
import { buildCommit, buildWorkingTree, snapshotOf } from './counts/builds.js';
import { count } from './counts/callgrind.js';
import { inParallel } from './parallel.js';
import { chooseJobs, loadJobs } from './plan.js';
import { figure, markdownTable } from './report/tables.js';

const [commit, ...names] = process.argv.slice(2);
const counted = (await loadJobs()).filter(({ suite, subject }) => suite.countedSubjects?.includes(subject));
if (!commit || commit.startsWith('-')) {
  const ids = counted.map(({ id }) => id).join('\n');
  console.error(`Usage: node benchmarks/compare.js <commit> [names]\n\nA name is made of parts of these:\n${ids}`);
  process.exit(1);
}
if (spawnSync('valgrind', ['--version']).error) throw new Error('Counting instructions needs valgrind on PATH.');

const jobs = chooseJobs(counted, names);
const projects = [buildCommit(commit), buildWorkingTree()];
// All copies are made now, so that the working tree may change while the counting goes on.
const comparisons = jobs.map((job) => ({ job, snapshots: projects.map((project) => snapshotOf(project, job.name)) }));

async function compare({ job, snapshots }) {
  const before = await count(snapshots[0], job);
  const after = await count(snapshots[1], job);
  if (before.result !== after.result || before.calls !== after.calls) throw new Error('The builds did different work.');
  const memory = before.kilobytes ? `${before.kilobytes.toFixed(2)} → ${after.kilobytes.toFixed(2)}` : '';
  const ratio = (after.instructions / before.instructions).toFixed(3);
  console.error(`${job.id}: ${ratio}`);
  return [job.id, figure(before.instructions), figure(after.instructions), ratio, memory];
}

const lines = await inParallel(comparisons, (comparison) =>
  compare(comparison).catch((error) => {
    console.error(`${comparison.job.id} failed: ${error.stderr || error.message}`);
    process.exitCode = 1;
    return [comparison.job.id, '', '', 'failed', ''];
  }),
);
const header = [`Instructions on Node ${process.versions.node}`, commit, 'working tree', 'ratio', 'KB a method'];
console.log(`\n${markdownTable(header, lines)}`);
