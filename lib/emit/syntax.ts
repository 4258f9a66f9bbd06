// Small ESTree builders. Names given to `id` are the library's own or come from safe-names.ts.
import type * as ES from 'estree';
import { isPlainName } from '../plan/safe-names.js';

export type Key = string | ES.Expression;
export type Body = ES.Statement[];

export const id = (name: string): ES.Identifier => ({ type: 'Identifier', name });

export const literal = (value: string | number | null): ES.Literal => ({ type: 'Literal', value });

export const THIS: ES.Expression = { type: 'ThisExpression' };
export const SUPER: ES.Super = { type: 'Super' };
export const NEW_TARGET: ES.Expression = { type: 'MetaProperty', meta: id('new'), property: id('target') };
export const UNDEFINED = id('undefined');
export const ARGS = id('args');
export const CALLBACKS = id('callbacks');
export const SELF = id('self');
export const TARGET = id('target');
export const VALUE = id('value');

export function member(object: ES.Expression | ES.Super, key: Key): ES.MemberExpression {
  const isPlain = typeof key === 'string' && isPlainName(key);
  const property = typeof key !== 'string' ? key : isPlain ? id(key) : literal(key);
  return { type: 'MemberExpression', object, property, computed: !isPlain, optional: false };
}

export function call(callee: ES.Expression | ES.Super, ...args: (ES.Expression | ES.SpreadElement)[]): ES.Expression {
  return { type: 'CallExpression', callee, arguments: args, optional: false };
}

export function construct(callee: ES.Expression, ...args: ES.Expression[]): ES.Expression {
  return { type: 'NewExpression', callee, arguments: args };
}

export const spread = (argument: ES.Expression): ES.SpreadElement => ({ type: 'SpreadElement', argument });

export const rest = (argument: ES.Identifier): ES.RestElement => ({ type: 'RestElement', argument });

export const array = (elements: ES.Expression[]): ES.Expression => ({ type: 'ArrayExpression', elements });

export function same(left: ES.Expression, right: ES.Expression): ES.Expression {
  return { type: 'BinaryExpression', operator: '===', left, right };
}

export function differ(left: ES.Expression, right: ES.Expression): ES.Expression {
  return { type: 'BinaryExpression', operator: '!==', left, right };
}

export function logical(left: ES.Expression, operator: ES.LogicalOperator, right: ES.Expression): ES.Expression {
  return { type: 'LogicalExpression', operator, left, right };
}

export function isNullish(value: ES.Expression): ES.Expression {
  return logical(same(value, UNDEFINED), '||', same(value, literal(null)));
}

export function negation(argument: ES.Expression): ES.Expression {
  return { type: 'UnaryExpression', operator: '!', prefix: true, argument };
}

export function instanceOf(left: ES.Expression, right: ES.Expression): ES.Expression {
  return { type: 'BinaryExpression', operator: 'instanceof', left, right };
}

export function typeOf(argument: ES.Expression): ES.Expression {
  return { type: 'UnaryExpression', operator: 'typeof', prefix: true, argument };
}

export function choose(test: ES.Expression, consequent: ES.Expression, alternate: ES.Expression): ES.Expression {
  return { type: 'ConditionalExpression', test, consequent, alternate };
}

export function arrow(params: ES.Pattern[], body: ES.Expression | Body): ES.Expression {
  const isBlock = Array.isArray(body);
  return { type: 'ArrowFunctionExpression', params, body: isBlock ? block(body) : body, expression: !isBlock };
}

export const statement = (expression: ES.Expression): ES.Statement => ({ type: 'ExpressionStatement', expression });

export function assignment(left: ES.Identifier | ES.MemberExpression, right: ES.Expression): ES.Expression {
  return { type: 'AssignmentExpression', operator: '=', left, right };
}

export function assign(left: ES.Identifier | ES.MemberExpression, right: ES.Expression): ES.Statement {
  return statement(assignment(left, right));
}

export function discard(argument: ES.Expression): ES.Expression {
  return { type: 'UnaryExpression', operator: 'void', prefix: true, argument };
}

export function declare(kind: 'const' | 'let', name: ES.Identifier, init?: ES.Expression): ES.Statement {
  return { type: 'VariableDeclaration', kind, declarations: [{ type: 'VariableDeclarator', id: name, init }] };
}

/** `const { name } = object` */
export function destructure(name: ES.Identifier, object: ES.Expression): ES.Statement {
  const property = {
    type: 'Property',
    key: name,
    value: name,
    kind: 'init',
    method: false,
    shorthand: true,
    computed: false,
  } as const;
  const pattern: ES.ObjectPattern = { type: 'ObjectPattern', properties: [property] };
  return {
    type: 'VariableDeclaration',
    kind: 'const',
    declarations: [{ type: 'VariableDeclarator', id: pattern, init: object }],
  };
}

export const returns = (argument: ES.Expression): ES.Statement => ({ type: 'ReturnStatement', argument });

export function when(test: ES.Expression, ...body: Body): ES.Statement {
  return { type: 'IfStatement', test, consequent: body.length === 1 ? body[0] : block(body) };
}

export function tryCatch(body: Body, error: ES.Identifier, handler: Body): ES.Statement {
  return {
    type: 'TryStatement',
    block: block(body),
    handler: { type: 'CatchClause', param: error, body: block(handler) },
  };
}

export function classMember(
  kind: ES.MethodDefinition['kind'],
  key: Key,
  params: ES.Pattern[],
  body: Body,
): ES.MethodDefinition {
  return {
    type: 'MethodDefinition',
    kind,
    static: false,
    computed: typeof key !== 'string',
    key: typeof key !== 'string' ? key : isPlainName(key) ? id(key) : literal(key),
    value: { type: 'FunctionExpression', params, body: block(body) },
  };
}

export const throws = (argument: ES.Expression): ES.Statement => ({ type: 'ThrowStatement', argument });

export function functionExpression(params: ES.Pattern[], body: Body): ES.Expression {
  return { type: 'FunctionExpression', params, body: block(body) };
}

export function classExpression(members: ES.ClassBody['body']): ES.Expression {
  return { type: 'ClassExpression', body: { type: 'ClassBody', body: members } };
}

export function subclass(name: ES.Identifier, superClass: ES.Expression, members: ES.MethodDefinition[]): ES.Statement {
  return { type: 'ClassDeclaration', id: name, superClass, body: { type: 'ClassBody', body: members } };
}

/** The text is the library's own, or made of safe names. */
export function commented(text: string, first: ES.Statement): ES.Statement {
  return Object.assign(first, { comments: [{ type: 'Line', value: text }] });
}

function block(body: Body): ES.BlockStatement {
  return { type: 'BlockStatement', body };
}
