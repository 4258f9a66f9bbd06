// Reads the outline of a class from its text, where loading a parser would cost too much.
import { isFunction } from '../support/values.js';
import { asWritten } from './provenance.js';

const COMMENT_OR_STRING = /\/\/.*|\/\*[^]*?\*\/|(['"])(?:\\.|(?!\1)[^\\\n])*\1|`(?:\\[^]|[^\\`])*`/g;
/** A bracket. An opening parenthesis comes with the name before it. */
const BRACKET = /(?<![\w$#])(#?[\w$]+)\s*(?:\?\.)?\(|[([{}\])]/g;

/** Cuts the methods out of a class's text, which leaves its constructor and its fields. */
export function splitClass(code: string): { rest: string; methods: { name: string; code: string }[] } {
  const methods: { name: string; code: string }[] = [];
  if (!/^class\b/.test(code)) return { rest: code, methods };
  let rest = '';
  let restStart = 0;
  for (const { name, start, end, depth } of parenthesesIn(code)) {
    if (depth !== 1 || name === 'constructor' || start < restStart || end.block === undefined) continue;
    methods.push({ name, code: code.slice(start, end.block) });
    rest += code.slice(restStart, start);
    restStart = end.block;
  }
  return { rest: rest + code.slice(restStart), methods };
}

/** A name and the parentheses after it: a call, or the head of a method. */
export interface Parentheses {
  readonly name: string;
  readonly start: number;
  /** How many brackets are open around it. */
  readonly depth: number;
  /** Where the parentheses end, and where the block ends that follows them, if one does. */
  readonly end: { list: number; block?: number };
}

export function parenthesesIn(code: string): Parentheses[] {
  const found: Parentheses[] = [];
  const open: (Parentheses['end'] | undefined)[] = [];
  let closed: Parentheses['end'] | undefined;
  for (const { 0: token, 1: name, index } of code.matchAll(BRACKET)) {
    if (name !== undefined) {
      const end = { list: code.length };
      found.push({ name, start: index, depth: open.length, end });
      open.push(end);
    } else if (token === '{') open.push(closed && code.slice(closed.list, index).trim() === '' ? closed : undefined);
    else if (token === '(' || token === '[') open.push(undefined);
    const ended = ')]}'.includes(token) ? open.pop() : undefined;
    if (ended) ended[token === '}' ? 'block' : 'list'] = index + 1;
    closed = token === ')' ? ended : undefined;
  }
  return found;
}

/** A function's text without its comments and strings. */
export function textOf(value: unknown): string {
  return isFunction(value) ? Function.prototype.toString.call(asWritten(value)).replace(COMMENT_OR_STRING, ' ') : '';
}
