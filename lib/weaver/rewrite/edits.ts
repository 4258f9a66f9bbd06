import type { AnyNode } from 'acorn';
import { walk } from '../../inspect/walk.js';
import type { Helper } from './bootstrap.js';
import type { Editor } from './editor.js';

/** What the edits of one module share. No edit adds a line break, so every line keeps its number. */
export interface ModuleEdits {
  readonly editor: Editor;
  /** The name of the bootstrap function, and the start of every other name that is added to the module. */
  readonly bootstrap: string;
  /** Where a declaration can go that has to run before the rest of the module. */
  readonly start: number;
  /** Grows as the edits call for helpers. */
  readonly helpers: Set<Helper>;
  /** Where statements and fields end that have no semicolon so far. */
  readonly openEnds: Set<number>;
}

/** What the edits of one class share. */
export interface ClassEdits extends ModuleEdits {
  /** An expression for the class's record that works anywhere in the class's body. */
  readonly record: string;
  /** The variable that `record` starts with, if a function of the class could declare one of that name too. */
  readonly hideable: string | undefined;
}

/** A literal for a string or for plain data, on one line. */
export function quote(value: string | object): string {
  return JSON.stringify(value).replace(/[\u2028\u2029]/g, (separator) => `\\u${separator.charCodeAt(0).toString(16)}`);
}

/** Puts text around a value. Later calls go outside earlier ones. */
export function surround(value: AnyNode, before: string, after: string, { editor, openEnds }: ModuleEdits): void {
  // A comma expression's brackets lie outside it, and without them it would be several arguments.
  if (value.type === 'SequenceExpression') editor.prependRight(value.start, '(').appendLeft(value.end, ')');
  editor.prependRight(value.start, before).appendLeft(value.end, after);
  // A line that starts with a bracket cannot continue an arrow function, but it could continue a call.
  // The semicolon belongs to the text on the right, so that it stays outside all that is put around the value later.
  if (openEnds.delete(value.end)) editor.prependRight(value.end, ';');
}

/** The text to put around an anonymous function or class, so that an object literal gives it this name. */
export function naming(name: string): [before: string, after: string] {
  return [`{${name === '__proto__' ? `[${quote(name)}]` : quote(name)}:`, `}[${quote(name)}]`];
}

/** Where `token` is in a stretch of source that holds no literal, or -1. */
export function findToken(source: string, start: number, end: number, token: string): number {
  const blanked = source.slice(start, end).replace(/\/\/.*|\/\*[^]*?\*\//g, (comment) => ' '.repeat(comment.length));
  const offset = blanked.indexOf(token);
  return offset < 0 ? -1 : start + offset;
}

/** Whether `root` may declare the name. To be safe, any use of it other than as an object, a callee or an operand counts. */
export function mayDeclare(root: AnyNode, name: string | undefined): boolean {
  if (name === undefined) return false;
  let found = false;
  walk(root, (node, parent) => {
    found ||=
      node.type === 'Identifier' && node.name === name && !/^(Member|Call|New|Binary)Expression$/.test(parent!.type);
    return !found;
  });
  return found;
}
