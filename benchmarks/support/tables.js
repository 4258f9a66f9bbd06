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
  const cell = ({ cells }, subject) => (cells[subject] ? figure(cells[subject].value) : '–');
  if (suite.isTransposed) {
    return markdownTable(
      [suite.unit, ...lines.map(({ row }) => row.label)],
      subjects.map((subject) => [suite.subjects[subject], ...lines.map((line) => cell(line, subject))]),
    );
  }
  return markdownTable(
    [suite.unit, ...subjects.map((subject) => suite.subjects[subject])],
    lines.map((line) => [
      line.mode === 'crowded' ? `${line.row.label}, crowded` : line.row.label,
      ...subjects.map((subject) => cell(line, subject)),
    ]),
  );
}
