// A field's function passes through the class's record as it is made, so that even a reference that the
// constructor hands out has the advice.
import type { AnyNode, Class, PropertyDefinition } from 'acorn';
import {
  constructorOf,
  elementsOf,
  functionLiteralIn,
  isFunctionLiteral,
  staticKey,
} from '../../inspect/class-syntax.js';
import { ConstructorBody } from '../../inspect/constructor-body.js';
import { assignedFields, type FieldAssignment } from '../../inspect/constructor-fields.js';
import { RECORD_FIELD } from '../protocol.js';
import { mayDeclare, naming, quote, surround, type ClassEdits } from './edits.js';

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
export function rewriteFunctionFields(node: Class, fields: FunctionFields, edits: ClassEdits): string {
  if (fields.declared.length + fields.assigned.length > 0) edits.helpers.add('fields');
  fields.declared.forEach((field, index) => rewriteDeclared(field, index, edits));
  if (fields.assigned.length === 0) return '';
  // A method is out of reach of the constructor's names, but adds a brand to every instance, so it is a last resort.
  const isShadowed = mayDeclare(constructorOf(node) as AnyNode, edits.hideable);
  const record = isShadowed ? `this.${RECORD_FIELD}record()` : edits.record;
  for (const { name, value } of fields.assigned) {
    surround(value!, `${record}.field(this,${quote(name)},`, ')', edits);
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
    surround(value, `${record}.note(`, ')', edits);
    edits.helpers.add('computedFields');
    editor.appendLeft(
      field.end,
      `;${field.static ? 'static ' : ''}${RECORD_FIELD}computed${index}=${record}.computedField(this,${takesName});`,
    );
  } else if (takesName) {
    const [before, after] = naming(name);
    surround(value, `${record}.field(this,${quote(name)},${before}`, `${after})`, edits);
  } else {
    surround(value, `${record}.field(this,${quote(name)},`, ')', edits);
  }
}
