import { parseArgs } from 'node:util';
import { compareCounts } from './counts/compare.js';
import { chooseJobs, loadJobs } from './plan.js';
import { findRuntime } from './runtimes.js';

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { against: { type: 'string', default: 'HEAD' }, runtimes: { type: 'string', default: process.execPath } },
});
const jobs = (await loadJobs()).filter(({ suite, subject }) => suite.countedSubjects?.includes(subject));
const faults = await compareCounts(values.against, findRuntime(values.runtimes), chooseJobs(jobs, positionals));
for (const fault of faults) console.error(fault);
if (faults.length > 0) process.exitCode = 1;
