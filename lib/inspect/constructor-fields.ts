// Finds the fields that a constructor assigns, as people write them and as compilers and minifiers do.
import type { AnyNode, CallExpression, Expression, Function as FunctionNode, Statement } from 'acorn';
import { calleeName, staticKey } from './class-syntax.js';

export interface FieldAssignment {
  readonly name: string;
  readonly isPrivate: boolean;
  readonly value: AnyNode;
  /** The statement that the assignment is part of. */
  readonly statement: Statement;
  /** Whether it depends on a condition, so that some instances may lack it. */
  readonly isConditional: boolean;
}

type Found = Pick<FieldAssignment, 'name' | 'isPrivate' | 'value'>;

/** In source order. Functions inside the constructor are left out: they run later, if at all. */
export function assignedFields({ body }: FunctionNode): FieldAssignment[] {
  if (body.type !== 'BlockStatement') return [];
  const aliases = aliasesOfThis(body.body);
  const inStatement = (statement: Statement, isConditional: boolean): FieldAssignment[] => [
    ...expressionsIn(statement)
      .flatMap((expression) => assignmentIn(expression, aliases) ?? [])
      .map((found) => ({ ...found, statement, isConditional })),
    ...statementsIn(statement).flatMap((inner) => inStatement(inner, true)),
  ];
  return body.body.flatMap((statement) => inStatement(statement, false));
}

/** A compiled-down constructor works on `_this`, which it sets to `this` or returns. */
function aliasesOfThis(statements: readonly Statement[]): Set<string> {
  const aliases = new Set<string>();
  for (const statement of statements) {
    const returned = statement.type === 'ReturnStatement' ? expressionsIn(statement).at(-1) : undefined;
    if (returned?.type === 'Identifier') aliases.add(returned.name);
    if (statement.type !== 'VariableDeclaration') continue;
    for (const { id, init } of statement.declarations) {
      if (id.type === 'Identifier' && init?.type === 'ThisExpression') aliases.add(id.name);
    }
  }
  return aliases;
}

function expressionsIn(statement: Statement): Expression[] {
  const root =
    statement.type === 'ExpressionStatement'
      ? statement.expression
      : statement.type === 'ReturnStatement'
        ? statement.argument
        : undefined;
  return root?.type === 'SequenceExpression' ? root.expressions : root ? [root] : [];
}

function statementsIn(statement: Statement): Statement[] {
  if (statement.type === 'BlockStatement') return statement.body;
  if (statement.type === 'IfStatement')
    return [statement.consequent, ...(statement.alternate ? [statement.alternate] : [])];
  return statement.type === 'TryStatement' ? [statement.block] : [];
}

function assignmentIn(expression: Expression, aliases: ReadonlySet<string>): Found | undefined {
  if (expression.type === 'CallExpression') return definitionIn(expression, aliases);
  if (expression.type !== 'AssignmentExpression' || expression.operator !== '=') return undefined;
  const { left, right } = expression;
  if (left.type !== 'MemberExpression' || !isInstance(left.object, aliases)) return undefined;
  const name = staticKey(left.property, left.computed);
  return name === undefined ? undefined : { name, isPrivate: left.property.type === 'PrivateIdentifier', value: right };
}

/** `__publicField(this, "name", value)`, `Object.defineProperty(this, "name", { value })` and their kin. */
function definitionIn({ callee, arguments: args }: CallExpression, aliases: ReadonlySet<string>): Found | undefined {
  if (args.length !== 3) return undefined;
  const [holder, key, third] = args;
  const name = staticKey(key, true);
  // Babel passes `_assertThisInitialized(_this)`.
  const instance =
    holder.type === 'CallExpression' && aliases.size > 0 && holder.arguments.length === 1
      ? holder.arguments[0]
      : holder;
  if (name === undefined || !isInstance(instance, aliases)) return undefined;
  const helper = calleeName(callee);
  if (helper === 'defineProperty' && third.type === 'ObjectExpression') {
    const property = third.properties.find(
      (entry) => entry.type === 'Property' && staticKey(entry.key, entry.computed) === 'value',
    );
    return property?.type === 'Property' && !property.method
      ? { name, isPrivate: false, value: property.value }
      : undefined;
  }
  const isMinified = /^[\w$]{1,2}$/.test(helper) && helper !== 'on';
  return isMinified || /define_?Property|publicField/i.test(helper)
    ? { name, isPrivate: false, value: third }
    : undefined;
}

function isInstance(node: AnyNode, aliases: ReadonlySet<string>): boolean {
  if (node.type === 'AssignmentExpression') return isInstance(node.left, aliases);
  return node.type === 'ThisExpression' || (node.type === 'Identifier' && aliases.has(node.name));
}
