// Every figure, for the terminal and the appendix. `results` has one `Results` for each runtime.
import { groupByRow, rivalOf } from '../plan.js';
import { JUDGED_RUNTIME, TARGETS } from '../targets.js';
import { cell, figure, markdownTable, ratioCell } from './tables.js';

const NANOSECONDS = { ns: 1, µs: 1e3, ms: 1e6 };

function rowTable(jobs, results) {
  const [{ suite, row }] = jobs;
  const rival = rivalOf(jobs[0]);
  const scale = NANOSECONDS[suite.unit.split(' ')[0]];
  const runtimes = results.filter(({ samples }) => jobs.some(({ id }) => samples[id]));
  const hasMemory = jobs.some(({ id }) => runtimes[0].kilobytes(id) > 0);
  const header = [
    `${row.label}: ${suite.unit}`,
    ...runtimes.flatMap(({ label }) => [label, 'ratio']),
    ...(hasMemory ? [`KB a method, ${runtimes[0].label}`] : []),
  ];
  const body = jobs.map(({ id, subject }) => [
    suite.subjects[subject],
    ...runtimes.flatMap((runtime) => [
      cell(runtime.nanoseconds(id), (time) => figure(time / scale)),
      ratioCell(runtime.ratio(id, rival)),
    ]),
    ...(hasMemory ? [ratioCell(runtimes[0].kilobytes(id))] : []),
  ]);
  return markdownTable(header, body);
}

/** Gives `{ suite, table }` for each suite that was measured. */
export function suiteTables(jobs, results) {
  const rows = groupByRow(jobs.filter(({ id }) => results.some(({ samples }) => samples[id])));
  return [...new Set(rows.map(([{ suite }]) => suite))].map((suite) => {
    const tables = rows.filter(([job]) => job.suite === suite).map((row) => rowTable(row, results));
    return { suite, table: tables.join('\n\n') };
  });
}

export function targetsTable(results) {
  const judged = results.find(({ label }) => label === JUDGED_RUNTIME);
  const measured = TARGETS.filter(({ valueIn }) => results.some((runtime) => valueIn(runtime) !== undefined));
  const body = measured.map(({ text, atMost, valueIn }) => [
    text,
    String(atMost),
    ...results.map((runtime) => ratioCell(valueIn(runtime))),
    cell(judged && valueIn(judged), (value) => (value <= atMost ? 'yes' : '**no**')),
  ]);
  return markdownTable(['Target', 'At most', ...results.map(({ label }) => label), `Holds on ${JUDGED_RUNTIME}`], body);
}
