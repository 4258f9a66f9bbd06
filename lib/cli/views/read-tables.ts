// Adds up the tables of all threads.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Durations } from '../../advice/timed/durations.js';
import { unlessMissing } from '../channel/reader.js';
import * as table from '../channel/table.js';
import type { Member } from '../protocol.js';
import type { Recording } from './view.js';

/** The fields of `monitor --json`. */
export interface Row {
  readonly method: string;
  readonly calls: number;
  readonly failures: number;
  readonly totalMs: number;
  readonly selfMs: number;
  readonly p50: number | null;
  readonly p99: number | null;
  readonly max: number | null;
  readonly file: string;
  readonly line: number;
}

class Sum {
  calls = 0;
  failures = 0;
  totalMs = 0;
  selfMs = 0;
  readonly durations = new Durations();

  addFigures(row: Float64Array): void {
    this.calls += row[table.CALLS];
    this.failures += row[table.FAILURES];
    // The clock knows nothing of a call that has not ended, such as one that made the process exit.
    this.totalMs += Math.max(row[table.TIMED_MS] + row[table.UNTIMED_MS], row[table.RUNNING_MS]);
    this.selfMs += row[table.SELF_MS];
    this.durations.max = Math.max(this.durations.max, row[table.MAX_MS]);
  }

  addBuckets(row: Float64Array): void {
    const { durations } = this;
    row.subarray(table.BUCKETS).forEach((count, index) => {
      const bucket = row[table.FIRST_BUCKET] + index;
      durations.buckets[bucket] = (durations.buckets[bucket] ?? 0) + count;
      durations.calls += count;
    });
  }

  rowOf({ method, file, line }: Member): Row {
    const { calls, failures, totalMs, selfMs, durations } = this;
    const { p50, p99, max } = durations.calls > 0 ? durations.summary(method) : { p50: null, p99: null, max: null };
    return { method, calls, failures, totalMs, selfMs, p50, p99, max, file, line };
  }
}

/** A row for each member that has been called. */
export function readTables({ folder, threads }: Recording): Row[] {
  const sums = new Map<Member, Sum>();
  for (const [name, { members }] of threads) {
    const bytes = new Uint8Array(unlessMissing(() => readFileSync(join(folder, table.tableName(name)))) ?? []);
    const numbers = new Float64Array(bytes.buffer, 0, Math.floor(bytes.length / Float64Array.BYTES_PER_ELEMENT));
    for (let end = table.ROW_LENGTH; end <= numbers.length; end += table.ROW_LENGTH) {
      const row = numbers.subarray(end - table.ROW_LENGTH, end);
      const holdsBuckets = row[table.OWNER] < 0;
      const member = members[holdsBuckets ? -row[table.OWNER] : end / table.ROW_LENGTH - 1] as Member | undefined;
      if (!member || row[table.CALLS] === 0) continue;
      const sum = sums.get(member) ?? new Sum();
      sums.set(member, sum);
      if (holdsBuckets) sum.addBuckets(row);
      else sum.addFigures(row);
    }
  }
  return Array.from(sums, ([member, sum]) => sum.rowOf(member));
}
