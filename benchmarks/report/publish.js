// Writes the figures between the markers of the manual, and the whole of the appendix.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { arch, availableParallelism, cpus, platform } from 'node:os';
import { dirname, join } from 'node:path';
import { CACHE, ROOT } from '../paths.js';
import { CORE } from '../timing/subject-process.js';
import { suiteTables } from './full-tables.js';
import { headline, pageSections } from './summary.js';

function machineOf(jobs, results) {
  const runtimes = results.map(({ version, samples }) => {
    const sets = jobs.filter(({ id, suite }) => samples[id] && !suite.runsOnce).map(({ id }) => samples[id].length);
    return `${version} (${[...new Set([Math.min(...sets), Math.max(...sets)])].join(' to ')})`;
  });
  const machine = `${platform()} ${arch()}, ${availableParallelism()} cores of ${cpus()[0].model.trim()}`;
  const pinning = CORE ? '' : ' The processes were not pinned to a core.';
  return `Measured by \`npm run bench:publish\` on ${machine}, with these runtimes (and sets of processes):\n${runtimes.join(', ')}.${pinning}`;
}

const appendixOf = (jobs, results) =>
  [
    '# All benchmark figures',
    'This page is generated. [Benchmarks](benchmarks.md) has the summary, the machine and the method.',
    'A ratio divides a time by that of the line with 1.00, or by the time that stands first in its line. It is taken within\neach round, so it can differ a little from the quotient of the two times, and it is the figure to trust.',
    ...suiteTables(jobs, results).flatMap(({ suite, table }) => [`## ${suite.title}`, suite.description, table]),
  ].join('\n\n') + '\n';

function filled(path, sections) {
  let text = readFileSync(join(ROOT, path), 'utf8');
  for (const [name, content] of Object.entries(sections)) {
    const marked = new RegExp(`(<!-- figures:${name} -->)[^]*?(<!-- /figures -->)`);
    if (!marked.test(text)) throw new Error(`${path} has no place for the figures "${name}".`);
    text = text.replace(marked, (_, open, close) => `${open}\n\n${content}\n\n${close}`);
  }
  return text;
}

/** A trial writes its pages into the cache, and leaves the manual as it is. */
export function publish(jobs, results, { isTrial }) {
  const write = (path, text) => {
    const file = join(isTrial ? join(CACHE, 'trial') : ROOT, path);
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, text);
    console.error(`Wrote ${file}`);
  };
  const fill = (path, sections) => write(path, filled(path, sections));
  write('docs/benchmarks-appendix.md', appendixOf(jobs, results.slice(0, 1)));
  fill('docs/benchmarks.md', { machine: machineOf(jobs, results), ...pageSections(jobs, results) });
  fill('README.md', { headline: headline(results) });
}
