// What a record says about the source: the list of nested functions, and where members were written.
import type { AnyNode, Class } from 'acorn';
import { elementsOf, staticKey, type ClassElement } from '../../inspect/class-syntax.js';
import type { MemberKind } from '../../describe/method.js';
import { CLASS_LOCATION, locationKey, type ClassRecord, type NestedEntry } from '../protocol.js';
import type { FoundFunction } from './find-functions.js';
import type { NestedFunction } from './find-nested.js';
import type { FunctionFields } from './function-fields.js';
import { lengthOf } from './parameters.js';
import { baseNameOf, type Locator } from './source-lines.js';

type Locations = NonNullable<ClassRecord['locations']>;

const KINDS = { method: 'method', get: 'getter', set: 'setter', constructor: 'constructor' } as const;

export function nestedEntry(found: NestedFunction, locate: Locator): NestedEntry {
  const { node, name, isInner } = found;
  return [shownName(found, locate), lengthOf(node), node.async, name !== undefined, isInner];
}

export function classLocations(node: Class, fields: FunctionFields, locate: Locator): Locations {
  const declared = elementsOf(node).flatMap((element) => {
    const name = staticKey(element.key, element.computed);
    return name === undefined ? [] : [[locationKey(kindOf(element), name, element.static), element.key] as const];
  });
  const members: (readonly [string, AnyNode])[] = [
    [CLASS_LOCATION, node.body],
    ...declared,
    ...[...fields.assigned, ...fields.described].map(
      ({ name, value }) => [locationKey('field', name, false), value!] as const,
    ),
    ...fields.assignedStatic.map(({ name, value }) => [locationKey('field', name, true), value!] as const),
  ];
  return Object.fromEntries(members.map(([key, { start }]) => [key, locate(start)]));
}

/** The nested functions have the places that follow those of the top-level ones. */
export function functionLocations(
  functions: readonly FoundFunction[],
  nested: readonly NestedFunction[],
  locate: Locator,
): Locations {
  return Object.fromEntries([
    ...functions.map(({ name, node }) => [locationKey('function', name, false), locate(node.start)] as const),
    ...nested.map((found, index) => [functions.length + index, locate(startOfNested(found))] as const),
  ]);
}

export function unreachedEntries(
  all: readonly NestedFunction[],
  locate: Locator,
): NonNullable<ClassRecord['unreached']> {
  return all.flatMap((found) =>
    found.obstacle ? [[shownName(found, locate), locate(startOfNested(found)), found.obstacle] as const] : [],
  );
}

function kindOf(element: ClassElement): MemberKind {
  return element.type === 'MethodDefinition' ? KINDS[element.kind] : 'field';
}

function shownName(found: NestedFunction, locate: Locator): string {
  if (found.name !== undefined) return found.name;
  const [file, line] = locate(startOfNested(found));
  return `${baseNameOf(file)}:${line}`;
}

/** A method's function starts at its parameters, for which source maps often have no entry. */
function startOfNested({ node, parent }: NestedFunction): number {
  return parent.type === 'Property' && (parent.method || parent.kind !== 'init') ? parent.key.start : node.start;
}
