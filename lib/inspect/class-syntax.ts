// Reading the parts of a class out of its syntax tree.
import type {
  AnyNode,
  BlockStatement,
  Class,
  Expression,
  Function as FunctionNode,
  MethodDefinition,
  ObjectExpression,
  PropertyDefinition,
} from 'acorn';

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
  // Some minifiers write every string as a template.
  if (key.type === 'TemplateLiteral') return key.expressions.length === 0 ? key.quasis[0].value.cooked! : undefined;
  return key.type === 'Identifier' && !isComputed ? key.name : undefined;
}

export function isFunctionLiteral(node: AnyNode | undefined): node is FunctionNode & Expression {
  return node?.type === 'ArrowFunctionExpression' || node?.type === 'FunctionExpression';
}

/** The function that a value is written as, also inside the wrappers that compilers put around one. */
export function functionLiteralIn(value: AnyNode | null | undefined): FunctionNode | undefined {
  if (!value) return undefined;
  if (isFunctionLiteral(value)) return value;
  if (value.type === 'SequenceExpression') return functionLiteralIn(value.expressions.at(-1));
  if (value.type !== 'CallExpression') return undefined;
  const { callee, arguments: args } = value;
  // What standard decorators make of a field: the first under tsc and esbuild, the second under Babel and swc.
  if (/^(_+runInitializers\d*$|_init_)/.test(calleeName(callee))) return functionLiteralIn(args.at(-1));
  if (isFunctionLiteral(callee) && args.length === 0 && callee.body.type === 'BlockStatement') {
    return callee.async || callee.generator ? undefined : functionLiteralIn(returnedBy(callee.body));
  }
  const isWrapper = /^_+(name|async_?To_?Generator)\d*$/i.test(calleeName(callee));
  // Below ES2015 the generator inside an async wrapper is itself wrapped.
  const [first] = args;
  return isWrapper ? functionLiteralIn(first?.type === 'CallExpression' ? first.arguments[0] : first) : undefined;
}

/** The value that a body ends by returning. swc first keeps a decorated static field's value in `const _value`. */
export function returnedBy({ body }: BlockStatement): AnyNode | null | undefined {
  const [first, last] = [body.at(0), body.at(-1)];
  if (last?.type !== 'ReturnStatement') return undefined;
  const isKept = last.argument?.type === 'Identifier' && last.argument.name === '_value';
  return isKept && first?.type === 'VariableDeclaration' ? first.declarations[0].init : last.argument;
}

/** The name of a helper, however it was imported: `helper`, `lib.helper` or `(0, _helper.default)`. */
export function calleeName(callee: AnyNode): string {
  // A loop, because a chain of calls is as deep as it is long.
  for (let node = callee; ;) {
    if (node.type === 'SequenceExpression') node = node.expressions.at(-1)!;
    else if (node.type === 'CallExpression') node = node.callee;
    else if (node.type !== 'MemberExpression') return node.type === 'Identifier' ? node.name : '';
    else if (staticKey(node.property, node.computed) === 'default') node = node.object;
    else return staticKey(node.property, node.computed) ?? '';
  }
}

/** The value that an object literal gives this key. */
export function entryOf({ properties }: ObjectExpression, name: string): AnyNode | undefined {
  const entry = properties
    .filter((property) => property.type === 'Property')
    .find(({ key, computed }) => staticKey(key, computed) === name);
  return entry?.method ? undefined : entry?.value;
}

/** Minifiers write `!0`. */
export function isTrue(node: AnyNode | undefined): boolean {
  if (node?.type === 'UnaryExpression') return node.argument.type === 'Literal' && !node.argument.value;
  return node?.type === 'Literal' && node.value === true;
}
