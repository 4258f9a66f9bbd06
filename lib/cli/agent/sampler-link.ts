// Connects a thread of the program to its process's sampler, which the first such thread starts.
import { join } from 'node:path';
import { BroadcastChannel, Worker, getEnvironmentData, setEnvironmentData, threadId } from 'node:worker_threads';
import type { CountingParts } from './monitor.js';
import { ASKED, DONE, SAMPLER, type SamplerLink, type SamplerMessage } from './sampler-protocol.js';
import type { ThreadState } from './thread-state.js';

/** If the sampler has died, the program must still be able to end. */
const PATIENCE_MS = 10_000;

const { postMessage, close } = BroadcastChannel.prototype;

export class Sampler {
  /** Missing if another thread has started it. */
  readonly worker: Worker | undefined;
  readonly #link: SamplerLink;

  /** The thread takes a while to start, so call this early, and `sample` late. */
  constructor() {
    const inherited = getEnvironmentData(SAMPLER) as SamplerLink | undefined;
    const requests = inherited?.requests ?? new Int32Array(new SharedArrayBuffer(8));
    this.#link = { requests, lineage: [...(inherited?.lineage ?? []), threadId] };
    setEnvironmentData(SAMPLER, this.#link);
    if (inherited) return;
    const apart = { env: {}, execArgv: [], stdout: true, stderr: true };
    this.worker = new Worker(join(__filename, '../sampler.cjs'), apart).on('error', () => {});
    this.worker.unref();
  }

  sample(state: ThreadState, { rows, stack }: CountingParts): void {
    // The answer shows that it listens.
    this.flush();
    this.#send({ state, lineage: this.#link.lineage, rows, stack });
  }

  /** A worker that is terminated cannot say so itself, and leaves its calls on its stack. */
  forget(endedThreadId: number): void {
    this.#send({ endedThreadId });
  }

  /** Returns when the tables of all threads have been written. */
  flush(): void {
    const { requests } = this.#link;
    const ticket = Atomics.add(requests, ASKED, 1) + 1;
    Atomics.notify(requests, ASKED);
    for (let done; (done = Atomics.load(requests, DONE)) < ticket;) {
      if (Atomics.wait(requests, DONE, done, PATIENCE_MS) === 'timed-out') return;
    }
  }

  /** An open channel would get, and keep, what the other threads send. */
  #send(message: SamplerMessage): void {
    const channel = new BroadcastChannel(SAMPLER);
    Reflect.apply(postMessage, channel, [message]);
    Reflect.apply(close, channel, []);
    this.flush();
  }
}
