// Reads the names of a member's parameters from its text. A parser would be the largest part of `cglib-ts/advice`, and
// telling strings, comments and brackets apart is enough for this.
import { contextOf, functionIn, type Method } from './method.js';
import { asWritten } from './provenance.js';
import type { AnyFunction } from '../support/types.js';
import { chainOf, isNative } from '../support/values.js';

const COMMENT = /\/\/.*|\/\*[^]*?\*\//;
const STRING = /"(?:\\[^]|[^"\\])*"|'(?:\\[^]|[^'\\])*'|`(?:\\[^]|[^`\\])*`/;
/** A slash begins a regular expression where no value stands before it. */
const REGEXP = /\/(?<=[=(,:[?&|!>]\s*\/)(?:\\.|\[(?:\\.|[^\]\\])*\]|[^/\\\n[])+\//;
const READS_ALL_ARGUMENTS = /\barguments\b|\.\.\.[^(),]*\)|\[native code]/;
const TOKEN = /* @__PURE__ */ (() =>
  new RegExp(
    `(${COMMENT.source})|${STRING.source}|${REGEXP.source}|=>|(?:\\.\\.\\.)?[\\p{ID_Continue}$]+|\\S`,
    'gu',
  ))();

/**
 * A rest parameter is `'...name'`, an object pattern `''`, and an array pattern its text. A bound function, or an override
 * that only passes its arguments on, has the parameters of the member that it hides. `undefined` if no text tells.
 */
export function parameterNamesOf(method: Method): string[] | undefined {
  if (method.isAbstract) return undefined;
  const fn = bodyOf(method);
  const names = fn && namesInText(fn, method.kind === 'constructor');
  if (names) return names;
  for (const holder of chainOf(contextOf(method).owner)) {
    const hidden = functionIn(Object.getOwnPropertyDescriptor(holder, method.name), method.kind);
    const hiddenNames = hidden && namesInText(hidden, method.kind === 'constructor');
    if (hiddenNames) return hiddenNames;
  }
  return undefined;
}

/** Whether a member might tell an argument that is `undefined` from one that is left out. In doubt, it might. */
export function mayCountArguments(method: Method): boolean {
  const fn = bodyOf(method);
  return !fn || READS_ALL_ARGUMENTS.test(Function.prototype.toString.call(asWritten(fn)));
}

function bodyOf(method: Method): AnyFunction | undefined {
  const { implementation, functionOf } = contextOf(method);
  return method.isAbstract ? undefined : (implementation ?? functionOf?.());
}

/** `undefined` if the text does not tell, as with a wrapper that a decorator or a compiler has put around the function. */
function namesInText(fn: AnyFunction, isConstructor: boolean): string[] | undefined {
  const written = asWritten(fn);
  if (isNative(written)) return undefined;
  const text = Function.prototype.toString.call(written);
  const tokens = tokensOf(text);
  const names = isConstructor && /^class\b/.test(text) ? namesInClass(tokens) : namesInFunction(tokens);
  if (!names || /\.apply\(\w+, ?arguments\)|\.\.\.arguments\b/.test(text)) return undefined;
  const rest = names.length === 1 && names[0].startsWith('...') ? names[0] : undefined;
  const passesRestOn = rest && (text.includes('apply(') || text.indexOf(rest) !== text.lastIndexOf(rest));
  return passesRestOn ? undefined : names;
}

interface Token {
  readonly text: string;
  /** How many brackets are open around it. A bracket is outside itself. */
  readonly depth: number;
}

/** Its callers read on from where the last one stopped. It has no `return`, so leaving a loop does not close it. */
function tokensOf(source: string): Iterable<Token> {
  const matches = source.matchAll(TOKEN);
  let depth = 0;
  const next = (): IteratorResult<Token> => {
    let step = matches.next();
    while (step.value?.[1]) step = matches.next();
    if (step.done) return { done: true, value: undefined };
    const [text] = step.value;
    if (')]}'.includes(text)) depth--;
    return { value: { text, depth: '([{'.includes(text) ? depth++ : depth } };
  };
  return { [Symbol.iterator]: () => ({ next }) };
}

function namesInFunction(tokens: Iterable<Token>): string[] | undefined {
  let previous = '';
  for (const { text, depth } of tokens) {
    if (depth === 0 && text === '=>') return [previous];
    if (depth === 0 && text === '(') return namesInList(tokens, 1);
    previous = text;
  }
  return undefined;
}

function namesInClass(tokens: Iterable<Token>): string[] | undefined {
  let previous = '';
  for (const { text, depth } of tokens) {
    if (depth === 1 && text === '(' && previous === 'constructor') return namesInList(tokens, 2);
    previous = previous === '.' ? '' : text;
  }
  return undefined;
}

/** Reads the parameters, which are at `listDepth`, up to their closing parenthesis. */
function namesInList(tokens: Iterable<Token>, listDepth: number): string[] | undefined {
  const names: string[] = [];
  let parameter: string[] = [];
  for (const { text, depth } of tokens) {
    if (depth > listDepth || (depth === listDepth && text !== ',')) {
      parameter.push(text);
      continue;
    }
    const [first] = parameter;
    if (first !== undefined)
      names.push(first === '{' ? '' : first === '[' || first === '.' ? parameter.join('') : first);
    if (depth < listDepth) return names;
    parameter = [];
  }
  return undefined;
}
