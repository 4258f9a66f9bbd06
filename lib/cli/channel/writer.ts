import { closeSync, existsSync, openSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import process from 'node:process';
import { threadId } from 'node:worker_threads';
import { printJson } from '../../advice/secrets/index.js';
import type { Message, Settings } from '../protocol.js';
import { ENOUGH, segmentName } from './segments.js';

const SEGMENT_BYTES = 256 * 1024;
/** With this many segments unread the program waits, as it would for a full pipe. Otherwise they could fill the disk. */
const MAX_UNREAD_SEGMENTS = 64;
const WAIT_MS = 2;

/** Taken before the program runs, because its tests may put a fake in its place. */
const kill = process.kill.bind(process);

/** The program's end of the channel. It never throws: if it cannot write, it stops, and the program goes on. */
export class ChannelWriter {
  readonly sender: string;
  /** False once the command has no use for more calls. */
  isWanted = true;
  readonly #settings: Settings;
  #descriptor: number | undefined;
  #segmentCount = 0;
  #bytesInSegment = 0;
  #isOpen = true;

  /** In the default name, the time tells apart processes that get the same id, one after the other. */
  constructor(settings: Settings, sender = `${process.pid}-${threadId}-${Date.now()}`) {
    this.sender = sender;
    this.#settings = settings;
  }

  send(message: Message): void {
    this.#write(message, JSON.stringify);
  }

  /** For a message that holds snapshots of the program's values, which can be maps, sets and bigints. */
  sendWithSnapshots(message: Message): void {
    this.#write(message, printJson);
  }

  #write(message: Message, print: (message: Message) => string): void {
    if (!this.#isOpen) return;
    try {
      if (this.#descriptor === undefined || this.#bytesInSegment >= SEGMENT_BYTES) this.#startSegment();
      this.#bytesInSegment += writeSync(this.#descriptor!, `${print(message)}\n`);
    } catch (error) {
      // The program's stack is full. That passes, unlike a full disk.
      if ((error as Error).name !== 'RangeError') this.#stop(error as NodeJS.ErrnoException);
    }
  }

  #startSegment(): void {
    const oldest = this.#pathOf(this.#segmentCount - MAX_UNREAD_SEGMENTS);
    while (existsSync(oldest)) {
      // Signal 0 sends nothing. It throws if the command has been killed, and so will never read.
      kill(this.#settings.commandPid, 0);
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, WAIT_MS);
    }
    if (existsSync(join(this.#settings.folder, ENOUGH))) this.isWanted = false;
    const previous = this.#descriptor;
    this.#descriptor = openSync(this.#pathOf(this.#segmentCount), 'a');
    this.#segmentCount++;
    this.#bytesInSegment = 0;
    if (previous !== undefined) closeSync(previous);
  }

  #pathOf(index: number): string {
    return join(this.#settings.folder, segmentName(this.sender, index));
  }

  #stop({ code, message }: NodeJS.ErrnoException): void {
    this.#isOpen = this.isWanted = false;
    const hasCommandEnded = code === 'ENOENT' || code === 'ESRCH';
    try {
      if (!hasCommandEnded) writeSync(2, `cglib-ts: Stopped recording process ${process.pid}: ${message}\n`);
    } catch {
      // Standard error is closed, so there is nobody to tell.
    }
  }
}
