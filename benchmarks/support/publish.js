// Writes the figures between the markers of the manual, and draws the chart.
import { readFileSync, writeFileSync } from 'node:fs';
import { arch, availableParallelism, cpus, platform } from 'node:os';
import { targetsTable } from '../targets/table.js';
import { chartOf } from './chart.js';
import { figure, suiteTable } from './tables.js';

const fileAt = (path) => new URL(`../../${path}`, import.meta.url);

export function publish(tables) {
  const outcomes = tables.flatMap(({ lines }) => lines.flatMap(({ cells }) => Object.values(cells)));
  const versions = [...new Set(outcomes.map(({ on }) => on))];
  const rounds = Math.min(...outcomes.map((outcome) => outcome.rounds));
  const machine = `${platform()} ${arch()}, ${availableParallelism()} cores of ${cpus()[0].model.trim()}`;
  // The first line of a suite is its first row on the first runtime.
  const [application, realClass] = ['application', 'real-class'].map((wanted) => {
    const { suite, lines } = tables.find(({ name }) => name === wanted);
    return { labels: suite.subjects, cells: lines[0].cells };
  });

  fill('docs/benchmarks.md', {
    machine: `Measured with ${versions.join(', ')}, on ${machine}. Each figure is from at least ${rounds} rounds.`,
    targets: targetsTable(tables),
    ...Object.fromEntries(tables.map((table) => [table.name, suiteTable(table)])),
  });
  fill('README.md', { headline: headlineOf(application.cells, realClass.cells) });
  const panels = [
    {
      title: 'An application of 300 services',
      unit: 'ns for an async call with three pieces of advice, once warm',
      bars: barsOf(application, 'later', ['autoProxy', 'advise', 'instrument', 'woven'], ['caching']),
    },
    {
      title: "A real class: acorn's Parser",
      unit: `ms for a parse with every method counted (ES Proxy: ${figure(realClass.cells.caching.value)})`,
      bars: barsOf(realClass, 'value', [
        'enhancer',
        'adviseBefore',
        'instrumentBefore',
        'adviseAround',
        'instrumentAround',
      ]),
    },
  ];
  writeFileSync(fileAt('docs/benchmarks.svg'), chartOf(panels, `${versions[0]}, ${machine}`));
}

function barsOf({ labels, cells }, name, ours, moreRivals = []) {
  return ['plain', 'hand', 'patch', ...moreRivals, ...ours].map((subject) => ({
    label: labels[subject].replaceAll('`', ''),
    value: cells[subject][name],
    isOurs: ours.includes(subject),
  }));
}

function headlineOf(application, realClass) {
  const ns = (subject) => `${figure(application[subject].later)} ns`;
  const ms = (subject) => `${figure(realClass[subject].value)} ms`;
  const { startUp, heap, on } = application.autoProxy;
  return [
    `On ${on}, in an application of 300 services, an async call with three pieces of advice takes **${ns('autoProxy')}**`,
    `under \`autoProxy\`, ${ns('patch')} with patched prototypes, ${ns('caching')} behind a caching ES Proxy and ${ns('plain')} with no advice.`,
    `Advising its 4,500 methods takes ${figure(startUp)} ms at start-up and ${figure(heap)} KB for each.`,
    '',
    `With every method of acorn's \`Parser\` intercepted, a parse takes **${ms('enhancer')}** under the Enhancer, ${ms('hand')} with a`,
    `hand-written subclass, ${ms('patch')} with a patched prototype and ${ms('caching')} behind an ES Proxy.`,
  ].join('\n');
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
