// Lets a constructor take advice. Its prologue hands the call to the advice, which constructs afresh when it proceeds, and
// returns that instance. So the advice is around everything that `new` runs, and may proceed twice or not at all.
import type { AnyNode, Class, PropertyDefinition } from 'acorn';
import { constructorOf, elementsOf, isFunctionLiteral, staticKey } from '../../inspect/class-syntax.js';
import { naming, surround, type ClassEdits } from './edits.js';
import { insertPrologue } from './prologue.js';

/** Call it after the other edits of the class's members. Gives the class elements to add. */
export function rewriteConstructor(node: Class, edits: ClassEdits): string {
  const { editor, record, hideable, helpers } = edits;
  // A base class sets its fields before the prologue runs, on an object that an advised call then discards.
  const skipped = node.superClass ? [] : elementsOf(node).filter(hasEffects);
  helpers.add('prologues');
  if (skipped.length > 0) helpers.add('skippedFields');
  const test = `${record}.advisedNew!==void 0&&${record}.${skipped.length > 0 ? 'discards(this)' : 'diverts("New")'}`;
  for (const field of skipped) skipWhen(test, field, edits);

  const statement = (args: string): string =>
    `if(${test})return ${record}.checkInstance(${record}.apply(${record}.advisedNew,new.target,${args}));`;
  const constructor = constructorOf(node);
  if (constructor) {
    insertPrologue(constructor, { statement, record, hideable }, editor);
    return '';
  }
  // Some containers read a class's dependencies from the text of its constructor, or else from that of its superclass.
  // The escape in the name keeps them from finding this added constructor.
  return `"\\x63onstructor"(){${statement('arguments')}${node.superClass ? 'super(...arguments)' : ''}}`;
}

function hasEffects(element: AnyNode): element is PropertyDefinition {
  if (element.type !== 'PropertyDefinition' || element.static || !element.value) return false;
  const { value } = element;
  const isEmpty =
    (value.type === 'ArrayExpression' && value.elements.length === 0) ||
    (value.type === 'ObjectExpression' && value.properties.length === 0);
  return value.type !== 'Literal' && !isEmpty && !isFunctionLiteral(value);
}

function skipWhen(test: string, field: PropertyDefinition, edits: ClassEdits): void {
  const { editor } = edits;
  const value = field.value!;
  if (value.type === 'ClassExpression' && !value.id) {
    const name = staticKey(field.key, field.computed);
    // Only the field itself can give the class the name of a computed key.
    if (name === undefined) return;
    surround(value, ...naming(name), edits);
  }
  if (value.type === 'SequenceExpression') editor.prependRight(value.start, '(').appendLeft(value.end, ')');
  editor.prependRight(value.start, `${test}?void 0:`);
}
