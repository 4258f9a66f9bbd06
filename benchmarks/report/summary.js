// The few figures that the benchmarks page and the README show. `results` has one `Results` for each runtime.
import { cell, figure, markdownTable, ratioCell } from './tables.js';

/** Each is a text, a job, and the rival whose time divides the job's. */
const PEERS = [
  ['An empty transaction', 'transactions/empty/advice', 'nestjsCls'],
  ['A transaction with 50 joined calls', 'transactions/large/advice', 'nestjsCls'],
  ['A cache hit on one row, with a copy', 'cache/row/cached', 'memoizee'],
  ['A cache hit on 100 rows, with a copy', 'cache/rows/cached', 'cacheManager'],
  ['Logging a small form', 'logging/form/logged', 'pino'],
  ['Logging 25 rows', 'logging/rows/logged', 'pino'],
  ['Profiling a parser with `monitor`', 'monitor/acorn/monitor', 'cpuProf'],
  ["The Enhancer, on every method of acorn's parser", 'real-class/acorn/enhancer', 'caching'],
];

const WINS = [
  ["Every method of acorn's parser, Enhancer", 'real-class/acorn/enhancer', 'caching'],
  ['The same, `instrument` with around advice', 'real-class/acorn/instrumentAround', 'caching'],
  ['One hot method, Enhancer', 'hot-call/interceptor/enhancer', 'caching'],
  ['One hot method, `advise`', 'hot-call/sync/advise', 'caching'],
];

const LOSSES = [
  ['One hot method, `autoProxy`', 'hot-call/sync/autoProxy', 'caching'],
  ['Async calls, `instrument`', 'calls/warm/instrument', 'patch'],
  ['Async calls, `autoProxy`', 'calls/warm/autoProxy', 'caching'],
  ["acorn's parser, `instrument` with around advice", 'real-class/acorn/instrumentAround', 'patch'],
  ['Start-up, `instrument`', 'start-up/app/instrument', 'patch'],
  ['Start-up of NestJS, `AopModule`', 'nestjs-start-up/one/aopModule', 'toss'],
  ['For each request, `Enhancer.create`', 'request/object/enhancer', 'caching'],
  ['For each request, `autoProxy`', 'request/object/autoProxy', 'caching'],
  ['For each request, `instrument(object)`', 'request/object/instrument', 'caching'],
];

const RIVALS = {
  caching: 'ES Proxy',
  patch: 'patching',
  toss: '@toss/nestjs-aop',
  nestjsCls: '@nestjs-cls/transactional',
  memoizee: 'memoizee',
  cacheManager: 'cache-manager',
  pino: 'pino',
  cpuProf: '`--cpu-prof`',
};

const labelsOf = (results) => results.map(({ label }) => label);
const percentMore = (ratio) => cell(ratio, () => `${Math.round((ratio - 1) * 100)}%`);
const scaled = (nanoseconds, scale) => cell(nanoseconds, () => figure(nanoseconds / scale));

const comparisonTable = (comparisons, results) =>
  markdownTable(
    ["Our time ÷ the rival's", 'Rival', ...labelsOf(results)],
    comparisons.map(([text, id, rival]) => [
      text,
      RIVALS[rival],
      ...results.map((runtime) => ratioCell(runtime.ratio(id, rival))),
    ]),
    2,
  );

function serverTable(jobs, results) {
  const lineOf = ({ id, suite, subject }) => [
    suite.subjects[subject],
    ...results.map((runtime) =>
      subject === 'plain' ? `${scaled(runtime.nanoseconds(id), 1e3)} µs` : percentMore(runtime.ratio(id, 'plain')),
    ),
  ];
  const lines = jobs.filter(({ name }) => name === 'server').map(lineOf);
  return markdownTable(['CPU for a request, and what advice adds', ...labelsOf(results)], lines);
}

function startUpSentence(first) {
  const id = 'start-up/app/instrument';
  return `On ${first.label}, \`instrument\` advises 4,500 methods in ${scaled(first.nanoseconds(id), 1e6)} ms, and keeps ${cell(first.kilobytes(id))} KB for each.`;
}

export const pageSections = (jobs, results) => ({
  peers: comparisonTable(PEERS, results.slice(0, 1)),
  server: serverTable(jobs, results),
  wins: comparisonTable(WINS, results),
  losses: `${comparisonTable(LOSSES, results)}\n\n${startUpSentence(results[0])}`,
});

export function headline([first]) {
  const times = (id, rival) => cell(first.ratio(id, rival));
  return [
    comparisonTable(PEERS, [first]),
    '',
    `Patching a prototype by hand is faster than advice: \`instrument\` takes ${times('calls/warm/instrument', 'patch')} times as long for an async call,`,
    `and ${times('start-up/app/instrument', 'patch')} times as long to start.`,
  ].join('\n');
}
