// Reads the text that a user wants added to a class.
import { getLineInfo, parseExpressionAt, tokTypes, type AnyNode, type Class, type Token } from 'acorn';
import { elementsOf, type ClassElement } from '../../inspect/class-syntax.js';
import { walk } from '../../inspect/walk.js';
import { CglibError } from '../../support/error.js';

/** A list of class members. */
export interface MemberText {
  readonly elements: readonly ClassElement[];
  /** The same code with no line break, so that the lines after it keep their numbers. */
  readonly line: string;
}

const OPENING = 'class extends Object {';
const LINE_BREAK = /\r\n|[\n\r\u2028\u2029]/;

/** Refuses anything but whole members, so the text cannot reach outside the class's body. */
export function parseMembers(className: string, text: string): MemberText {
  const wrapped = `${OPENING}${text}\n}`;
  const refuse = (problem: string, position: number, cause?: unknown): CglibError => {
    const { line, column } = getLineInfo(text, Math.min(text.length, position - OPENING.length));
    const message = `addMembers.${className} cannot be added, at ${line}:${column + 1}: ${problem}.`;
    return new CglibError('INVALID_MEMBERS', `${message} Write members as in the body of a class.`, { cause });
  };
  const tokens: Token[] = [];
  const semicolons = new Set<number>();
  let node: AnyNode;
  try {
    node = parseExpressionAt(wrapped, 0, {
      ecmaVersion: 'latest',
      sourceType: 'module',
      checkPrivateFields: false,
      onToken: tokens,
      onInsertedSemicolon: (end) => void semicolons.add(end),
    });
  } catch (error) {
    const { message, pos = OPENING.length } = error as Error & { pos?: number };
    throw refuse(message.replace(/ \(\d+:\d+\)$/, ''), pos, error);
  }
  walk(node, (inner) => {
    if (inner.type === 'ClassBody' && inner.start < OPENING.length && inner.end < wrapped.length) {
      throw refuse('This bracket would end the class', inner.end - 1);
    }
    if (
      inner.type === 'TaggedTemplateExpression' &&
      inner.quasi.quasis.some(({ value }) => LINE_BREAK.test(value.raw))
    ) {
      throw refuse('A tagged template has to be on one line, with \\n for each line break', inner.start);
    }
    return true;
  });
  const own = tokens.filter(({ start, end }) => start >= OPENING.length && end < wrapped.length);
  const pieces = own.map(({ type, start, end }, index) => {
    const isLiteralText = type === tokTypes.template || type === tokTypes.string;
    const piece = isLiteralText ? escapeLineBreaks(wrapped.slice(start, end)) : wrapped.slice(start, end);
    return `${start > own[index - 1]?.end ? ' ' : ''}${piece}${semicolons.has(end) && end > start ? ';' : ''}`;
  });
  return { elements: elementsOf(node as Class), line: pieces.join('') };
}

function escapeLineBreaks(text: string): string {
  return text.replace(/\\?(?:\r\n|[\n\r\u2028\u2029])|\\./g, (match) => {
    // After a backslash, a line break stands for nothing.
    if (match.startsWith('\\')) return LINE_BREAK.test(match) ? '' : match;
    return /[\n\r]/.test(match) ? '\\n' : `\\u${match.charCodeAt(0).toString(16)}`;
  });
}
