// What there is to measure, and how the outcomes fall into tables.
import { readdirSync } from 'node:fs';

const LEADING = ['application', 'real-class', 'request', 'import', 'nestjs', 'enhancer', 'advice'];

/** Every file in suites/ is a suite. */
export async function loadSuites() {
  const names = readdirSync(new URL('../suites', import.meta.url)).map((file) => file.replace(/\.js$/, ''));
  const ordered = new Set([...LEADING.filter((name) => names.includes(name)), ...names]);
  return Promise.all([...ordered].map(async (name) => ({ name, suite: await import(`../suites/${name}.js`) })));
}

/** The first runtime measures everything. The others measure a suite or row only for its `mainSubjects`. */
export function jobsOf(suites, runtimes) {
  return suites.flatMap(({ name, suite }) =>
    runtimes.flatMap((runtime, position) =>
      suite.rows.flatMap((row) => {
        const all = row.subjects ?? Object.keys(suite.subjects);
        const subjects = position === 0 ? all : (row.mainSubjects ?? suite.mainSubjects ?? []);
        return (row.hasCrowd ? ['alone', 'crowded'] : ['alone']).flatMap((mode) =>
          subjects.map((subject) => {
            const args = [name, row.id, subject, mode];
            return { key: [runtime, ...args].join(' '), args, runtime, name, suite, row, mode, subject };
          }),
        );
      }),
    ),
  );
}

/** Gives `{ name, suite, lines }` for each suite with an outcome, where a line is `{ runtime, row, mode, cells }`. */
export function tablesOf(jobs, outcomes) {
  const tables = [];
  for (const { key, runtime, name, suite, row, mode, subject } of jobs.filter(({ key }) => outcomes[key])) {
    const { lines } = findOrAdd(tables, { name }, { suite, lines: [] });
    findOrAdd(lines, { runtime, row, mode }, { cells: {} }).cells[subject] = outcomes[key];
  }
  return tables;
}

function findOrAdd(list, identity, rest) {
  const found = list.find((item) => Object.entries(identity).every(([key, value]) => item[key] === value));
  if (!found) list.push({ ...identity, ...rest });
  return found ?? list.at(-1);
}
