// A field's function passes through the class's record as it is made, so that even a reference that the
// constructor hands out has the advice.
import type { AnyNode, Class, Node, PropertyDefinition } from 'acorn';
import {
  calleeName,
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
import type { Decorations } from './compiled-decorators.js';
import { mayDeclare, naming, quote, surround, type ClassEdits } from './edits.js';

/** A class's fields whose values are written as functions, or as calls that may wrap one. */
export interface FunctionFields {
  readonly declared: readonly PropertyDefinition[];
  /** Those that the constructor assigns. */
  readonly assigned: readonly FieldAssignment[];
  /** Those that a static block assigns, which is what compilers can make of a static field. */
  readonly assignedStatic: readonly FieldAssignment[];
  /** Those that Babel defines with `_initializerDefineProperty(this, "name", descriptor, this)`. */
  readonly described: readonly DescribedField[];
  /** The other public fields of instances whose values may be functions that are written elsewhere. */
  readonly made: readonly NamedValue[];
}

type NamedValue = Pick<FieldAssignment, 'name' | 'value'>;

interface DescribedField {
  readonly name: string;
  readonly descriptor: AnyNode;
  readonly value: AnyNode;
}

export function functionFieldsOf(node: Class, source: string, { movedFields }: Decorations): FunctionFields {
  const constructor = constructorOf(node);
  // Most static blocks make no function, and need not be visited.
  const mayHaveFields = ({ start, end }: Node): boolean => /=>|function/.test(source.slice(start, end));
  const body = constructor && new ConstructorBody(constructor, false);
  const assignments = body ? assignedFields(body) : [];
  const staticBodies = node.body.body
    .filter((element) => element.type === 'StaticBlock')
    .filter(mayHaveFields)
    .map((block) => new ConstructorBody({ body: { ...block, type: 'BlockStatement' } }, false));
  return {
    declared: elementsOf(node).filter(
      (element): element is PropertyDefinition =>
        element.type === 'PropertyDefinition' &&
        mayHoldFunction(element.value, element.key.type === 'PrivateIdentifier'),
    ),
    assigned: assignments.filter(isAssignedFunction),
    assignedStatic: staticBodies.flatMap(assignedFields).filter(isAssignedFunction),
    described: body ? describedFunctions(body, movedFields) : [],
    made: [...publicFieldsOf(node), ...assignments.filter(({ isPrivate }) => !isPrivate)].filter(
      (field) => isMade(field) || isReference(field.value, constructor?.params ?? []),
    ),
  };
}

export function hasAny(fields: FunctionFields): boolean {
  return valuesOf(fields).length + fields.made.length > 0;
}

/** The functions that the fields are written as. */
export function functionsIn(fields: FunctionFields): AnyNode[] {
  return valuesOf(fields).flatMap((value) => (functionLiteralIn(value) as AnyNode | undefined) ?? []);
}

function valuesOf({ declared, assigned, assignedStatic, described }: FunctionFields): AnyNode[] {
  return [...declared, ...assigned, ...assignedStatic, ...described].map(({ value }) => value!);
}

/** Gives the class elements to add. */
export function rewriteFunctionFields(node: Class, fields: FunctionFields, edits: ClassEdits): string {
  const passThrough = (record: string, { name, value }: NamedValue, helper = 'field'): void =>
    surround(value!, `${record}.${helper}(this,${quote(name)},`, ')', edits);
  if (valuesOf(fields).length > 0) edits.helpers.add('fields');
  if (fields.made.length > 0) edits.helpers.add('madeFields');
  const madeInConstructor = fields.made.filter((field) => 'statement' in field);
  for (const field of fields.made) if (!('statement' in field)) passThrough(edits.record, field, 'madeField');
  fields.declared.forEach((field, index) => rewriteDeclared(field, index, edits));
  for (const field of fields.assignedStatic) passThrough(`this.${RECORD_FIELD}`, field);
  if (fields.assigned.length + fields.described.length + madeInConstructor.length === 0) return '';
  // If the constructor hides the class's name, a private method finds the record. That slows the making of every instance.
  const isShadowed = mayDeclare(constructorOf(node) as AnyNode, edits.hideable);
  const record = isShadowed ? `this.${RECORD_FIELD}record()` : edits.record;
  for (const field of fields.assigned) passThrough(record, field);
  for (const field of madeInConstructor) passThrough(record, field, 'madeField');
  for (const { name, descriptor } of fields.described) {
    edits.helpers.add('initializers');
    surround(descriptor, `${record}.initializing(${quote(name)},`, ')', edits);
  }
  return isShadowed ? `${RECORD_FIELD}record(){return ${edits.record}}` : '';
}

function isAssignedFunction({ value, isPrivate }: FieldAssignment): boolean {
  return mayHoldFunction(value, isPrivate);
}

function publicFieldsOf(node: Class): NamedValue[] {
  return elementsOf(node).flatMap((element) => {
    if (element.type !== 'PropertyDefinition' || element.static || element.key.type === 'PrivateIdentifier') return [];
    const name = staticKey(element.key, element.computed);
    return name === undefined ? [] : { name, value: element.value ?? undefined };
  });
}

function isMade({ value }: NamedValue): boolean {
  const last = value?.type === 'SequenceExpression' ? value.expressions.at(-1) : value;
  return last?.type === 'CallExpression' && !mayHoldFunction(value, false);
}

/** As in `save = handlers.save`. Most constructors store their arguments, and testing those would slow every `new`. */
function isReference(value: AnyNode | undefined, parameters: readonly AnyNode[]): boolean {
  let root = value;
  while (root?.type === 'MemberExpression') root = root.object;
  if (root?.type !== 'Identifier') return false;
  const { name } = root;
  let isArgument = false;
  for (const it of parameters) walk(it, (node) => !(isArgument ||= node.type === 'Identifier' && node.name === name));
  return !isArgument;
}

/** Callers can call a public `save = debounce(() => …)` like any method, so a mark on the class has to cover it. */
function mayHoldFunction(value: AnyNode | null | undefined, isPrivate: boolean): boolean {
  if (functionLiteralIn(value)) return true;
  if (isPrivate) return false;
  if (value?.type === 'SequenceExpression') return mayHoldFunction(value.expressions.at(-1), false);
  return value?.type === 'CallExpression' && value.arguments.some((argument) => mayHoldFunction(argument, false));
}

function describedFunctions(body: ConstructorBody, movedFields: Decorations['movedFields']): DescribedField[] {
  return [...body.nodes.keys()].flatMap((node) => {
    if (node.type !== 'CallExpression' || !calleeName(node.callee).startsWith('_initializerDefineProperty')) return [];
    const [, key, descriptor] = node.arguments;
    const value = descriptor?.type === 'Identifier' && movedFields.get(descriptor.name);
    return value ? [{ name: staticKey(key, true)!, descriptor, value }] : [];
  });
}

function rewriteDeclared(field: PropertyDefinition, index: number, edits: ClassEdits): void {
  const { record, editor } = edits;
  const value = field.value!;
  const name = staticKey(field.key, field.computed);
  const takesName = isFunctionLiteral(value) && !value.id;
  if (name === undefined) {
    // A computed key must be evaluated only once. So an added field comes next, and finds the key by the field's value.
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
