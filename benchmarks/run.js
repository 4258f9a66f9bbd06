// Usage: node benchmarks/run.js [--runtimes node20,node24,bun] [--rounds N] [--effort N] [--publish [--saved]] [pattern]
// The pattern is a regular expression over "runtime suite row subject mode".
// --publish saves what it measures, and rewrites the docs from all that is saved. With --saved it measures nothing.
import { parseArgs } from 'node:util';
import { collect } from './support/collect.js';
import { faultsOf } from './support/faults.js';
import { jobsOf, loadSuites, tablesOf } from './support/plan.js';
import { publish } from './support/publish.js';
import { CURRENT_RUNTIME, PUBLISHED_RUNTIMES } from './support/runtimes.js';
import { addToSaved } from './support/saved.js';
import { suiteTable } from './support/tables.js';
import { targetsTable } from './targets/table.js';

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    runtimes: { type: 'string' },
    rounds: { type: 'string', default: '1' },
    effort: { type: 'string', default: '1' },
    publish: { type: 'boolean', default: false },
    saved: { type: 'boolean', default: false },
  },
});
for (const name of ['rounds', 'effort']) {
  if (!(Number(values[name]) > 0)) throw new Error(`--${name} takes a number above 0, not "${values[name]}".`);
}
if (values.saved && !values.publish) throw new Error('--saved goes with --publish.');

const runtimes = values.runtimes?.split(',') ?? (values.publish ? PUBLISHED_RUNTIMES : [CURRENT_RUNTIME]);
const planned = jobsOf(await loadSuites(), values.publish ? PUBLISHED_RUNTIMES : runtimes);
const only = new RegExp(positionals[0] ?? '');
const chosen = planned.filter(({ runtime, key }) => runtimes.includes(runtime) && only.test(key));
if (chosen.length === 0) throw new Error(`Nothing on ${runtimes.join(', ')} matches ${only}.`);

const measured = values.saved ? {} : await collect(chosen, { rounds: Number(values.rounds), effort: values.effort });
const outcomes = values.publish ? addToSaved(measured) : measured;
const tables = tablesOf(planned, outcomes);
for (const table of tables) console.log(`\n${table.suite.title}\n\n${suiteTable(table)}`);
console.log(`\nTargets\n\n${targetsTable(tables)}`);

const faults = faultsOf(tables);
const missing = values.publish ? planned.filter(({ key }) => !outcomes[key]) : [];
if (missing.length > 0) faults.push(`${missing.length} figures are not measured yet, such as "${missing[0].key}".`);
if (faults.length > 0) {
  console.error(`\n${faults.join('\n')}${values.publish ? '\nThe figures are saved, but nothing is published.' : ''}`);
  process.exitCode = 1;
} else if (values.publish) {
  publish(tables);
}
