// The command's standard error, which it shares with the program.
import { write } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { isatty } from 'node:tty';
import { promisify } from 'node:util';
import { escapeControls } from '../advice/secrets/index.js';

const STDERR = 2;
/** A pipe keeps a write of this size in one piece, so the program's own output does not land inside our lines. */
const ATOMIC_BYTES = 4096;
const STYLES = { bold: [1, 22], dim: [2, 22], red: [31, 39], yellow: [33, 39] } as const;

const writeBytes = promisify(write);

/**
 * It does not use `process.stderr`, which changes the mode of a pipe for the program too, and which blocks while the
 * reader is slow. A blocked command could not pass signals on.
 */
export class Output {
  readonly #hasColour = isatty(STDERR) && !process.env.NO_COLOR && process.env.TERM !== 'dumb';
  #lines: string[] = [];
  #isClosed = false;

  print(line: string): void {
    this.#lines.push(`${line}\n`);
  }

  /** JSON leaves some control characters as they are. Their escapes mean the same to a parser. */
  printJson(record: object): void {
    this.print(escapeControls(JSON.stringify(record)));
  }

  /** A line that is not a record. */
  notice(text: string): void {
    this.print(`${this.styled('dim', 'cglib-ts:')} ${escapeControls(text)}`);
  }

  styled(style: keyof typeof STYLES, text: string): string {
    const [on, off] = STYLES[style];
    return this.#hasColour && text ? `\x1b[${on}m${text}\x1b[${off}m` : text;
  }

  /** Writes what has been printed. It never fails: once the reader has gone, the output is dropped. */
  async flush(): Promise<void> {
    const bytes = Buffer.from(this.#lines.splice(0).join(''));
    for (let start = 0; start < bytes.length && !this.#isClosed;) {
      const afterLastWholeLine = bytes.lastIndexOf('\n', start + ATOMIC_BYTES - 1) + 1;
      const end = afterLastWholeLine > start ? afterLastWholeLine : bytes.indexOf('\n', start) + 1;
      try {
        start += (await writeBytes(STDERR, bytes.subarray(start, end))).bytesWritten;
      } catch (error) {
        if ((error as NodeJS.ErrnoException).code === 'EAGAIN') await sleep(1);
        else this.#isClosed = true;
      }
    }
  }
}
