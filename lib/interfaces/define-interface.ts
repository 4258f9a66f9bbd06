import { checkObject, wrongValue } from '../support/checks.js';
import { checkMemberCount } from '../describe/describe.js';
import { CglibError } from '../support/error.js';
import {
  checkInterfaces,
  implementsInterface,
  interfaceMethods,
  interfacesOn,
  isDefinedInterface,
  registerInterface,
  withParents,
} from '../describe/interfaces.js';
import { memberLabel } from '../support/labels.js';
import { descriptorPart, failAbstract, type MemberKind } from '../describe/method.js';
import { markAbstract } from '../describe/provenance.js';
import { generatedLayersOf } from '../describe/generated-classes.js';
import type { AnyClass, InstanceOfAll, MemberKey, Members } from '../support/types.js';
import { classesOn, isExtendable, parentOf, prototypeOfClass } from '../support/values.js';

/** How an interface declares a member. A `'property'` is a getter and a setter. */
export type InterfaceMemberKind = 'method' | 'getter' | 'setter' | 'property';

/** An interface at run time: a class with no implementation, whose instances are of type `Shape`. */
export type Interface<Shape> = abstract new () => Shape;

/** A kind for every member of `Shape`. Only members that hold a function can be a `'method'`. */
export type InterfaceMembers<Shape> = {
  readonly [Key in keyof Shape]-?: unknown extends Shape[Key]
    ? InterfaceMemberKind
    : NonNullable<Shape[Key]> extends (...args: never) => unknown
      ? InterfaceMemberKind
      : Exclude<InterfaceMemberKind, 'method'>;
};

/** The members of an interface that has no TypeScript type to follow. */
export type UntypedInterface = Record<string | symbol, unknown>;

const KINDS = new Map<unknown, readonly MemberKind[]>([
  ['method', ['method']],
  ['getter', ['getter']],
  ['setter', ['setter']],
  ['property', ['getter', 'setter']],
]);

/**
 * Gives a TypeScript interface a form at run time, for proxies and `instanceof`.
 * `members` lists the members of `Own`; those of `parents` are inherited.
 *
 * @example
 * ```ts
 * import { defineInterface, newProxyInstance } from 'cglib-ts';
 *
 * interface Users {
 *   find(id: number): string;
 * }
 * const Users = defineInterface<Users>('Users', { find: 'method' });
 *
 * console.log(newProxyInstance([Users], () => 'Ann') instanceof Users); // → true
 * ```
 */
export function defineInterface<Own extends object = UntypedInterface>(
  name: string,
  members: InterfaceMembers<NoInfer<Own>>,
  parents?: readonly AnyClass[],
): Interface<Own>;
/** The same, with the types of the parents, so that `members` lists only what the interface adds to them. */
export function defineInterface<Own extends object, const Parents extends readonly AnyClass[]>(
  name: string,
  members: InterfaceMembers<Omit<Own, keyof InstanceOfAll<Parents>>>,
  parents: Parents,
): Interface<Own & InstanceOfAll<Parents>>;
export function defineInterface(name: string, members: object, parents: readonly AnyClass[] = []): AnyClass {
  if (typeof name !== 'string') throw wrongValue('The name of an interface', 'a string', name, 'INVALID_INTERFACE');
  checkObject(members, `The member list of ${name}`, 'INVALID_INTERFACE');
  const checkedParents = checkInterfaces(parents);
  const type = createInterfaceClass(name);
  const keys = Reflect.ownKeys(members);
  checkMemberCount(keys.length, type);
  for (const key of keys) declareMember(type, key, (members as Members)[key]);
  registerInterface(type, checkedParents);
  // Reports a member that disagrees with a parent now, not at the first proxy.
  interfaceMethods([type]);
  return type;
}

/** The interfaces that a class or an object implements: in the order given, each before its parents, inherited last. */
export function getInterfaces(classOrObject: object): AnyClass[] {
  checkObject(classOrObject, 'The argument of getInterfaces()');
  const prototype = isExtendable(classOrObject) ? prototypeOfClass(classOrObject) : parentOf(classOrObject);
  const extended = classesOn(prototype).filter(isDefinedInterface);
  const declared = generatedLayersOf(classOrObject).flatMap((layer) => layer.interfaces);
  const all = withParents([...declared, ...extended, ...interfacesOn(prototype)]);
  return [...all].filter((type) => type !== classOrObject);
}

function createInterfaceClass(name: string): AnyClass {
  const type = class {
    static [Symbol.hasInstance](value: unknown): boolean {
      return Function.prototype[Symbol.hasInstance].call(this, value) || implementsInterface(value, this);
    }
  };
  return Object.defineProperty(type, 'name', { value: name });
}

function declareMember(declaringClass: AnyClass, name: MemberKey, declared: unknown): void {
  const member = { declaringClass, name };
  const kinds = KINDS.get(declared);
  if (!kinds) {
    const expected = "'method', 'getter', 'setter' or 'property'";
    throw wrongValue(`The kind of ${memberLabel(member)}`, expected, declared, 'INVALID_INTERFACE');
  }
  if (name === 'constructor') {
    throw new CglibError('INVALID_INTERFACE', `${memberLabel(member)} cannot be an interface member. Rename it.`);
  }
  const descriptor: PropertyDescriptor = { configurable: true, ...(declared === 'method' && { writable: true }) };
  for (const kind of kinds) {
    const unimplemented = (): never => failAbstract(member);
    Object.defineProperty(unimplemented, 'name', { value: String(name) });
    Object.defineProperty(unimplemented, 'length', { value: kind === 'setter' ? 1 : 0 });
    markAbstract(unimplemented);
    descriptor[descriptorPart(kind)] = unimplemented;
  }
  Object.defineProperty(prototypeOfClass(declaringClass), name, descriptor);
}
