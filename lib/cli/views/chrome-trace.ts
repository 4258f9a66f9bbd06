// Chrome's Trace Event Format. Each call is a complete event (`ph: 'X'`). The format requires the events of one `tid`
// to nest, which overlapping async calls do not. So a `tid` here is a track, and an overlapping call gets another.
import type { Output } from '../output.js';
import type { Call } from './call-trees.js';
import { OutFile } from './out-file.js';
import { placeOf, type Thread } from './view.js';

interface Track {
  readonly tid: number;
  /** When the last of its events ends. */
  busyUntil: number;
}

export class ChromeTrace {
  readonly #file: OutFile;
  readonly #tracks = new Map<Thread, Track[]>();
  #trackCount = 0;
  #separator = '\n';

  constructor(path: string, output: Output) {
    this.#file = new OutFile(path, output);
    this.#file.add('{"displayTimeUnit":"ms","traceEvents":[');
  }

  add(root: Call, thread: Thread): void {
    this.#addCall(root, this.#claimTrack(root, thread), thread);
  }

  finish(): void {
    this.#file.add('\n]}\n');
    this.#file.close('Open it in Perfetto, or in the Performance panel of DevTools.');
  }

  #addCall(call: Call, tid: number, thread: Thread): void {
    const { member, start, end, outcome, omitted } = call;
    const args = {
      at: placeOf(member),
      args: call.args,
      ...(outcome ?? { unfinished: true }),
      omitted: omitted || undefined,
    };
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
    this.#file.add(this.#separator + JSON.stringify(event));
    this.#separator = ',\n';
  }
}
