import { escapeControls, printDuration } from '../../advice/secrets/index.js';
import type { Output } from '../output.js';
import { millisecondsOf, type Call } from './call-trees.js';
import { counted, widthOf } from './view.js';

interface Row {
  /** The lines of the tree, to the left of the name. */
  readonly branches: string;
  readonly name: string;
  readonly time: string;
  readonly remark: string;
}

/** With a least width, the times of most trees stand in one column. */
const MIN_WIDTH = 30;
const MAX_WIDTH = 80;
/** This many calls in a row of one member share a line, if they succeed and make no calls themselves. */
const MIN_RUN = 5;

export function printTree(root: Call, output: Output): void {
  const rows = rowsOf([root], '', '');
  const longest = widthOf(rows.map(({ branches, name }) => branches + name));
  const width = Math.min(MAX_WIDTH, Math.max(MIN_WIDTH, longest));
  for (const { branches, name, time, remark } of rows) {
    const label = branches ? output.styled('dim', branches) + name : output.styled('bold', name);
    const gap = ' '.repeat(Math.max(0, width - branches.length - name.length));
    const timeColumn = time && `${gap} ${output.styled('yellow', time.padStart(8))}`;
    output.print(label + timeColumn + (remark && `  ${output.styled('red', remark)}`));
  }
}

/** `run` is one call, or several that share a line. */
function rowsOf(run: readonly Call[], branches: string, indent: string): Row[] {
  const [{ member, outcome, children, omitted }] = run;
  const name = escapeControls(member.method) + (run.length > 1 ? ` ×${run.length}` : '');
  const time = printDuration(run.reduce((total, call) => total + millisecondsOf(call), 0));
  const remark = !outcome ? 'unfinished' : outcome.ok ? '' : `failed: ${escapeControls(outcome.error as string)}`;
  const below = runsOf(children).flatMap((childRun, index, runs) => {
    const isLast = index === runs.length - 1 && omitted === 0;
    return rowsOf(childRun, indent + (isLast ? '└─ ' : '├─ '), indent + (isLast ? '   ' : '│  '));
  });
  if (omitted > 0) {
    below.push({ branches: `${indent}└─ `, name: `… ${counted(omitted, 'more quick call')}`, time: '', remark: '' });
  }
  return [{ branches, name, time, remark }, ...below];
}

function runsOf(calls: readonly Call[]): Call[][] {
  const runs: Call[][] = [];
  for (const call of calls) {
    const run = runs.at(-1);
    if (run?.[0].member === call.member && isPlainLeaf(run[0]) && isPlainLeaf(call)) run.push(call);
    else runs.push([call]);
  }
  return runs.flatMap((run) => (run.length >= MIN_RUN ? [run] : run.map((call) => [call])));
}

function isPlainLeaf({ outcome, children, omitted }: Call): boolean {
  return outcome?.ok === true && children.length === 0 && omitted === 0;
}
