// A field's function passes through the class's record as it is made, so that even a reference that the
// constructor hands out has the advice.
import type { AnyNode, Class, Function as FunctionNode, PropertyDefinition } from 'acorn';
import {
  constructorOf,
  elementsOf,
  functionLiteralIn,
  isFunctionLiteral,
  staticKey,
} from '../../inspect/class-syntax.js';
import { ConstructorBody } from '../../inspect/constructor-body.js';
import { assignedFields, type FieldAssignment } from '../../inspect/constructor-fields.js';
import { walk } from '../../inspect/walk.js';
import { RECORD_FIELD } from '../protocol.js';
import { quote, type ClassEdits } from './edits.js';

export interface FunctionFields {
  readonly declared: readonly PropertyDefinition[];
  readonly assigned: readonly FieldAssignment[];
}

export function functionFieldsOf(node: Class, source: string): FunctionFields {
  const constructor = constructorOf(node);
  // Most constructors make no function, and need not be visited.
  const makesFunctions = constructor && /=>|function/.test(source.slice(constructor.start, constructor.end));
  return {
    declared: elementsOf(node).filter(
      (element): element is PropertyDefinition =>
        element.type === 'PropertyDefinition' && !!functionLiteralIn(element.value),
    ),
    assigned: makesFunctions
      ? assignedFields(new ConstructorBody(constructor, false)).filter(({ value }) => functionLiteralIn(value))
      : [],
  };
}

/** Gives the class elements to add. */
export function rewriteFunctionFields(
  node: Class,
  fields: FunctionFields,
  className: string,
  edits: ClassEdits,
): string {
  fields.declared.forEach((field, index) => rewriteDeclared(field, index, edits));
  if (fields.assigned.length === 0) return '';
  // A method is out of reach of the constructor's names, but adds a brand to every instance, so it is a last resort.
  const isShadowed = mayDeclare(constructorOf(node)!, className);
  const record = isShadowed ? `this.${RECORD_FIELD}record()` : edits.record;
  for (const { name, value, statement } of fields.assigned) {
    surround(value!, statement, `${record}.field(this,${quote(name)},`, ')', edits);
  }
  return isShadowed ? `${RECORD_FIELD}record(){return ${edits.record}}` : '';
}

function rewriteDeclared(field: PropertyDefinition, index: number, edits: ClassEdits): void {
  const { record, editor } = edits;
  const value = field.value!;
  const name = staticKey(field.key, field.computed);
  const takesName = isFunctionLiteral(value) && !value.id;
  if (name === undefined) {
    // The key must be evaluated only once, so a field that follows finds it by the value.
    surround(value, field, `${record}.note(`, ')', edits);
    editor.appendLeft(
      field.end,
      `;${field.static ? 'static ' : ''}${RECORD_FIELD}computed${index}=${record}.computedField(this,${takesName});`,
    );
  } else if (takesName) {
    // An object literal gives the function the name that the field would have given it.
    const key = name === '__proto__' ? `[${quote(name)}]` : quote(name);
    surround(value, field, `${record}.field(this,${quote(name)},{${key}:`, `}[${quote(name)}])`, edits);
  } else {
    surround(value, field, `${record}.field(this,${quote(name)},`, ')', edits);
  }
}

function surround(value: AnyNode, statement: AnyNode, before: string, after: string, { editor }: ClassEdits): void {
  // A comma expression's brackets lie outside it, and without them it would be several arguments.
  if (value.type === 'SequenceExpression') editor.prependRight(value.start, '(').appendLeft(value.end, ')');
  editor.prependRight(value.start, before);
  // A line that starts with a bracket cannot continue an arrow function, but it could continue a call.
  editor.appendLeft(value.end, value.end === statement.end ? `${after};` : after);
}

/** Errs towards yes: any use of the name other than as an object, a callee or an operand counts. */
function mayDeclare(constructor: FunctionNode, name: string): boolean {
  let found = false;
  walk(constructor as AnyNode, (node, parent) => {
    found ||=
      node.type === 'Identifier' && node.name === name && !/^(Member|Call|New|Binary)Expression$/.test(parent!.type);
    return !found;
  });
  return found;
}
