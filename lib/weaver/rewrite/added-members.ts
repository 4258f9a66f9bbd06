// Javassist's addMethod and addField: source text that becomes part of a class's body.
import type { Class } from 'acorn';
import { constructorOf, elementsOf, staticKey, type ClassElement } from '../../inspect/class-syntax.js';
import { ConstructorBody } from '../../inspect/constructor-body.js';
import { assignedFields } from '../../inspect/constructor-fields.js';
import { wovenPrivatesOf } from '../../inspect/woven-syntax.js';
import { CglibError } from '../../support/error.js';
import { RECORD_FIELD } from '../protocol.js';
import type { Insertion } from './editor.js';
import type { FoundClass } from './find-classes.js';
import { parseMembers } from './member-text.js';

/** The text goes at the end of its class, so that its fields are set after the class's own. */
export function memberInsertions(
  classes: readonly FoundClass[],
  texts: Readonly<Record<string, string>>,
  filename: string,
): Insertion[] {
  return classes.flatMap(({ node, name: className }) => {
    if (className === undefined || !Object.hasOwn(texts, className)) return [];
    const { elements, line } = parseMembers(className, texts[className]);
    const taken = new Set(claimsOfClass(node));
    const clashing = elements.filter((element) => claimsOf(element).some((claim) => taken.has(claim)));
    // Weaving a second time changes nothing.
    if (wovenPrivatesOf(node) && clashing.length === elements.filter((it) => claimsOf(it).length > 0).length) return [];
    for (const element of elements) {
      for (const claim of claimsOf(element)) {
        if (taken.has(claim) || claim.includes(RECORD_FIELD)) throw nameTaken(className, element, filename);
        taken.add(claim);
      }
    }
    return { position: node.body.end - 1, text: `;${line};` };
  });
}

/** The names that the class has taken. A field that its constructor assigns counts, as it would hide an added method. */
function claimsOfClass(node: Class): string[] {
  const constructor = constructorOf(node);
  const assigned = constructor ? assignedFields(new ConstructorBody(constructor, false)) : [];
  const declared = elementsOf(node).flatMap(claimsOf);
  const undeclared = assigned.filter(({ name, isPrivate }) => !isPrivate && !declared.includes(`set instance ${name}`));
  return [...declared, ...undeclared.flatMap(({ name }) => [`get instance ${name}`, `set instance ${name}`])];
}

/** A getter and a setter can share a name, and so can a public static member and an instance's. */
function claimsOf(element: ClassElement): string[] {
  const name = staticKey(element.key, element.computed);
  if (name === undefined) return [];
  const side = element.key.type === 'PrivateIdentifier' ? 'private' : element.static ? 'static' : 'instance';
  const isAccessor = element.type === 'MethodDefinition' && (element.kind === 'get' || element.kind === 'set');
  return (isAccessor ? [element.kind] : ['get', 'set']).map((part) => `${part} ${side} ${name}`);
}

function nameTaken(className: string, { key, computed }: ClassElement, filename: string): CglibError {
  return new CglibError(
    'INVALID_MEMBERS',
    `Cannot add ${staticKey(key, computed)} to ${className} in ${filename}: that name is taken. ` +
      'Choose another, or change the member that has it with advice.',
  );
}
