// Every figure, for the terminal and the appendix. `results` has one `Results` for each runtime.
import { groupByRow, rivalOf } from '../plan.js';
import { JUDGED_RUNTIME, TARGETS } from '../targets.js';
import { cell, figure, markdownTable, ratioCell } from './tables.js';

const NANOSECONDS = { ns: 1, µs: 1e3, ms: 1e6 };

const timeCell = (runtime, { id, suite }) =>
  cell(runtime.nanoseconds(id), (time) => figure(time / NANOSECONDS[suite.unit.split(' ')[0]]));

/** One table for many rows with the same subjects: the rival's time, and the ratio of each other subject. */
function matrixTable(rows, runtime) {
  const [first] = rows;
  const [{ suite }] = first;
  const isRival = (job) => job.subject === rivalOf(job);
  const header = first.map((job) => `${suite.subjects[job.subject]}${isRival(job) ? `, ${suite.unit}` : ''}`);
  const cellOf = (job) => (isRival(job) ? timeCell(runtime, job) : ratioCell(runtime.ratio(job.id, rivalOf(job))));
  return markdownTable(
    [runtime.label, ...header],
    rows.map((jobs) => [jobs[0].row.label, ...jobs.map(cellOf)]),
  );
}

function rowTable(jobs, results) {
  const [{ suite, row }] = jobs;
  const rival = rivalOf(jobs[0]);
  const runtimes = results.filter(({ samples }) => jobs.some(({ id }) => samples[id]));
  const hasMemory = jobs.some(({ id }) => runtimes[0].kilobytes(id) > 0);
  const header = [
    `${row.label}: ${suite.unit}`,
    ...runtimes.flatMap(({ label }) => [label, 'ratio']),
    ...(hasMemory ? [`KB a method, ${runtimes[0].label}`] : []),
  ];
  const body = jobs.map(({ id, subject }) => [
    suite.subjects[subject],
    ...runtimes.flatMap((runtime) => [timeCell(runtime, { id, suite }), ratioCell(runtime.ratio(id, rival))]),
    ...(hasMemory ? [ratioCell(runtimes[0].kilobytes(id))] : []),
  ]);
  return markdownTable(header, body);
}

/** Gives `{ suite, table }` for each suite that was measured. */
export function suiteTables(jobs, results) {
  const rows = groupByRow(jobs.filter(({ id }) => results.some(({ samples }) => samples[id])));
  return [...new Set(rows.map(([{ suite }]) => suite))].map((suite) => {
    const own = rows.filter(([job]) => job.suite === suite);
    const isMatrix = own.length > 2 && results.length === 1 && own.every(([{ row }]) => !row.subjects);
    const tables = isMatrix ? [matrixTable(own, results[0])] : own.map((row) => rowTable(row, results));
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
