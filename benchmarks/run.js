// Usage: node benchmarks/run.js [--rounds N] [--effort N] [--publish] [pattern]
// The pattern is a regular expression over "suite row subject mode". --publish rewrites the figures in docs/.
import { parseArgs } from 'node:util';
import { collect } from './support/collect.js';
import { publish } from './support/publish.js';
import { suiteTable } from './support/tables.js';
import { targetsTable } from './support/targets.js';

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    rounds: { type: 'string', default: '1' },
    effort: { type: 'string', default: '1' },
    publish: { type: 'boolean', default: false },
  },
});
if (values.publish && positionals.length > 0) throw new Error('--publish needs every figure, so it takes no pattern.');

const settings = { only: new RegExp(positionals[0] ?? ''), rounds: Number(values.rounds), effort: values.effort };
const tables = await collect(settings);
for (const table of tables) console.log(`\n${table.suite.title}\n\n${suiteTable(table)}`);
console.log(`\nTargets\n\n${targetsTable(tables)}`);
if (values.publish) publish(tables, settings);
