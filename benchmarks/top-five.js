// How many of the five functions with the most self time under `--cpu-prof` are among the five of `monitor`. Two runs of
// `--cpu-prof` are compared too, since agreement with a ranking that does not repeat says nothing. Arguments: rows.
//
// They differ where V8 inlines: `--cpu-prof` gives the time of acorn's readWord1 to readWord, and that of nextToken to next.
import { existsSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { TraceMap, originalPositionFor } from '@jridgewell/trace-mapping';
import { PROGRAMS, start } from './support/monitored.js';

const rows = process.argv.length > 2 ? process.argv.slice(2) : ['acorn', 'markdown-it', 'yaml', 'framework'];

/** Functions go by their places, because the two tools name them differently. */
async function topFive(row, subject) {
  const { include, runsInTurn } = PROGRAMS[row];
  const program = start(row, subject);
  await program.run(runsInTurn * 300);
  const { profile, rows } = await program.stop();
  const times = new Map();
  for (const { file, line, selfMs } of rows ?? rowsOf(profile, include)) {
    if (file.includes(include)) times.set(`${file}:${line}`, (times.get(`${file}:${line}`) ?? 0) + selfMs);
  }
  return [...times.keys()].sort((a, b) => times.get(b) - times.get(a)).slice(0, 5);
}

/** For `monitor`, a function's own time includes that of callees without probes, such as built-ins and Node's modules. */
function rowsOf({ nodes }, include) {
  const byId = new Map(nodes.map((node) => [node.id, node]));
  const isProbed = ({ callFrame }) => callFrame.url.includes(include);
  const hitsOf = ({ hitCount, children = [] }) =>
    children.map((id) => byId.get(id)).reduce((sum, child) => sum + (isProbed(child) ? 0 : hitsOf(child)), hitCount);
  return nodes.filter(isProbed).map((node) => {
    const { url, lineNumber, columnNumber } = node.callFrame;
    const file = url.startsWith('file:') ? fileURLToPath(url) : url;
    // `monitor` gives the lines of the source where a package has source maps.
    const map = mapOf(file);
    const { source, line } = map ? originalPositionFor(map, { line: lineNumber + 1, column: columnNumber }) : {};
    return { file: source ?? file, line: line ?? lineNumber + 1, selfMs: hitsOf(node) };
  });
}

const maps = new Map();

function mapOf(file) {
  const path = `${file}.map`;
  if (!maps.has(file)) maps.set(file, existsSync(path) && new TraceMap(readFileSync(path, 'utf8'), path));
  return maps.get(file);
}

const shared = (ours, theirs) => ours.filter((place) => theirs.includes(place)).length;

for (const row of rows) {
  const [first, second, ours] = [
    await topFive(row, 'cpuProf'),
    await topFive(row, 'cpuProf'),
    await topFive(row, 'monitor'),
  ];
  console.log(
    `${row}: two runs of --cpu-prof share ${shared(first, second)} of 5. monitor shares ${shared(first, ours)} and ${shared(second, ours)} with them.`,
  );
}
