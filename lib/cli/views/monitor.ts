import { escapeControls, printDuration } from '../../advice/logged/print.js';
import { Durations, type MethodTimes } from '../../advice/timed/durations.js';
import type { Options } from '../options.js';
import type { Output } from '../output.js';
import { passes, type Member, type Message } from '../protocol.js';
import { placeOf, widthOf, type Thread, type View } from './view.js';

type Row = MethodTimes & Member;

const HEADINGS = ['method', 'calls', 'failures', 'total', 'p50', 'p99', 'max'];

/** The table of `timed()`, for all calls since the program started. */
export class MonitorView implements View {
  readonly #options: Options;
  readonly #output: Output;
  readonly #durations = new Map<Member, Durations>();
  #printedAt = performance.now();

  constructor(options: Options, output: Output) {
    this.#options = options;
    this.#output = output;
  }

  take(message: Message, { members }: Thread): void {
    if (message.type !== 'times') return;
    const { times } = message;
    for (let index = 0; index < times.length; index += 3) {
      const member = members[times[index]];
      let durations = this.#durations.get(member);
      if (!durations) this.#durations.set(member, (durations = new Durations()));
      durations.add(times[index + 1] / 1e6, times[index + 2] === 1);
    }
  }

  tick(): void {
    const { interval } = this.#options;
    if (interval === undefined || performance.now() - this.#printedAt < interval * 1000) return;
    this.#printedAt = performance.now();
    this.#print();
  }

  finish(): void {
    this.#print();
  }

  #print(): void {
    const rows = Array.from(this.#durations, ([member, times]): Row => ({ ...times.summary(member.method), ...member }))
      .filter(({ max, failures }) => passes(this.#options, max, failures > 0))
      .sort((a, b) => b.totalMs - a.totalMs)
      .slice(0, this.#options.limit);
    if (this.#options.json) for (const row of rows) this.#output.printJson(row);
    else if (rows.length > 0) this.#printTable(rows);
  }

  #printTable(rows: readonly Row[]): void {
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
    output.print('');
  }
}

function cellsOf({ method, calls, failures, totalMs, p50, p99, max }: Row): string[] {
  const counts = [calls, failures].map((count) => count.toLocaleString('en'));
  return [escapeControls(method), ...counts, ...[totalMs, p50, p99, max].map(printDuration)];
}
