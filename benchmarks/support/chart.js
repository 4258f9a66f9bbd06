import { figure } from './tables.js';

const WIDTH = 760;
const PANEL_WIDTH = 370;
const LABEL_WIDTH = 160;
const LONGEST_BAR = 160;
const TOP = 68;
const ROW = 25;
const BAR = 16;
const COLOURS = { ours: '#1259b5', others: '#9aa3b0', quiet: '#57606a' };

const escape = (content) => content.replace(/[<&]/g, (character) => `&#${character.charCodeAt(0)};`);
const text = (x, y, content, attributes = '') => `<text x="${x}" y="${y}" ${attributes}>${escape(content)}</text>`;

/** Bars on a linear scale from zero, so that lengths compare as the times do. */
function panelOf({ title, unit, bars }, position) {
  const left = 20 + position * PANEL_WIDTH;
  const scale = LONGEST_BAR / Math.max(...bars.map(({ value }) => value));
  const rows = bars
    .toSorted((a, b) => a.value - b.value)
    .flatMap(({ label, value, isOurs }, index) => {
      const [x, y, width] = [left + LABEL_WIDTH, TOP + index * ROW, Math.round(value * scale)];
      return [
        text(x - 8, y + 13, label, `text-anchor="end"${isOurs ? ' font-weight="bold"' : ''}`),
        `<rect x="${x}" y="${y}" width="${width}" height="${BAR}" fill="${isOurs ? COLOURS.ours : COLOURS.others}"/>`,
        text(x + width + 6, y + 13, figure(value), 'font-size="12"'),
      ];
    });
  return [
    text(left, 30, title, 'font-size="16" font-weight="bold"'),
    text(left, 50, unit, `font-size="12" fill="${COLOURS.quiet}"`),
    ...rows,
  ];
}

/** Two panels side by side, each `{ title, unit, bars }`, where a bar is `{ label, value, isOurs }`. */
export function chartOf(panels, machine) {
  const height = TOP + Math.max(...panels.map(({ bars }) => bars.length)) * ROW + 34;
  return `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${height}" width="${WIDTH}" height="${height}" role="img" font-family="Helvetica, Arial, sans-serif" font-size="13" fill="#1c2128">
<title>The time that advice takes in an application and on a real class</title>
<rect width="${WIDTH}" height="${height}" rx="6" fill="#ffffff"/>
${panels.flatMap(panelOf).join('\n')}
${text(20, height - 14, `Shorter is better. cglib-ts is blue. ${machine}`, `font-size="11" fill="${COLOURS.quiet}"`)}
</svg>
`;
}
