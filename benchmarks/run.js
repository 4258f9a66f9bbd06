// Times cglib-ts beside its rivals. README.md in this folder has the options.
import { parseArgs } from 'node:util';
import { chooseJobs, isMain, loadJobs } from './plan.js';
import { suiteTables, targetsTable } from './report/full-tables.js';
import { publish } from './report/publish.js';
import { addToSaved, forgetSaved } from './report/saved.js';
import { CURRENT_RUNTIME, findRuntime } from './runtimes.js';
import { missedTargets } from './targets.js';
import { Results } from './timing/results.js';
import { timeSets } from './timing/sets.js';

const ROUNDS = 7;
/** With these limits for the first runtime and for each of the two others, publishing ends within twenty minutes. */
const PUBLISHING = { runtimes: 'node24,node20,bun', sets: '7', firstSeconds: 780, otherSeconds: 105 };

const { values: options, positionals: names } = parseArgs({
  allowPositionals: true,
  options: {
    runtimes: { type: 'string' },
    sets: { type: 'string' },
    smoke: { type: 'boolean' },
    publish: { type: 'boolean' },
    saved: { type: 'boolean' },
  },
});
const defaults = options.publish ? PUBLISHING : { runtimes: CURRENT_RUNTIME, sets: '1' };
const sets = options.smoke ? 1 : Number(options.sets ?? defaults.sets);
if (!Number.isInteger(sets) || sets < 1) throw new Error(`--sets takes a whole number above 0, not "${options.sets}".`);
if (options.saved && !options.publish) throw new Error('--saved goes with --publish.');

const jobs = await loadJobs();
const named = chooseJobs(jobs, names);
// A ratio needs both subjects in the same turns, so a name chooses whole rows.
const chosen = jobs.filter(({ row }) => named.some((job) => job.row === row));
const runtimes = options.saved ? [] : (options.runtimes ?? defaults.runtimes).split(',').map(findRuntime);

let measured = [];
for (const [position, runtime] of runtimes.entries()) {
  const samples = await timeSets(runtime, position === 0 ? chosen : chosen.filter(isMain), {
    sets,
    rounds: options.smoke ? 1 : ROUNDS,
    seconds: options.sets ? undefined : position === 0 ? defaults.firstSeconds : defaults.otherSeconds,
  });
  measured.push({ label: runtime.label, version: runtime.version, samples });
}
if (options.publish && !options.smoke) {
  if (names.length === 0 && !options.saved) forgetSaved();
  measured = addToSaved(measured);
}

const results = measured.map((ofRuntime) => new Results(ofRuntime));
for (const { suite, table } of suiteTables(jobs, results)) console.log(`\n${suite.title}\n\n${table}`);
console.log(`\nTargets\n\n${targetsTable(results)}`);
if (options.publish) publish(jobs, results, { isTrial: options.smoke });

const faults = [
  ...results.flatMap((ofRuntime) => ofRuntime.faults(jobs)),
  ...(options.smoke ? [] : missedTargets(results)),
];
for (const fault of faults) console.error(fault);
if (faults.length > 0) process.exitCode = 1;
