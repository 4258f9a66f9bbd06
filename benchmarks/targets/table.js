// The speed that the project holds itself to. Each target is judged by its worst row.
import { runtimeLabel } from '../support/runtimes.js';
import { figure, markdownTable } from '../support/tables.js';
import { figureOf } from './measures.js';
import { TIGHT_LOOP } from './tight-loop.js';
import { WHOLE_PROGRAMS } from './whole-programs.js';

function valuesOf({ suite, on, rows, mode, of, growthOf }, tables, runtime) {
  if (on && !on.test(runtime)) return [];
  const lines = (tables.find(({ name }) => name === suite)?.lines ?? []).filter(
    (line) => line.runtime === runtime && (!rows || rows.includes(line.row.id)) && (!mode || line.mode === mode),
  );
  const values = lines.flatMap(({ cells }) => (of ?? figureOf(growthOf))(cells));
  return growthOf ? values.slice(1).map((value, index) => value / values[index]) : values;
}

function rangeOf(values) {
  if (values.length === 0) return '–';
  if (values.some(Number.isNaN)) return 'failed';
  const [low, high] = [Math.min(...values), Math.max(...values)].map((end) =>
    end < 10 ? end.toFixed(2) : figure(end),
  );
  return low === high ? low : `${low} to ${high}`;
}

export function targetsTable(tables) {
  const runtimes = [...new Set(tables.flatMap(({ lines }) => lines.map(({ runtime }) => runtime)))];
  const body = [...WHOLE_PROGRAMS, ...TIGHT_LOOP].flatMap((target) => {
    const { text, atMost, atLeast } = target;
    const holds = (value) => (atMost === undefined ? value >= atLeast : value <= atMost);
    const columns = runtimes.map((runtime) => valuesOf(target, tables, runtime));
    if (columns.flat().length === 0) return [];
    const cells = columns.map((values) => (values.every(holds) ? rangeOf(values) : `**${rangeOf(values)}**`));
    const limit = atMost === undefined ? `≥ ${atLeast}` : `≤ ${atMost}`;
    return [[text, limit, ...cells, columns.flat().every(holds) ? 'yes' : 'no']];
  });
  return markdownTable(['Ratio', 'Target', ...runtimes.map(runtimeLabel), 'Holds'], body);
}
