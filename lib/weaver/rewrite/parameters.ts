// Reading a function's list of parameters.
import type { AnyNode, Function as FunctionNode, Pattern } from 'acorn';
import { walk } from '../../inspect/walk.js';
import { findToken } from './edits.js';

/** The function's `length`. */
export function lengthOf({ params }: FunctionNode): number {
  const firstOptional = params.findIndex(({ type }) => type === 'AssignmentPattern' || type === 'RestElement');
  return firstOptional < 0 ? params.length : firstOptional;
}

/** The name that a parameter binds, unless it is destructured. */
export function boundName(parameter: Pattern): string | undefined {
  if (parameter.type === 'AssignmentPattern') return boundName(parameter.left);
  if (parameter.type === 'RestElement') return boundName(parameter.argument);
  return parameter.type === 'Identifier' ? parameter.name : undefined;
}

/** The positions of the brackets around the parameters. `undefined` for `x => x`. */
export function bracketsOf(fn: FunctionNode, source: string): { open: number; close: number } | undefined {
  const open = findToken(source, fn.start, (fn.params.at(0) ?? fn.body).start, '(');
  return open < 0 ? undefined : { open, close: findToken(source, fn.params.at(-1)?.end ?? open, fn.body.start, ')') };
}

/** The variables that the parameters bind or read. */
export function namesInParameters({ params }: FunctionNode): string[] {
  return params.flatMap(variablesIn);
}

/** To be safe, this includes the names that the body's inner blocks declare. */
export function namesDeclaredInBody({ body }: FunctionNode): Set<string> {
  const names = new Set<string>();
  walk(body, (node) => {
    if (/Declarator$|^(Function|Class)Declaration$/.test(node.type)) {
      for (const name of variablesIn((node as { id: AnyNode }).id)) names.add(name);
    }
    return !/Function|Class|Expression/.test(node.type);
  });
  return names;
}

export function variablesIn(root: AnyNode): string[] {
  const names: string[] = [];
  walk(root, (node, parent) => {
    const isKey =
      (parent?.type === 'MemberExpression' && parent.property === node && !parent.computed) ||
      (parent?.type === 'Property' && parent.value !== node && !parent.computed);
    if (node.type === 'Identifier' && !isKey) names.push(node.name);
    return true;
  });
  return names;
}
