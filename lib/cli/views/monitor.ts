import { escapeControls, printDuration } from '../../advice/secrets/index.js';
import type { Options } from '../options.js';
import type { Output } from '../output.js';
import type { Exit } from '../program.js';
import { passes, type Message } from '../protocol.js';
import { FlameGraph } from './flame-graph.js';
import { readTables, type Row } from './read-tables.js';
import { counted, placeOf, widthOf, type Recording, type Thread, type View } from './view.js';

const HEADINGS = ['method', 'calls', 'failures', 'self', 'total', 'p50', 'p99', 'max'];
const SORT_FIELDS = { self: 'selfMs', total: 'totalMs', calls: 'calls' } as const;
/** For people. A script gets every row. */
const DEFAULT_ROWS = 30;

/** A table of all calls since the program started. */
export class MonitorView implements View {
  readonly #options: Options;
  readonly #output: Output;
  readonly #recording: Recording;
  readonly #graph: FlameGraph | undefined;
  #printedAt = performance.now();

  constructor(options: Options, output: Output, recording: Recording) {
    this.#options = options;
    this.#output = output;
    this.#recording = recording;
    this.#graph = options.out === undefined ? undefined : new FlameGraph(options.out, output);
  }

  take(message: Message, thread: Thread): void {
    if (message.type === 'stacks') this.#graph?.add(message, thread);
  }

  tick(): void {
    const { interval } = this.#options;
    if (interval === undefined || performance.now() - this.#printedAt < interval * 1000) return;
    this.#printedAt = performance.now();
    this.#print();
  }

  finish({ signal }: Exit): void {
    this.#print();
    // A signal takes the program's memory with it, and the sampler copies that only so often.
    if (signal)
      this.#output.notice(`${signal} ended the program, so calls in its last few milliseconds may be missing.`);
    this.#graph?.finish();
  }

  #print(): void {
    const { json, sort, limit = json ? Infinity : DEFAULT_ROWS } = this.#options;
    const field = SORT_FIELDS[sort];
    const rows = readTables(this.#recording)
      .filter(({ max, failures }) => passes(this.#options, max ?? 0, failures > 0))
      .sort((a, b) => b[field] - a[field] || b.totalMs - a.totalMs || b.calls - a.calls);
    const shown = rows.slice(0, limit);
    if (json) for (const row of shown) this.#output.printJson(row);
    else if (rows.length > 0) this.#printTable(shown, rows.length - shown.length);
  }

  #printTable(rows: readonly Row[], restCount: number): void {
    const output = this.#output;
    const table = [HEADINGS, ...rows.map(cellsOf)];
    const widths = HEADINGS.map((_, column) => widthOf(table.map((cells) => cells[column])));
    const [headings, ...body] = table.map((cells) =>
      cells.map((cell, column) => (column === 0 ? cell.padEnd(widths[0]) : cell.padStart(widths[column]))),
    );
    output.print(output.styled('bold', headings.join('  ')));
    for (const [index, [method, calls, failures, ...times]] of body.entries()) {
      const row = rows[index];
      const marked = row.failures > 0 ? output.styled('red', failures) : failures;
      output.print([method, calls, marked, ...times, output.styled('dim', placeOf(row))].join('  '));
    }
    if (restCount > 0) output.print(`… ${counted(restCount, 'more row')}. To see more, add --limit.`);
    output.print('');
  }
}

function cellsOf({ method, calls, failures, selfMs, totalMs, p50, p99, max }: Row): string[] {
  const counts = [calls, failures].map((count) => count.toLocaleString('en'));
  const times = [selfMs, totalMs, p50, p99, max].map((ms) => (ms === null ? '-' : printDuration(ms)));
  return [escapeControls(method), ...counts, ...times];
}
