import { figure } from './tables.js';

const SHOWN = ['hand', 'cglib', 'patch', 'closures', 'caching', 'usual'];
const WIDTH = 760;
const LEFT = 190;
const TOP = 84;
const ROW = 44;
const BAR = 15;
const COLOURS = { ours: ['#7fb2f0', '#1259b5'], others: ['#c9ced6', '#687180'] };

const escape = (content) => content.replace(/[<&]/g, (character) => `&#${character.charCodeAt(0)};`);
const text = (x, y, content, attributes = '') => `<text x="${x}" y="${y}" ${attributes}>${escape(content)}</text>`;
const bar = (x, y, width, fill) =>
  `<rect x="${x}" y="${y}" width="${width.toFixed(1)}" height="${BAR}" fill="${fill}"/>`;

/** Bars on a linear scale from zero, so that lengths compare as the times do. */
export function chartOf(labels, alone, crowded, machine) {
  const subjects = SHOWN.toSorted((a, b) => crowded.cells[a].value - crowded.cells[b].value);
  const longest = Math.max(...[alone, crowded].flatMap(({ cells }) => subjects.map((subject) => cells[subject].value)));
  const scale = (WIDTH - LEFT - 70) / longest;
  const height = TOP + subjects.length * ROW + 30;

  const rows = subjects.flatMap((subject, index) => {
    const y = TOP + index * ROW;
    const isOurs = labels[subject].startsWith('cglib-ts');
    const bars = [alone, crowded].flatMap(({ cells }, position) => {
      const { value } = cells[subject];
      const top = y + position * (BAR + 1);
      return [
        bar(LEFT, top, value * scale, COLOURS[isOurs ? 'ours' : 'others'][position]),
        text((LEFT + value * scale + 6).toFixed(1), top + 12, figure(value), 'font-size="12"'),
      ];
    });
    return [
      text(LEFT - 10, y + 20, labels[subject], `text-anchor="end"${isOurs ? ' font-weight="bold"' : ''}`),
      ...bars,
    ];
  });

  return `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${height}" width="${WIDTH}" height="${height}" role="img" font-family="Helvetica, Arial, sans-serif" font-size="14" fill="#1c2128">
<title>Nanoseconds per intercepted call</title>
<rect width="${WIDTH}" height="${height}" rx="6" fill="#ffffff"/>
${[
  text(20, 30, 'Nanoseconds per intercepted call (shorter is better)', 'font-size="17" font-weight="bold"'),
  bar(LEFT, 48, BAR, COLOURS.others[0]),
  text(LEFT + 22, 60, 'alone', 'font-size="13"'),
  bar(LEFT + 80, 48, BAR, COLOURS.others[1]),
  text(LEFT + 102, 60, 'crowded: after 40 other classes', 'font-size="13"'),
  ...rows,
  text(20, height - 14, `add(a, b) under a counting interceptor. ${machine}`, 'font-size="11" fill="#57606a"'),
].join('\n')}
</svg>
`;
}
