import { closeSync, fstatSync, openSync, readSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import type { Message } from '../protocol.js';
import { segmentName, senderOf } from './segments.js';

export interface Batch {
  /** Stands for the thread that wrote them. */
  readonly sender: string;
  readonly messages: readonly Message[];
}

interface Position {
  segment: number;
  offset: number;
}

/** The command's end of the channel. */
export class ChannelReader {
  readonly #folder: string;
  readonly #positions = new Map<string, Position>();

  constructor(folder: string) {
    this.#folder = folder;
  }

  /** Gives what has been written since the last time, at most one segment in each batch. */
  *read(): Generator<Batch> {
    const names = new Set(unlessMissing(() => readdirSync(this.#folder))?.filter((name) => /\.\d+$/.test(name)));
    for (const sender of new Set(Array.from(names, senderOf))) {
      const position = this.#positions.get(sender) ?? { segment: 0, offset: 0 };
      this.#positions.set(sender, position);
      for (;;) {
        const path = join(this.#folder, segmentName(sender, position.segment));
        const bytes = unlessMissing(() => bytesFrom(path, position.offset)) ?? Buffer.alloc(0);
        // The last line may be only half written.
        const length = bytes.lastIndexOf('\n') + 1;
        position.offset += length;
        if (length > 0)
          yield {
            sender,
            messages: bytes
              .toString('utf8', 0, length - 1)
              .split('\n')
              .flatMap(parse),
          };
        // A segment is complete only if the next one existed before it was read.
        if (!names.has(segmentName(sender, position.segment + 1))) break;
        rmSync(path, { force: true });
        position.segment++;
        position.offset = 0;
      }
    }
  }
}

function bytesFrom(path: string, offset: number): Buffer {
  const descriptor = openSync(path, 'r');
  try {
    const bytes = Buffer.allocUnsafe(Math.max(0, fstatSync(descriptor).size - offset));
    return bytes.subarray(0, readSync(descriptor, bytes, 0, bytes.length, offset));
  } finally {
    closeSync(descriptor);
  }
}

/** Something may clear the temporary folder under a program that runs for days. That must not end the program. */
export function unlessMissing<Result>(read: () => Result): Result | undefined {
  try {
    return read();
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'ENOENT') throw error;
    return undefined;
  }
}

/** A full disk can cut a line short. */
function parse(line: string): Message[] {
  try {
    return [JSON.parse(line) as Message];
  } catch {
    return [];
  }
}
