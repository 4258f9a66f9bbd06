import { closeSync, fchmodSync, fstatSync, openSync, writeFileSync } from 'node:fs';
import { mistake } from '../options.js';
import type { Output } from '../output.js';

/** The file can hold the program's arguments and results. */
const OWNER_ONLY = 0o600;

/** The file of `--out`. It is opened before the program starts, so that a wrong path is found in time. */
export class OutFile {
  readonly #path: string;
  readonly #output: Output;
  readonly #descriptor: number;
  #text = '';
  #failure: Error | undefined;

  constructor(path: string, output: Output) {
    this.#path = path;
    this.#output = output;
    try {
      this.#descriptor = openSync(path, 'w', OWNER_ONLY);
      // A file that was there before has kept its mode.
      if (fstatSync(this.#descriptor).isFile()) fchmodSync(this.#descriptor, OWNER_ONLY);
    } catch (error) {
      throw mistake(`Cannot write the file of --out: ${(error as Error).message}.`);
    }
  }

  add(text: string): void {
    this.#text += text;
    if (this.#text.length > 65_536) this.#write();
  }

  close(howToOpen: string): void {
    this.#write();
    closeSync(this.#descriptor);
    if (this.#failure) this.#output.notice(`${this.#path} is incomplete: ${this.#failure.message}.`);
    else this.#output.notice(`Wrote ${this.#path}. ${howToOpen}`);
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
