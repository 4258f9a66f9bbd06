// Probes only add text, and all of it stands between marks. So a function's text can be given back as it was written.
import MagicString from 'magic-string';
import { unicodeEscape } from '../../support/unicode-escape.js';

/** The space keeps the comment from joining a division sign before it. */
const OPEN = ' /*«*/';
const CLOSE = '/*»*/';
/** The text of an arrow function can end inside an addition. */
const ADDED = / \/\*«\*\/[^»]*(?:»(?:\*\/)?|$)|«»\*\//g;

export function withoutProbes(text: string): string {
  return text.replace(ADDED, '');
}

/** Edit a node before the nodes inside it. No edit may hold a line break, so that every line keeps its number. */
export class MarkedEditor {
  readonly text: MagicString;

  constructor(source: string) {
    this.text = new MagicString(source);
  }

  /** Adds the start of something, after the starts that are at this position already. */
  open(position: number, code: string): void {
    this.text.appendRight(position, OPEN + code + CLOSE);
  }

  /** Adds the end of something, before the ends that are at this position already. */
  close(position: number, code: string): void {
    this.text.prependLeft(position, OPEN + code + CLOSE);
  }

  surround(start: number, end: number, before: string, after: string): void {
    if (start === end) return this.open(start, before + after);
    this.open(start, before);
    this.close(end, after);
  }

  /** Turns a word into a comment, and puts `code` in front of it. */
  replaceWord(start: number, end: number, code: string): void {
    this.text.appendRight(start, `${OPEN}${code}/*»`).prependLeft(end, '«»*/');
  }
}

/** A string literal that an edit can hold. */
export function literalOf(text: string): string {
  return JSON.stringify(text).replace(/[«»\u2028\u2029]/g, unicodeEscape);
}
