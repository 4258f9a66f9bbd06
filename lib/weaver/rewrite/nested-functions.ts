// Lets nested functions take advice. One function in the source can make many closures, and advice has to proceed to the
// closure that was called. So each prologue hands its own closure to the advice, and needs a variable that holds it.
import type { BlockStatement, Property } from 'acorn';
import { staticKey } from '../../inspect/class-syntax.js';
import { mayDeclare, naming, quote, surround, type ModuleEdits } from './edits.js';
import { inferName } from './find-classes.js';
import type { NestedFunction } from './find-nested.js';
import { insertPrologue } from './prologue.js';
import type { ModuleRecord } from './module-record.js';
import { startOf } from './top-level.js';

const SELF = 'CGLIB$self';

/** Call it before all other edits, and for inner functions before outer ones, so that the edits nest as the code does. */
export function rewriteNested(found: NestedFunction, place: number, record: ModuleRecord, edits: ModuleEdits): void {
  const { node, parent } = found;
  const existing = existingReference(found);
  const self = existing ?? (node.type === 'FunctionDeclaration' ? `${SELF}${node.start}` : SELF);
  const head = record.prologueHead(node, place, found.isInHoisted);
  const receiver = node.type === 'ArrowFunctionExpression' ? 'void 0' : 'this';
  const statement = (args: string): string =>
    `${head}return ${record.expression}.advised${place}(${self},${receiver},${args});`;
  insertPrologue(node, { statement, record: record.expression }, edits.editor);
  if (existing) return;
  if (node.type === 'FunctionDeclaration') {
    // The declaration is hoisted to here, and nothing has had a chance to assign to its variable.
    edits.editor.appendLeft(startOf(parent as BlockStatement), `const ${self}=${node.id!.name};`);
  } else if (parent.type === 'Property' && parent.method && parent.value === node) {
    bindMethod(parent, edits);
  } else {
    bindExpression(found, edits);
  }
}

/** The function's own name or its `const`, unless the function may declare that name again. */
function existingReference({ node, parent, grandparent }: NestedFunction): string | undefined {
  if (node.type === 'FunctionDeclaration') return undefined;
  const isConstant = grandparent?.type === 'VariableDeclaration' && grandparent.kind === 'const';
  const id = node.id ?? (isConstant && parent.type === 'VariableDeclarator' ? parent.id : undefined);
  if (id?.type !== 'Identifier' || id.name === 'arguments') return undefined;
  return mayDeclare({ ...node, id: null } as typeof node, id.name) ? undefined : id.name;
}

/** `{ m() {} }` becomes `{ m: bound({ m() {} }.m) }`, so the function is still a method, and still has its name. */
function bindMethod(property: Property, edits: ModuleEdits): void {
  const name = staticKey(property.key, property.computed)!;
  const [before, after] = binding(true);
  // A plain `__proto__:` would set the object's prototype.
  const key = name === '__proto__' ? `[${quote(name)}]` : quote(name);
  surround(property, `${key}:${before}{`, `}[${quote(name)}]${after}`, edits);
}

function bindExpression({ node, parent }: NestedFunction, edits: ModuleEdits): void {
  const name = node.id ? '' : inferName(node, parent)!;
  // Passed through a call, a function takes no name from our variable, not even in a stack trace.
  const [open, close] = name === '' ? ['(CGLIB$0=>CGLIB$0)(', ')'] : naming(name);
  const [before, after] = binding(parent.type === 'Property');
  surround(node, before + open, close + after, edits);
}

/**
 * The text around a function that gives each of its closures a variable of its own. Node finds a named export in
 * `module.exports = { name: value }` only if the value starts with a word, which `null??` provides.
 */
function binding(isPropertyValue: boolean): [before: string, after: string] {
  return [`${isPropertyValue ? 'null??' : ''}((${SELF}=>${SELF}=`, ')())'];
}
