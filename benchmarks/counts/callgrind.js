import { execFile } from 'node:child_process';
import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';

const CALLGRIND = [
  '--quiet',
  '--tool=callgrind',
  '--smc-check=all-non-file',
  '--instr-atstart=no',
  '--zero-before=uv_loadavg',
  '--dump-before=uv_uptime',
];

/** With these, V8 compiles and collects on the main thread, at the same points in every run. */
const PREDICTABLE = ['--predictable', '--hash-seed=1', '--random-seed=1'];

/** Gives the outcome of a job in a snapshot, with the `instructions` of one operation. Each is counted only once. */
export async function count(snapshot, { name, suite, row, subject }) {
  const stem = join(snapshot, [process.version, name, row.id, subject].join('-'));
  if (existsSync(`${stem}.json`)) return JSON.parse(readFileSync(`${stem}.json`, 'utf8'));

  const program = [join(snapshot, 'benchmarks/counts/measure.js'), name, row.id, subject];
  const node = [process.execPath, ...PREDICTABLE, ...(suite.nodeFlags ?? []), ...program];
  const { stdout } = await promisify(execFile)('valgrind', [...CALLGRIND, `--callgrind-out-file=${stem}`, ...node]);
  const { operations, ...outcome } = JSON.parse(stdout.trim().split('\n').at(-1));
  outcome.instructions = /^totals: (\d+)/m.exec(readFileSync(`${stem}.1`, 'utf8'))[1] / operations;
  for (const file of [stem, `${stem}.1`]) rmSync(file);
  writeFileSync(`${stem}.json`, JSON.stringify(outcome));
  return outcome;
}
