import * as timers from 'node:timers';
import type { Advice } from '../../aop/index.js';
import type { ChannelWriter } from '../channel/writer.js';
import type { Settings } from '../protocol.js';
import { now } from './clock.js';
import type { Members } from './members.js';

/** How many times can be written at once, one after the other. Each `INTERVAL_MS` earns one more such write. */
const MAX_BURST = 10_000;
const INTERVAL_MS = 10;
const MAX_BATCH = 3 * 2000;

// Taken before the program runs, because its tests may fake the timers.
const { setTimeout } = timers;

/** Sends each call's time. The command keeps the statistics, for all of the program's processes together. */
export function monitorAdvice(_settings: Settings, channel: ChannelWriter, members: Members): Advice {
  const times = new TimesWriter(channel);
  return {
    invoke(call) {
      const member = members.numberOf(call.method);
      const start = now();
      return call.observe((outcome) => times.add(member, start, now(), outcome.ok));
    },
  };
}

/**
 * Writes each time at once, so that not even SIGKILL loses it. That would slow a busy server, so beyond a hundred
 * calls a second the times go in batches. A signal listener could save the last batch, but a program that has one
 * cannot be interrupted while it is in a loop.
 */
class TimesWriter {
  readonly #channel: ChannelWriter;
  #batch: number[] = [];
  /** Each write moves this on by `INTERVAL_MS`. While it is in the future, times wait in the batch. */
  #nextWriteAt = -Infinity;
  #isFlushDue = false;
  #isExiting = false;

  constructor(channel: ChannelWriter) {
    this.#channel = channel;
    process.on('exit', () => {
      this.#isExiting = true;
      this.#flush();
    });
    // A program that signals itself can end there and then, with no exit event.
    const { kill } = process;
    process.kill = (...args) => {
      this.#flush();
      return kill.apply(process, args);
    };
  }

  add(member: number, start: number, end: number, ok: boolean): void {
    this.#batch.push(member, Math.round((end - start) * 1e6), ok ? 1 : 0);
    if (end >= this.#nextWriteAt) {
      this.#nextWriteAt = Math.max(this.#nextWriteAt, end - MAX_BURST * INTERVAL_MS) + INTERVAL_MS;
      this.#flush();
    } else if (this.#isExiting || this.#batch.length >= MAX_BATCH) {
      this.#flush();
    } else if (!this.#isFlushDue) {
      this.#flushSoon();
    }
  }

  #flushSoon(): void {
    this.#isFlushDue = true;
    setTimeout(() => {
      this.#isFlushDue = false;
      this.#flush();
    }, INTERVAL_MS).unref();
  }

  #flush(): void {
    if (this.#batch.length === 0) return;
    this.#channel.send({ type: 'times', times: this.#batch });
    this.#batch = [];
  }
}
