// Runs the suites, one process after another.
import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';

const MEASURE = fileURLToPath(new URL('../measure.js', import.meta.url));
// A young generation that grows during a run would charge allocating subjects for the machine's page faults.
const FIXED_NURSERY = ['--min-semi-space-size=2', '--max-semi-space-size=2'];
const SUITES = ['enhancer', 'advice', 'interfaces', 'woven-calls', 'creation', 'generation', 'weaving'];

/** Gives `{ name, suite, lines }` for each suite, where a line is `{ row, mode, cells }`. */
export async function collect({ only, rounds, effort }) {
  const tables = [];
  const jobs = [];
  for (const name of SUITES) {
    const suite = await import(`../suites/${name}.js`);
    const lines = suite.rows.flatMap((row) =>
      (row.hasCrowd ? ['alone', 'crowded'] : ['alone']).map((mode) => ({ row, mode, cells: {} })),
    );
    for (const line of lines) {
      for (const subject of line.row.subjects ?? Object.keys(suite.subjects)) {
        const args = [name, line.row.id, subject, line.mode];
        if (only.test(args.join(' '))) jobs.push({ args, flags: suite.flags ?? [], line, subject, outcomes: [] });
      }
    }
    tables.push({ name, suite, lines });
  }

  // Whole rounds follow each other, so that a slow spell of the machine cannot hit all runs of one figure.
  const queue = Array.from({ length: rounds }, () => jobs).flat();
  queue.forEach(({ args, flags, outcomes }, index) => {
    showProgress(index + 1, queue.length, args.join(' '));
    outcomes.push(
      JSON.parse(
        execFileSync(process.execPath, [...FIXED_NURSERY, ...flags, MEASURE, ...args, effort], { encoding: 'utf8' }),
      ),
    );
  });
  for (const { line, subject, outcomes } of jobs) {
    // Other work on the machine only ever adds time.
    line.cells[subject] = outcomes.sort((a, b) => a.value - b.value)[0];
  }
  for (const { lines } of tables) lines.forEach(checkAgreement);
  return tables
    .map((table) => ({ ...table, lines: table.lines.filter(({ cells }) => Object.keys(cells).length > 0) }))
    .filter(({ lines }) => lines.length > 0);
}

function checkAgreement({ row, cells }) {
  const results = new Set(Object.values(cells).map(({ result }) => result));
  if (results.size > 1) throw new Error(`The subjects of "${row.label}" computed different results: ${[...results]}.`);
}

function showProgress(done, total, job) {
  const text = `[${done}/${total}] ${job}`;
  if (process.stderr.isTTY) process.stderr.write(`\r\x1b[K${done < total ? text : ''}`);
  else if (done % 20 === 1) process.stderr.write(`${text}\n`);
}
