// The speed that the project holds itself to. Each target is judged by its worst row.
import { figure, markdownTable } from './tables.js';

const PLAIN_CALLS = ['two', 'none', 'six', 'defaults', 'rest', 'getter', 'symbol', 'instances'];
const METHOD_CALLS = PLAIN_CALLS.filter((row) => row !== 'getter');

const ratio = (over, under) => (cells) => cells[over]?.value / cells[under]?.value;

const TARGETS = [
  {
    text: 'Intercepted call ÷ hand-written subclass',
    suite: 'enhancer',
    rows: PLAIN_CALLS,
    of: ratio('cglib', 'hand'),
    atMost: 1.5,
  },
  {
    text: 'Caching ES Proxy ÷ intercepted call',
    suite: 'enhancer',
    rows: METHOD_CALLS,
    of: ratio('caching', 'cglib'),
    atLeast: 6,
  },
  {
    text: 'Usual ES Proxy ÷ intercepted call',
    suite: 'enhancer',
    rows: METHOD_CALLS,
    of: ratio('usual', 'cglib'),
    atLeast: 25,
  },
  {
    text: 'Bytes allocated per intercepted call',
    suite: 'enhancer',
    rows: PLAIN_CALLS,
    of: (cells) => cells.cglib?.bytes,
    atMost: 0.1,
  },
  { text: 'NoOp ÷ direct call', suite: 'enhancer', rows: ['two'], of: ratio('noop', 'direct'), atMost: 1.1 },
  {
    text: 'Caching ES Proxy ÷ closure back end',
    suite: 'enhancer',
    rows: PLAIN_CALLS,
    of: ratio('caching', 'closures'),
    atLeast: 1,
  },
  { text: '`new` on `createClass()` ÷ plain `new`', suite: 'creation', of: ratio('createClass', 'plain'), atMost: 2 },
  { text: 'Repeated `create()` ÷ plain `new`', suite: 'creation', of: ratio('create', 'plain'), atMost: 25 },
  { text: 'Time for 10 times the methods', suite: 'generation', growthOf: 'time', atMost: 15 },
  { text: 'Memory for 10 times the methods', suite: 'generation', growthOf: 'memory', atMost: 15 },
  {
    text: 'before + afterReturning ÷ hand-written wrapper',
    suite: 'advice',
    rows: ['two'],
    of: ratio('cglib', 'hand'),
    atMost: 1.5,
  },
  {
    text: 'ES Proxy chain ÷ chain with around, alone',
    suite: 'advice',
    rows: ['around'],
    mode: 'alone',
    of: ratio('caching', 'cglib'),
    atLeast: 10,
  },
  {
    text: 'ES Proxy chain ÷ chain with around, crowded',
    suite: 'advice',
    rows: ['around'],
    mode: 'crowded',
    of: ratio('caching', 'cglib'),
    atLeast: 2.5,
  },
  { text: 'Caching ES Proxy ÷ interface proxy', suite: 'interfaces', of: ratio('caching', 'cglib'), atLeast: 6 },
  {
    text: 'Woven member without advice ÷ original',
    suite: 'woven-calls',
    of: ratio('unmatched', 'original'),
    atMost: 1.2,
  },
  {
    text: 'Caching ES Proxy ÷ woven member with advice',
    suite: 'woven-calls',
    of: ratio('caching', 'advised'),
    atLeast: 1,
  },
  { text: "Weaving ÷ acorn's parse", suite: 'weaving', of: ratio('weave', 'parse'), atMost: 3 },
  {
    text: 'Weaving time for 10 times the source',
    suite: 'weaving',
    rows: ['small', 'tenfold'],
    growthOf: 'weave',
    atMost: 15,
  },
];

function valuesOf({ suite, rows, mode, of, growthOf }, tables) {
  const lines = (tables.find(({ name }) => name === suite)?.lines ?? []).filter(
    (line) => (!rows || rows.includes(line.row.id)) && (!mode || line.mode === mode),
  );
  const values = growthOf
    ? lines.slice(1).map(({ cells }, index) => cells[growthOf]?.value / lines[index].cells[growthOf]?.value)
    : lines.map(({ cells }) => of(cells));
  return values.filter(Number.isFinite);
}

export function targetsTable(tables) {
  const body = TARGETS.flatMap((target) => {
    const values = valuesOf(target, tables);
    if (values.length === 0) return [];
    const { text, atMost, atLeast } = target;
    const [low, high] = [Math.min(...values), Math.max(...values)];
    const show = (value) => (value < 10 ? value.toFixed(2) : figure(value));
    const range = show(low) === show(high) ? show(low) : `${show(low)} to ${show(high)}`;
    const holds = atMost === undefined ? low >= atLeast : high <= atMost;
    return [[text, atMost === undefined ? `≥ ${atLeast}` : `≤ ${atMost}`, range, holds ? 'yes' : 'no']];
  });
  return markdownTable(['Ratio', 'Target', 'Measured', 'Holds'], body);
}
