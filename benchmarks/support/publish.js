// Writes the figures between the markers of the manual, and draws the chart.
import { readFileSync, writeFileSync } from 'node:fs';
import { arch, availableParallelism, cpus, platform } from 'node:os';
import { chartOf } from './chart.js';
import { figure, suiteTable } from './tables.js';
import { targetsTable } from './targets.js';

const fileAt = (path) => new URL(`../../${path}`, import.meta.url);

export function publish(tables, { rounds }) {
  const machine = `Node ${process.versions.node}, ${platform()} ${arch()}, ${availableParallelism()} cores of ${cpus()[0].model.trim()}`;
  const calls = tables.find(({ name }) => name === 'enhancer');
  const [alone, crowded] = calls.lines.filter(({ row }) => row.id === 'two');
  const ns = (subject) => `${figure(crowded.cells[subject].value)} ns`;

  fill('docs/benchmarks.md', {
    machine: `Measured with ${machine}. Each figure is the best of ${rounds} processes.`,
    targets: targetsTable(tables),
    ...Object.fromEntries(tables.map((table) => [table.name, suiteTable(table)])),
  });
  fill('README.md', {
    headline:
      `With 40 other classes on the same interceptor, a call takes **${ns('cglib')}**. A hand-written subclass takes ` +
      `${ns('hand')},\nan ES Proxy that caches its wrappers ${ns('caching')}, and one as usually written ${ns('usual')}.`,
  });
  writeFileSync(fileAt('docs/benchmarks.svg'), chartOf(calls.suite.subjects, alone, crowded, machine));
}

function fill(path, sections) {
  let text = readFileSync(fileAt(path), 'utf8');
  for (const [name, content] of Object.entries(sections)) {
    const marked = new RegExp(`(<!-- figures:${name} -->)[^]*?(<!-- /figures -->)`);
    if (!marked.test(text)) throw new Error(`${path} has no place for the figures "${name}".`);
    text = text.replace(marked, (_, open, close) => `${open}\n\n${content}\n\n${close}`);
  }
  writeFileSync(fileAt(path), text);
}
