// From a live function back to its syntax.
import { parseExpressionAt, type Class, type Function as FunctionNode, type Options } from 'acorn';
import { contextOf, traitsOf } from '../describe/method.js';
import { overriddenBy } from '../describe/provenance.js';
import type { AnyFunction } from '../support/types.js';
import { walk } from './walk.js';

export interface ParsedFunction {
  readonly node:
    (Class & { type: 'ClassExpression' }) | (FunctionNode & { type: 'FunctionExpression' | 'ArrowFunctionExpression' });
  /** What the node's positions refer to. */
  readonly text: string;
}

/** The text is cut out of its surroundings, so what needs those surroundings has to be let through. */
const OUT_OF_CONTEXT: Options = {
  ecmaVersion: 'latest',
  checkPrivateFields: false,
  allowSuperOutsideMethod: true,
  allowImportExportEverywhere: true,
};

/** `undefined` for native and bound functions, and for syntax that acorn does not know. */
export function parseFunction(fn: object): ParsedFunction | undefined {
  const source = Function.prototype.toString.call(fn);
  return parseWithin(`(${source}\n)`, 1) ?? parseWithin(`({${source}\n})`, 2);
}

function parseWithin(wrapped: string, offset: number): ParsedFunction | undefined {
  const prefix = 'async function outer() {';
  const text = `${prefix}${wrapped}}`;
  let found: ParsedFunction['node'] | undefined;
  try {
    walk(parseExpressionAt(text, 0, OUT_OF_CONTEXT), (node) => {
      if (node.start < prefix.length + offset) return true;
      if (node.type === 'Property') found = node.value as ParsedFunction['node'];
      else found ??= node as ParsedFunction['node'];
      return false;
    });
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
  }
  return found && { node: found, text };
}

export function parametersOf({ params }: FunctionNode, text: string): string[] {
  return params.map(({ start, end }) => text.slice(start, end));
}

/** Looks through the library's own wrappers, and makes names up where there is no source. */
export function liveParameters(fn: AnyFunction): string[] {
  const overridden = overriddenBy(fn);
  const original = overridden && contextOf(overridden).implementation;
  if (original) return liveParameters(original);
  const parsed = parseFunction(fn);
  if (parsed && parsed.node.type !== 'ClassExpression') return parametersOf(parsed.node, parsed.text);
  return Array.from({ length: traitsOf(fn).length }, (_, index) => `arg${index}`);
}
