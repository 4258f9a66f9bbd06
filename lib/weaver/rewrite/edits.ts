import type MagicString from 'magic-string';

/** What the edits of one class share. No edit adds a line break, so every line keeps its number. */
export interface ClassEdits {
  readonly editor: MagicString;
  /** An expression for the class's record that works anywhere in the class's body. */
  readonly record: string;
}

/** A string literal on one line. */
export function quote(text: string): string {
  return JSON.stringify(text).replace(/[\u2028\u2029]/g, (separator) => `\\u${separator.charCodeAt(0).toString(16)}`);
}
