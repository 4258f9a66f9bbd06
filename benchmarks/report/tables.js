export function figure(value) {
  return value >= 100 ? Math.round(value).toLocaleString('en') : value.toFixed(value >= 10 ? 0 : value >= 1 ? 1 : 2);
}

/** Shows a figure of `Results`, which may be missing or have failed. */
export const cell = (value, format = figure) =>
  value === undefined ? '–' : Number.isNaN(value) ? 'failed' : format(value);

export const ratioCell = (value) => cell(value, () => (value < 10 ? value.toFixed(2) : figure(value)));

/** Padded, so that it reads as well in a terminal as rendered. Columns after `textColumns` hold numbers. */
export function markdownTable(header, body, textColumns = 1) {
  const widths = header.map((_, column) => Math.max(3, ...[header, ...body].map((line) => line[column].length)));
  const pad = (text, column) => (column < textColumns ? text.padEnd(widths[column]) : text.padStart(widths[column]));
  const rule = widths.map((width, column) => (column < textColumns ? '-'.repeat(width) : `${'-'.repeat(width - 1)}:`));
  return [header.map(pad), rule, ...body.map((line) => line.map(pad))]
    .map((line) => `| ${line.join(' | ')} |`)
    .join('\n');
}
