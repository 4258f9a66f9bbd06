// Keeps the figures of `monitor`. Most calls only count themselves and stand on a stack of numbers, which the sampler
// looks at: reading a clock for each would cost several times what small functions do. This is the code for the others,
// which wait, or which a pointcut selects.
import { types } from 'node:util';
import { bucketOf } from '../../advice/timed/durations.js';
import * as table from '../channel/table.js';
import { TIMED } from '../probes/bindings.js';
import { timesEveryCall } from '../protocol.js';
import { Call, type BeginCall } from './calls.js';
import { now } from './clock.js';
import { Promises, isPlainPromise } from './promises.js';
import type { ProbedFunctions } from './selection.js';
import { nextNumber, type ThreadState } from './thread-state.js';

const MAX_DEPTH = 2 ** 18;

/** What the bindings for synchronous functions work with. */
export interface CountingParts {
  readonly rows: Float64Array;
  /** Its first element is its depth. The others are the numbers of functions, made negative for a timed call. */
  readonly stack: Int32Array;
  /**
   * By the function's number: 1 if it has returned, but never a promise. Its calls then start without the clock. If one does
   * return a promise, the clock times its waiting, and the samples give the time before that.
   */
  readonly neverWaits: Uint8Array;
  beginTimed(number: number, target: unknown): number;
  endTimed(token: number, result: unknown, hasFailed?: boolean): void;
  isPromise(value: unknown): boolean;
}

/** The calls of one function inside each other. Their time counts once. */
interface Recursion {
  countedUntil: number;
}

export function startMonitor(
  state: ThreadState,
  functions: ProbedFunctions | undefined,
): { begin: BeginCall; promises: Promises; counting: CountingParts } {
  const timesAll = timesEveryCall(state.settings);
  const rows = new Float64Array(new SharedArrayBuffer(table.MAX_ROWS * table.ROW_LENGTH * 8));
  const stack = new Int32Array(new SharedArrayBuffer(MAX_DEPTH * 4));
  const neverWaits = new Uint8Array(table.MAX_ROWS);
  const hasWaited = new Uint8Array(table.MAX_ROWS);
  const openCounts = new Int32Array(table.MAX_ROWS);
  /** The rows of histograms, by a key that is made of the function's number and the first bucket. */
  const bucketRows = new Map<number, number | undefined>();
  /** By their depths. */
  const synchronous: (TimedCall | undefined)[] = [];
  let current: TimedCall | undefined;

  const promises = new Promises(state, {
    capture: () => current,
    restore: (context) => (current = context as TimedCall | undefined),
  });

  function add(number: number, column: number, amount: number): void {
    rows[number * table.ROW_LENGTH + column] += amount;
  }

  class TimedCall extends Call {
    readonly number: number;
    depth = 0;
    hasPercentiles: boolean;
    /** The nearest timed call that it is part of, also across `await`. */
    #caller = TimedCall.#open(current);
    #interrupted: TimedCall | undefined;
    #recursion: Recursion | undefined;
    readonly #start = now();

    constructor(number: number, hasPercentiles: boolean) {
      super();
      this.number = number;
      this.hasPercentiles = hasPercentiles;
      if (openCounts[number]++ === 0) return;
      let outer = this.#caller;
      while (outer && outer.number !== number) outer = TimedCall.#open(outer.#caller);
      if (outer) this.#recursion = outer.#recursion ??= { countedUntil: outer.#start };
    }

    static #open(call: TimedCall | undefined): TimedCall | undefined {
      while (call?.hasEnded) call = call.#caller;
      return call;
    }

    protected override onResume(): void {
      stack[(this.depth = ++stack[0])] = -this.number;
      this.#interrupted = current;
      // eslint-disable-next-line @typescript-eslint/no-this-alias
      current = this;
    }

    protected override onPause(): void {
      stack[0] = this.depth - 1;
      current = this.#interrupted;
      this.#interrupted = undefined;
    }

    protected onEnd(ok: boolean, _value: unknown, at = now()): void {
      const { number } = this;
      const recursion = this.#recursion;
      openCounts[number]--;
      // Otherwise an endless chain of calls that each start the next would keep them all alive.
      this.#caller = TimedCall.#open(this.#caller);
      add(number, table.TIMED_MS, Math.max(0, at - (recursion?.countedUntil ?? this.#start)));
      if (recursion) recursion.countedUntil = Math.max(at, recursion.countedUntil);
      if (!ok) add(number, table.FAILURES, 1);
      if (this.hasPercentiles) addDuration(number, at - this.#start);
    }
  }

  function addDuration(number: number, ms: number): void {
    const longest = number * table.ROW_LENGTH + table.MAX_MS;
    if (ms > rows[longest]) rows[longest] = ms;
    const bucket = bucketOf(ms);
    const index = bucket % table.BUCKETS_IN_ROW;
    const key = ((bucket - index) / table.BUCKETS_IN_ROW) * table.MAX_ROWS + number;
    let row = bucketRows.get(key);
    if (row === undefined) {
      bucketRows.set(key, (row = nextNumber(state)));
      if (row === undefined) return;
      add(row, table.FIRST_BUCKET, bucket - index);
      add(row, table.OWNER, -number);
    }
    add(row, table.BUCKETS + index, 1);
  }

  const begin: BeginCall = (number, _args, target) => {
    if (functions && !functions.select(number, target)) return undefined;
    add(number, table.CALLS, 1);
    return new TimedCall(number, true);
  };

  function beginTimed(number: number, target: unknown): number {
    if (functions && !functions.select(number, target)) return 0;
    const call = new TimedCall(number, timesAll);
    call.resume();
    synchronous[call.depth] = call;
    rows[number * table.ROW_LENGTH + table.CALLS]++;
    return call.depth + TIMED;
  }

  /** The binding has counted a failure already. */
  function endTimed(token: number, result: unknown, hasFailed = false): void {
    const depth = token % TIMED;
    const number = Math.abs(stack[depth]);
    let call = token > TIMED ? synchronous[depth] : undefined;
    if (call) synchronous[depth] = undefined;
    call?.pause();
    if (isPlainPromise(result)) {
      hasWaited[number] = 1;
      neverWaits[number] = 0;
      call ??= new TimedCall(number, true);
      call.hasPercentiles = true;
      return promises.follow(result, call);
    }
    if (!hasFailed && !hasWaited[number]) neverWaits[number] = 1;
    call?.end(true, undefined);
  }

  return { begin, promises, counting: { rows, stack, neverWaits, beginTimed, endTimed, isPromise: types.isPromise } };
}
