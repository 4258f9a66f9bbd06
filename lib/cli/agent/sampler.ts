// A thread of its own. It looks at the stack of each of the program's threads once a millisecond, and copies their tables
// into files. So the figures of a program that hangs, or is killed, are there too.
import { closeSync, openSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { BroadcastChannel, getEnvironmentData, receiveMessageOnPort, type MessagePort } from 'node:worker_threads';
import { helperOf } from '../channel/segments.js';
import * as table from '../channel/table.js';
import { ChannelWriter } from '../channel/writer.js';
import { now } from './clock.js';
import { ASKED, DONE, SAMPLER, type SampledThread, type SamplerLink, type SamplerMessage } from './sampler-protocol.js';
import { IS_BUSY, LAST_NUMBER } from './thread-state.js';

const INTERVAL_MS = 1;
/** A table is written after each sample while that takes no more than this share of the time, and a burst beyond it. */
const WRITING_SHARE = 0.01;
const BURST_MS = 10;
/** Otherwise it is written at this interval. */
const LONGEST_DELAY_MS = 20;
/** Of a stack in the flame graph. */
const MAX_DRAWN_DEPTH = 500;

class Subject {
  readonly lineage: readonly number[];
  readonly #thread: SampledThread;
  readonly #stacksChannel: ChannelWriter | undefined;
  /** For each function, the last sample that found it on the stack. It is negative if that was in a timed call. */
  readonly #seenIn = new Float64Array(table.MAX_ROWS);
  #sampleCount = 0;
  #stacks: [number, number[]][] = [];
  #descriptor: number | undefined;
  #writtenSum = 0;

  constructor(thread: SampledThread) {
    const { settings, name } = thread.state;
    this.lineage = thread.lineage;
    this.#thread = thread;
    this.#stacksChannel =
      settings.out === undefined ? undefined : new ChannelWriter(settings, helperOf(name, 'sampler'));
  }

  sample(ms: number): void {
    const { rows, stack, state } = this.#thread;
    const depth = Math.min(Atomics.load(stack, 0), stack.length - 1);
    if (depth <= 0 || Atomics.load(state.cells, IS_BUSY) !== 0) return;
    // The thread goes on meanwhile, so the top is read first.
    const top = stack[depth];
    const frames = stack.slice(1, depth + 1);
    frames[depth - 1] = top;
    const sample = ++this.#sampleCount;
    const seenIn = this.#seenIn;
    for (const frame of frames) {
      const number = Math.abs(frame);
      const row = number * table.ROW_LENGTH;
      if (Math.abs(seenIn[number]) !== sample) rows[row + table.RUNNING_MS] += ms;
      if (seenIn[number] !== -sample) seenIn[number] = frame < 0 ? -sample : sample;
    }
    for (const number of frames) {
      if (number < 0 || seenIn[number] !== sample) continue;
      rows[number * table.ROW_LENGTH + table.UNTIMED_MS] += ms;
      seenIn[number] = 0;
    }
    rows[Math.abs(top) * table.ROW_LENGTH + table.SELF_MS] += ms;
    if (this.#stacksChannel) this.#stacks.push([ms, Array.from(frames.subarray(0, MAX_DRAWN_DEPTH), Math.abs)]);
  }

  /** It writes nothing if nothing has changed. */
  write(): void {
    const { rows, state } = this.#thread;
    const length = (Atomics.load(state.cells, LAST_NUMBER) + 1) * table.ROW_LENGTH;
    let sum = 0;
    for (let index = 0; index < length; index++) sum += rows[index];
    if (sum === this.#writtenSum) return;
    this.#writtenSum = sum;
    if (this.#stacks.length > 0) this.#stacksChannel!.send({ type: 'stacks', samples: this.#stacks.splice(0) });
    try {
      this.#descriptor ??= openSync(join(state.settings.folder, table.tableName(state.name)), 'w');
      writeSync(this.#descriptor, rows, 0, length * rows.BYTES_PER_ELEMENT, 0);
    } catch {
      // The command has ended and removed its folder. The program goes on.
    }
  }

  close(): void {
    this.write();
    if (this.#descriptor !== undefined) closeSync(this.#descriptor);
  }
}

const { requests } = getEnvironmentData(SAMPLER) as SamplerLink;
const channel = new BroadcastChannel(SAMPLER);
const subjects = new Set<Subject>();

function takeMessages(): void {
  for (let next; (next = receiveMessageOnPort(channel as unknown as MessagePort));) {
    const message = next.message as SamplerMessage;
    if ('state' in message) subjects.add(new Subject(message));
    else {
      const ended = [...subjects].filter(({ lineage }) => lineage.includes(message.endedThreadId));
      for (const subject of ended) if (subjects.delete(subject)) subject.close();
    }
  }
}

let answered = 0;
let sampledAt = now();
let writtenAt = sampledAt;
let creditMs = BURST_MS;
for (;;) {
  Atomics.wait(requests, ASKED, answered, INTERVAL_MS);
  const asked = Atomics.load(requests, ASKED);
  const time = now();
  for (const subject of subjects) subject.sample(time - sampledAt);
  creditMs = Math.min(BURST_MS, creditMs + (time - sampledAt) * WRITING_SHARE);
  sampledAt = time;
  if (asked !== answered) takeMessages();
  else if (creditMs <= 0 && time - writtenAt < LONGEST_DELAY_MS) continue;
  for (const subject of subjects) subject.write();
  writtenAt = now();
  creditMs = Math.max(-BURST_MS, creditMs - (writtenAt - time));
  if (asked === answered) continue;
  Atomics.store(requests, DONE, (answered = asked));
  Atomics.notify(requests, DONE);
}
