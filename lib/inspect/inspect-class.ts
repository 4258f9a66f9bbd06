import { generatedClassOf } from '../describe/generated-classes.js';
import { wrongValue } from '../support/checks.js';
import { describePrototype } from '../describe/describe.js';
import { DECLARED_KINDS, contextOf, functionIn } from '../describe/method.js';
import { isStub } from '../describe/provenance.js';
import type { AnyClass, MemberKey } from '../support/types.js';
import {
  chainOf,
  classOfPrototype,
  findDescriptor,
  isCallableMember,
  isConstructor,
  isObject,
  isRootPrototype,
  ownValue,
} from '../support/values.js';
import { ClassSource } from './class-source.js';
import { liveParameters } from './function-source.js';
import type { InspectedMember } from './inspected-member.js';
import { privateFields, publicFields } from './instance-fields.js';

/**
 * Lists the members of a class and of its superclasses, and says what can intercept each. It reads property descriptors
 * and source text, and runs none of the class's code.
 *
 * @example
 * ```ts
 * import { inspectClass } from 'cglib-ts/inspect';
 *
 * class Cart {
 *   add(item: string) {}
 *   onClick = () => this.#save();
 *   #save() {}
 * }
 *
 * for (const { name, reach } of inspectClass(Cart)) console.log(name, reach);
 * // → add enhancer
 * // → onClick fields
 * // → #save weaver
 * ```
 */
export function inspectClass(type: AnyClass): InspectedMember[] {
  if (!isConstructor(type))
    throw wrongValue('The class to inspect', 'a class or a constructor function', type, 'NOT_A_CLASS');
  // A bound class has no prototype and no source.
  const prototype = isObject(type.prototype) ? type.prototype : null;
  const inherited = describePrototype(prototype, type).methods.map((method): InspectedMember => ({
    name: method.name,
    kind: method.kind,
    isStatic: false,
    isPrivate: false,
    parameters: liveParameters(contextOf(method).implementation!),
    reach: 'enhancer',
  }));
  const sources = classesOf(type, prototype).flatMap((owner) => ClassSource.of(owner, prototype) ?? []);
  return [
    ...inherited,
    ...publicFields(sources, prototype),
    ...staticMembers(type, sources),
    ...sources.flatMap((source) => [...source.privateMethods, ...privateFields(source)]),
  ];
}

/**
 * The names of the public instance fields that hold functions, for an Enhancer's `setFields`.
 *
 * @example
 * ```ts
 * import { functionFields } from 'cglib-ts/inspect';
 *
 * class Button {
 *   label = 'Save';
 *   onClick = () => {};
 * }
 *
 * console.log(functionFields(Button)); // → [ 'onClick' ]
 * ```
 */
export function functionFields(type: AnyClass): (string | symbol)[] {
  return inspectClass(type).flatMap(({ name, reach }) => (reach === 'fields' ? [name] : []));
}

/** In the order in which their constructors set fields, so that the last assignment wins. */
function classesOf(type: AnyClass, prototype: object | null): AnyClass[] {
  const named = chainOf(prototype).flatMap((holder) =>
    isRootPrototype(holder) ? [] : (classOfPrototype(holder) ?? []),
  );
  return [...new Set([type, ...named])].filter((owner) => !generatedClassOf(owner)).reverse();
}

function staticMembers(type: AnyClass, sources: readonly ClassSource[]): InspectedMember[] {
  const declared = sources.flatMap(({ fields }) => fields.filter(({ isStatic }) => isStatic));
  const fields = new Set<MemberKey>(declared.map(({ name }) => name));
  const holders = chainOf(type).filter((holder) => isObject(ownValue(holder, 'prototype')));
  const names = new Set<MemberKey>(holders.flatMap((holder) => Reflect.ownKeys(holder)));
  return [...names].flatMap((name) =>
    DECLARED_KINDS.flatMap((kind): InspectedMember[] => {
      const descriptor = findDescriptor(type, name)!;
      const fn = functionIn(descriptor, kind);
      if (!isCallableMember(name, fn) || isStub(fn)) return [];
      // A subclass may have put a method, which is not enumerable, in the field's place.
      const isField = fields.has(name) && descriptor.enumerable;
      const parameters = liveParameters(fn);
      return [{ name, kind: isField ? 'field' : kind, isStatic: true, isPrivate: false, parameters, reach: 'weaver' }];
    }),
  );
}
