import MagicString from 'magic-string';

/** The ways in which the weaver changes a text. Positions are those of `original`. */
export interface Editor {
  readonly original: string;
  append(text: string): Editor;
  appendLeft(position: number, text: string): Editor;
  prependRight(position: number, text: string): Editor;
  update(start: number, end: number, text: string): Editor;
}

/**
 * Keeps inserted text from running into a keyword before it. Minified code has no space in `export default(a)=>a` or
 * in `return[a][0].#m()`, and a name that was put straight before the bracket would become part of the keyword.
 */
export function keepingWordsApart(editor: Editor): Editor {
  const { original } = editor;
  const joinsWord = (position: number, text: string): boolean =>
    /^[\w$]{2}/.test(original.charAt(position - 1) + text[0]);
  const spaced = (position: number, text: string): string => (text && joinsWord(position, text) ? ` ${text}` : text);
  const result: Editor = {
    original,
    append: (text) => (editor.append(text), result),
    appendLeft: (position, text) => (editor.appendLeft(position, spaced(position, text)), result),
    prependRight: (position, text) => (editor.prependRight(position, spaced(position, text)), result),
    update: (start, end, text) => (editor.update(start, end, spaced(start, text)), result),
  };
  return result;
}

/** Text for a place in a module. No edit may reach across either of its ends. */
export interface Insertion {
  readonly position: number;
  readonly text: string;
}

/**
 * Edits a module as if the insertions were part of it, so that they are woven with the rest. The edits go to the module's
 * own editor all the same, which keeps source maps and coverage about the file as it was written.
 */
export class ExtendedEditor implements Editor {
  readonly original: string;
  readonly #module: MagicString;
  readonly #insertions: readonly { readonly position: number; readonly editor: MagicString }[];

  constructor(module: MagicString, insertions: readonly Insertion[]) {
    const sorted = insertions.toSorted((a, b) => a.position - b.position);
    const extended = module.clone();
    for (const { position, text } of sorted) extended.appendLeft(position, text);
    this.original = extended.toString();
    this.#module = module;
    this.#insertions = sorted.map(({ position, text }) => ({ position, editor: new MagicString(text) }));
  }

  append(text: string): this {
    this.#module.append(text);
    return this;
  }

  appendLeft(position: number, text: string): this {
    const [editor, at] = this.#locate(position - 1);
    editor.appendLeft(at + 1, text);
    return this;
  }

  prependRight(position: number, text: string): this {
    const [editor, at] = this.#locate(position);
    editor.prependRight(at, text);
    return this;
  }

  update(start: number, end: number, text: string): this {
    const [editor, at] = this.#locate(start);
    editor.update(at, at + end - start, text);
    return this;
  }

  /** Puts the insertions, as they have been edited, into the module. */
  finish(): void {
    for (const { position, editor } of this.#insertions) this.#module.appendLeft(position, editor.toString());
  }

  /** The position without the insertions. Inside an insertion, it is the place where that goes. */
  positionInModule(position: number): number {
    const [editor, at] = this.#locate(position);
    return this.#insertions.find((insertion) => insertion.editor === editor)?.position ?? at;
  }

  /** The editor that holds the character at this position, and the character's position in that editor's text. */
  #locate(position: number): [MagicString, number] {
    let at = position;
    for (const { position: start, editor } of this.#insertions) {
      if (at < start) break;
      if (at < start + editor.original.length) return [editor, at - start];
      at -= editor.original.length;
    }
    return [this.#module, at];
  }
}
