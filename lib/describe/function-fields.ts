// Finds the public fields that a class gives a function. With no instance at hand, only the class's text tells.
import type { AnyClass } from '../support/types.js';
import { splitClass, textOf } from './class-text.js';

/** A field whose value is written as a function, or as a call that is known to give one. */
export interface FunctionField {
  readonly name: string;
  readonly isAsync: boolean;
}

/** The usual functions that wrap a function, also as a compiler imports them. One that keeps names adds `__name`. */
const WRAPPER = String.raw`(?:\(0,\s*)?(?:[\w$]+\.)?(?:__name|debounce|throttle|memoizee?|once|promisify|asyncHandler)(?:_\d+\.default)?\)?\(\s*`;
/** Parameters, whose default values may hold calls. */
const PARAMETERS = String.raw`\((?:[^()]|\((?:[^()]|\([^()]*\))*\))*\)`;
/** A bound `#private` method has no advice of its own. A compiler reads it with a helper. */
const BOUND_PRIVATE = String.raw`(?:this\.#[\w$]+|__\w*[pP]rivate\w*\([^()]*\))\.bind\(`;
/** The start of a function, perhaps inside wrappers. */
const LITERAL = String.raw`\s*(?:${WRAPPER})*(async\b\s*)?(?:${PARAMETERS}\s*=>|[\w$]+\s*=>|${BOUND_PRIVATE})`;
const FUNCTION_HEAD = /\bfunction\b[\s*]*[\w$]*\s*\(/g;
const ASSIGNED = new RegExp(String.raw`\bthis\.([\w$]+)\s*=${LITERAL}`, 'g');
const DECLARED = new RegExp(String.raw`(?<![\w$#.]|\bstatic\s+)([\w$]+)\s*=${LITERAL}`, 'g');
/** How esbuild and Babel define a field. Its name is a string, and so is missing from the text. */
const DEFINED = new RegExp(String.raw`(?:__publicField|_defineProperty)\(this,\s*(),${LITERAL}`, 'g');

/** Those of the class's own body and constructor. */
export function functionFieldsOf(type: AnyClass): FunctionField[] {
  // `splitClass` would take a `function` for a method, so it is rewritten to look like an arrow function.
  const { rest } = splitClass(textOf(type).replace(FUNCTION_HEAD, '_ => ('));
  const isInClassBody = ({ index }: RegExpExecArray): boolean => /^class\b/.test(rest) && depthAt(rest, index) === 1;
  const declared = [...rest.matchAll(DECLARED)].filter(isInClassBody);
  return [...declared, ...rest.matchAll(ASSIGNED), ...rest.matchAll(DEFINED)].map(([, name, async]) => ({
    name: name || '(a function field)',
    isAsync: async !== undefined,
  }));
}

function depthAt(code: string, end: number): number {
  let depth = 0;
  for (const [bracket] of code.slice(0, end).matchAll(/[{}()]/g)) depth += bracket === '{' || bracket === '(' ? 1 : -1;
  return depth;
}
