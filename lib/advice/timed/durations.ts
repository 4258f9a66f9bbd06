/** What {@link timed} has measured of one method. Times are in milliseconds. */
export interface MethodTimes {
  /** Such as `'Orders.place'`. */
  readonly method: string;
  /** The calls that have ended, with those that failed. */
  readonly calls: number;
  /** The calls that threw or rejected. */
  readonly failures: number;
  /** The time of all calls together. It includes waiting, and the methods that they called. */
  readonly totalMs: number;
  /** The median, to within 1%. */
  readonly p50: number;
  /** 99 of 100 calls took no longer than this, to within 1%. */
  readonly p99: number;
  /** The slowest call. */
  readonly max: number;
}

/** Each bucket is 2% wider than the one before, so about 1,400 of them cover all from 100 ns to a day. */
const GROWTH = 1.02;
const BUCKETS_PER_LOG = /* @__PURE__ */ (() => 1 / Math.log(GROWTH))();
const SHORTEST_MS = 0.0001;

export function bucketOf(ms: number): number {
  return ms > SHORTEST_MS ? Math.round(Math.log(ms / SHORTEST_MS) * BUCKETS_PER_LOG) : 0;
}

/** A histogram of one method's calls. Its size depends on how widely the times spread, and not on their number. */
export class Durations {
  calls = 0;
  failures = 0;
  totalMs = 0;
  max = 0;
  /** Counts by the bucket's number. It is no Map, because the program may have had Map's methods timed. */
  readonly buckets: Record<number, number> = {};

  add(ms: number, ok: boolean): void {
    this.calls++;
    if (!ok) this.failures++;
    this.totalMs += ms;
    if (ms > this.max) this.max = ms;
    const bucket = bucketOf(ms);
    this.buckets[bucket] = (this.buckets[bucket] ?? 0) + 1;
  }

  summary(method: string): MethodTimes {
    const { calls, failures, totalMs, max } = this;
    return { method, calls, failures, totalMs, p50: this.#percentile(50), p99: this.#percentile(99), max };
  }

  #percentile(percent: number): number {
    let rank = Math.ceil((this.calls * percent) / 100);
    if (rank === this.calls) return this.max;
    // Keys that are integers come in ascending order.
    const [bucket] = Object.entries(this.buckets).find(([, count]) => (rank -= count) <= 0)!;
    return Math.min(this.max, SHORTEST_MS * GROWTH ** Number(bucket));
  }
}
