// Chrome's Trace Event Format. Each call is a complete event (`ph: 'X'`). The format requires the events of one `tid`
// to nest, which overlapping async calls do not. So a `tid` here is a track, and an overlapping call gets another.
import { closeSync, openSync, writeFileSync } from 'node:fs';
import { mistake } from '../options.js';
import type { Output } from '../output.js';
import type { Call } from './call-trees.js';
import { placeOf, type Thread } from './view.js';

interface Track {
  readonly tid: number;
  /** When the last of its events ends. */
  busyUntil: number;
}

export class ChromeTrace {
  readonly #path: string;
  readonly #output: Output;
  readonly #descriptor: number;
  readonly #tracks = new Map<Thread, Track[]>();
  #trackCount = 0;
  #text = '{"displayTimeUnit":"ms","traceEvents":[';
  #separator = '\n';
  #failure: Error | undefined;

  constructor(path: string, output: Output) {
    this.#path = path;
    this.#output = output;
    try {
      this.#descriptor = openSync(path, 'w');
    } catch (error) {
      throw mistake(`Cannot write the file of --out: ${(error as Error).message}.`);
    }
  }

  add(root: Call, thread: Thread): void {
    this.#addCall(root, this.#claimTrack(root, thread), thread);
    if (this.#text.length > 65_536) this.#write();
  }

  finish(): void {
    this.#text += '\n]}\n';
    this.#write();
    closeSync(this.#descriptor);
    if (this.#failure) this.#output.notice(`${this.#path} is incomplete: ${this.#failure.message}.`);
    else this.#output.notice(`Wrote ${this.#path}. Open it in Perfetto, or in the Performance panel of DevTools.`);
  }

  #addCall(call: Call, tid: number, thread: Thread): void {
    const { member, start, end, ending, omitted } = call;
    const outcome = ending ?? { unfinished: true };
    const args = { at: placeOf(member), args: call.args, ...outcome, omitted: omitted || undefined };
    const { pid } = thread;
    this.#addEvent({ name: member.method, cat: 'cglib-ts', ph: 'X', ts: start, dur: end - start, pid, tid, args });
    let busyUntil = start;
    for (const child of call.children) {
      const nests = child.start >= busyUntil && child.end <= end;
      if (nests) busyUntil = child.end;
      this.#addCall(child, nests ? tid : this.#claimTrack(child, thread), thread);
    }
  }

  #claimTrack({ start, end }: Call, thread: Thread): number {
    const tracks = this.#tracks.get(thread) ?? [];
    this.#tracks.set(thread, tracks);
    let track = tracks.find(({ busyUntil }) => busyUntil <= start);
    if (!track) {
      tracks.push((track = { tid: ++this.#trackCount, busyUntil: end }));
      const name = `${thread.threadId === 0 ? 'Main thread' : `Worker ${thread.threadId}`}, track ${tracks.length}`;
      const { pid } = thread;
      this.#addEvent({ name: 'thread_name', cat: '__metadata', ph: 'M', ts: 0, pid, tid: track.tid, args: { name } });
    }
    track.busyUntil = end;
    return track.tid;
  }

  #addEvent(event: object): void {
    this.#text += this.#separator + JSON.stringify(event);
    this.#separator = ',\n';
  }

  /** A full disk must not end the command while the program runs. */
  #write(): void {
    try {
      if (!this.#failure) writeFileSync(this.#descriptor, this.#text);
    } catch (error) {
      this.#failure = error as Error;
    }
    this.#text = '';
  }
}
