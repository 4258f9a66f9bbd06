import { runtimeLabel } from './runtimes.js';

export function figure(value) {
  return value >= 100 ? Math.round(value).toLocaleString('en') : value.toFixed(value >= 10 ? 0 : value >= 1 ? 1 : 2);
}

/** Padded, so that it reads as well in a terminal as rendered. Columns after `textColumns` hold numbers. */
export function markdownTable(header, body, textColumns = 1) {
  const widths = header.map((_, column) => Math.max(3, ...[header, ...body].map((line) => line[column].length)));
  const pad = (text, column) => (column < textColumns ? text.padEnd(widths[column]) : text.padStart(widths[column]));
  const rule = widths.map((width, column) => (column < textColumns ? '-'.repeat(width) : `${'-'.repeat(width - 1)}:`));
  return [header.map(pad), rule, ...body.map((line) => line.map(pad))]
    .map((line) => `| ${line.join(' | ')} |`)
    .join('\n');
}

export function suiteTable({ suite, lines }) {
  const subjects = Object.keys(suite.subjects).filter((subject) => lines.some(({ cells }) => cells[subject]));
  const show = (cell, name = 'value') => (cell ? (cell.failure ? 'failed' : figure(cell[name])) : '–');
  const bySubject = (header, cellsOf) =>
    markdownTable(
      header,
      subjects.map((subject) => [suite.subjects[subject], ...cellsOf(subject)]),
    );
  const hasRuntimes = new Set(lines.map(({ runtime }) => runtime)).size > 1;
  const labelOf = ({ runtime, row, mode }) => {
    if (suite.isWholeProgram && suite.rows.length === 1) return runtimeLabel(runtime);
    return `${hasRuntimes ? `${runtimeLabel(runtime)}: ` : ''}${row.label}${mode === 'crowded' ? ', crowded' : ''}`;
  };

  if (suite.figures) {
    const tableOf = (line) =>
      bySubject([labelOf(line), ...Object.values(suite.figures)], (subject) =>
        Object.keys(suite.figures).map((name) => show(line.cells[subject], name)),
      );
    return lines.map(tableOf).join('\n\n');
  }
  if (suite.isTransposed) {
    return bySubject([suite.unit, ...lines.map(labelOf)], (subject) => lines.map(({ cells }) => show(cells[subject])));
  }
  return markdownTable(
    [suite.unit, ...subjects.map((subject) => suite.subjects[subject])],
    lines.map((line) => [labelOf(line), ...subjects.map((subject) => show(line.cells[subject]))]),
  );
}
