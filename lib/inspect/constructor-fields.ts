// Finds the fields that a constructor assigns, as people write them and as compilers and minifiers do.
import type { AnyNode, CallExpression } from 'acorn';
import { calleeName, entryOf, isTrue, staticKey } from './class-syntax.js';
import { partsOf, type ConstructorBody } from './constructor-body.js';

export interface FieldAssignment {
  readonly name: string;
  readonly isPrivate: boolean;
  /** `undefined` where the field is deleted, or gets no value that the source shows. */
  readonly value: AnyNode | undefined;
  /** An assignment runs a setter if there is one. A definition does not, and may fix the value for good. */
  readonly way: 'assigned' | 'defined' | 'fixed';
  /** The statement that the assignment is part of. */
  readonly statement: AnyNode;
  /** Whether it depends on a condition, so that some instances may lack it. */
  readonly isConditional: boolean;
}

type Found = Omit<FieldAssignment, 'statement' | 'isConditional'>;

export function assignedFields(body: ConstructorBody): FieldAssignment[] {
  const certain = new Set(body.statements.flatMap((statement) => partsOf(alwaysEvaluatedIn(statement))));
  const exit = body.firstExit();
  return [...body.nodes].flatMap(([node, statement]) => {
    const found = node.type === 'CallExpression' ? definitionIn(node, body) : assignmentIn(node, body);
    const isLogical = node.type === 'AssignmentExpression' && node.operator !== '=';
    return found ? [{ ...found, statement, isConditional: isLogical || !certain.has(node) || node.start >= exit }] : [];
  });
}

function alwaysEvaluatedIn(statement: AnyNode): AnyNode | null | undefined {
  switch (statement.type) {
    case 'ExpressionStatement':
      return statement.expression;
    case 'ReturnStatement':
      return statement.argument;
    // Minifiers move the statements before these into them.
    case 'IfStatement':
      return statement.test;
    case 'ForStatement':
      return statement.init;
    default:
      return undefined;
  }
}

function assignmentIn(node: AnyNode, body: ConstructorBody): Found | undefined {
  const isDelete = node.type === 'UnaryExpression' && node.operator === 'delete';
  const [target, value] =
    node.type === 'AssignmentExpression' ? [node.left, node.right] : isDelete ? [node.argument] : [];
  if (target?.type !== 'MemberExpression' || !body.isInstance(target.object)) return undefined;
  const name = staticKey(target.property, target.computed);
  const isPrivate = target.property.type === 'PrivateIdentifier';
  return name === undefined ? undefined : { name, isPrivate, value, way: 'assigned' };
}

/** `__publicField(this, "name", value)`, `Object.defineProperty(this, "name", { value })` and their kin. */
function definitionIn({ callee, arguments: args }: CallExpression, body: ConstructorBody): Found | undefined {
  if (args.length !== 2 && args.length !== 3) return undefined;
  const [holder, key] = args;
  const value = args.at(2);
  const name = staticKey(key, true);
  // Babel passes `_assertThisInitialized(_this)`.
  const instance = holder.type === 'CallExpression' && holder.arguments.length === 1 ? holder.arguments[0] : holder;
  if (name === undefined || !body.isInstance(instance)) return undefined;
  const helper = calleeName(callee);
  if (helper === 'defineProperty' && value?.type === 'ObjectExpression') {
    const isOpen = ['writable', 'configurable'].some((flag) => isTrue(entryOf(value, flag)));
    return { name, isPrivate: false, value: entryOf(value, 'value'), way: isOpen ? 'defined' : 'fixed' };
  }
  // Where a person wrote `on(this, 'click', listener)`, there is a space after the comma.
  const isMinified = /^[\w$]{1,2}$/.test(helper) && callee.type !== 'MemberExpression' && key.start === holder.end + 1;
  return isMinified || /^_*(define_?Property|publicField)[\d$]*$/i.test(helper)
    ? { name, isPrivate: false, value, way: 'defined' }
    : undefined;
}
