// What there is to measure.
import { readdirSync } from 'node:fs';

const LEADING_SUITES = [
  'transactions',
  'cache',
  'logging',
  'secured',
  'ready-made',
  'monitor',
  'server',
  'calls',
  'real-class',
  'request',
  'start-up',
  'nestjs-start-up',
  'hot-call',
];

/** Every file in suites/ is a suite. Gives a job for each subject on each row, with an id such as `calls/warm/advise`. */
export async function loadJobs() {
  const found = readdirSync(new URL('suites', import.meta.url)).map((file) => file.replace(/\.js$/, ''));
  const names = [...new Set([...LEADING_SUITES, ...found])];
  const suites = await Promise.all(names.map((name) => import(`./suites/${name}.js`)));
  return suites.flatMap((suite, position) =>
    suite.rows.flatMap((row) =>
      (row.subjects ?? Object.keys(suite.subjects)).map((subject) => {
        const name = names[position];
        return { id: `${name}/${row.id}/${subject}`, name, suite, row, subject };
      }),
    ),
  );
}

/** A name is one or more whole parts of an id, in any order: `calls`, `advise` or `calls/advise`. No names choose all. */
export function chooseJobs(jobs, names) {
  const matches = (name, { id }) => name.split('/').every((part) => id.split('/').includes(part));
  const unknown = names.find((name) => !jobs.some((job) => matches(name, job)));
  if (unknown) throw new Error(`Nothing is named "${unknown}". There are:\n${jobs.map(({ id }) => id).join('\n')}`);
  return jobs.filter((job) => names.length === 0 || names.some((name) => matches(name, job)));
}

/** The jobs of each row, which are timed side by side. */
export function groupByRow(jobs) {
  return [...new Set(jobs.map(({ row }) => row))].map((row) => jobs.filter((job) => job.row === row));
}

/** The subject that the others of a job's row are divided by. */
export const rivalOf = ({ suite, row }) => suite.rival ?? (row.subjects ?? Object.keys(suite.subjects))[0];

/** Whether a job also runs on the runtimes that are only reported. */
export const isMain = ({ suite, row, subject }) => (row.mainSubjects ?? suite.mainSubjects ?? []).includes(subject);
