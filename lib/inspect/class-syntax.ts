// Reading the parts of a class out of its syntax tree.
import type { AnyNode, Class, Expression, Function as FunctionNode, MethodDefinition, PropertyDefinition } from 'acorn';

export type ClassElement = MethodDefinition | PropertyDefinition;

export function elementsOf(node: Class): ClassElement[] {
  return node.body.body.filter((element) => element.type !== 'StaticBlock');
}

export function constructorOf(node: Class): FunctionNode | undefined {
  return elementsOf(node).find((element) => element.type === 'MethodDefinition' && element.kind === 'constructor')
    ?.value as FunctionNode | undefined;
}

/** `undefined` where only running the code would tell. A private name starts with `#`. */
export function staticKey(key: AnyNode, isComputed: boolean): string | undefined {
  if (key.type === 'PrivateIdentifier') return `#${key.name}`;
  if (key.type === 'Literal') return String(key.value);
  return key.type === 'Identifier' && !isComputed ? key.name : undefined;
}

export function isFunctionLiteral(node: AnyNode | undefined): node is FunctionNode & Expression {
  return node?.type === 'ArrowFunctionExpression' || node?.type === 'FunctionExpression';
}

/** The function that a value is written as, also inside the wrappers that compilers put around one. */
export function functionLiteralIn(value: AnyNode | null | undefined): FunctionNode | undefined {
  if (!value) return undefined;
  if (isFunctionLiteral(value)) return value;
  if (value.type !== 'CallExpression') return undefined;
  const { callee, arguments: args } = value;
  if (isFunctionLiteral(callee) && args.length === 0 && callee.body.type === 'BlockStatement') {
    const last = callee.body.body.at(-1);
    return last?.type === 'ReturnStatement' && !callee.async && !callee.generator
      ? functionLiteralIn(last.argument)
      : undefined;
  }
  const isWrapper = /^_+(name|async_?To_?Generator)\d*$/i.test(calleeName(callee));
  // Below ES2015 the generator inside an async wrapper is itself wrapped.
  const [first] = args;
  return isWrapper ? functionLiteralIn(first?.type === 'CallExpression' ? first.arguments[0] : first) : undefined;
}

/** The name of a helper, however it was imported: `helper`, `lib.helper` or `(0, _helper.default)`. */
export function calleeName(callee: AnyNode): string {
  if (callee.type === 'Identifier') return callee.name;
  if (callee.type === 'SequenceExpression') return calleeName(callee.expressions.at(-1)!);
  if (callee.type === 'CallExpression') return calleeName(callee.callee);
  if (callee.type !== 'MemberExpression') return '';
  const name = staticKey(callee.property, callee.computed) ?? '';
  return name === 'default' ? calleeName(callee.object) : name;
}
