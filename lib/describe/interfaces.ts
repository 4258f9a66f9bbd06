// Which members a list of interfaces declares, and which prototypes implement an interface.
import { checkList, wrongValue } from '../support/checks.js';
import { checkMemberCount, describeClass, type Description } from './describe.js';
import { CglibError } from '../support/error.js';
import { classLabel, memberLabel } from '../support/labels.js';
import { isAccessor, methodOf, withFacts, type Method } from './method.js';
import { emptySuperclass } from './user-class.js';
import { sharedState } from '../support/shared-state.js';
import type { AnyClass, MemberKey } from '../support/types.js';
import {
  chainOf,
  classOfPrototype,
  isExtendable,
  isNative,
  isObject,
  ownValue,
  parentOf,
  prototypeOfClass,
} from '../support/values.js';

const MAX_INTERFACES = 65_535;

const definedInterfaces = sharedState('defined interfaces', () => new WeakSet<AnyClass>());
/** From a prototype to the interfaces that it declares, their parents included. */
const implemented = sharedState('implemented interfaces', () => new WeakMap<object, ReadonlySet<AnyClass>>());

export function registerInterface(type: AnyClass, parents: readonly AnyClass[]): void {
  definedInterfaces.add(type);
  declareImplements(prototypeOfClass(type), parents);
}

export function isDefinedInterface(type: AnyClass): boolean {
  return definedInterfaces.has(type);
}

export function declareImplements(prototype: object, interfaces: readonly AnyClass[]): void {
  if (interfaces.length > 0) implemented.set(prototype, withParents(interfaces));
}

/** The interfaces declared anywhere on a prototype chain. */
export function interfacesOn(prototype: object | null): AnyClass[] {
  const interfaces: AnyClass[] = [];
  for (let holder = prototype; holder !== null; holder = parentOf(holder)) {
    implemented.get(holder)?.forEach((type) => interfaces.push(type));
  }
  return interfaces;
}

/** Whether the value's prototype chain declares the interface, as opposed to extending it. */
export function implementsInterface(value: unknown, type: AnyClass): boolean {
  return isObject(value) && chainOf(parentOf(value)).some((holder) => implemented.get(holder)?.has(type));
}

export function withParents(interfaces: readonly AnyClass[]): Set<AnyClass> {
  const all = new Set<AnyClass>();
  for (const type of interfaces) {
    all.add(type);
    for (const parent of interfacesOn(prototypeOfClass(type))) all.add(parent);
  }
  return all;
}

/** What a cache path needs to tell one list of interfaces from another, or from itself after a patch. */
export function interfacePath(interfaces: readonly AnyClass[]): (AnyClass | Description)[] {
  return interfaces.length === 0 ? [] : [...interfaces, ...Array.from(withParents(interfaces), describeClass)];
}

export function checkInterfaces(interfaces: readonly AnyClass[]): AnyClass[] {
  if (Array.isArray(interfaces) && interfaces.length > MAX_INTERFACES) {
    throw new CglibError(
      'TOO_MANY_INTERFACES',
      `A class can have ${MAX_INTERFACES} interfaces, but ${interfaces.length} were given. Use several proxies.`,
    );
  }
  const list = checkList<AnyClass>(interfaces, 'The list of interfaces', 'INVALID_INTERFACE');
  const seen = new Set<AnyClass>();
  for (const type of list) {
    if (!isExtendable(type)) {
      throw wrongValue('An interface', 'a class or a result of defineInterface()', type, 'INVALID_INTERFACE');
    }
    if (seen.has(type)) {
      throw new CglibError('INVALID_INTERFACE', `The interface ${classLabel(type)} is listed twice. List it once.`);
    }
    seen.add(type);
  }
  return list;
}

/**
 * The members that `interfaces` add to `existing`, as abstract methods. Of several that declare one member,
 * the first is its declaring class.
 */
export function interfaceMethods(interfaces: readonly AnyClass[], existing: readonly Method[] = []): Method[] {
  if (interfaces.length === 0) return [];
  const byName = groupByName(existing);
  const added: Method[] = [];
  for (const type of withParents(interfaces)) {
    for (const method of [...describeClass(type).methods, ...builtInState(type)]) {
      const sameName = byName.get(method.name) ?? [];
      checkAgreement(sameName[0], method);
      if (sameName.some(({ kind }) => kind === method.kind)) continue;
      byName.set(method.name, [...sameName, method]);
      added.push(method.isAbstract ? method : withFacts(method, { isAbstract: true }));
      checkMemberCount(existing.length + added.length, type);
    }
  }
  return added;
}

/**
 * A built-in keeps an array's `length` and an error's `message` on each instance, and a default on its prototype.
 * A proxy would go on answering with that default, so to an interface they are properties.
 */
function builtInState(type: AnyClass): Method[] {
  const owner = prototypeOfClass(type);
  return ['length', 'message'].flatMap((name) => {
    const holder = chainOf(owner).find((candidate) => Object.hasOwn(candidate, name));
    const declaringClass = holder && ownValue(holder, name) !== undefined && classOfPrototype(holder);
    if (!declaringClass || !isNative(declaringClass)) return [];
    return [methodOf(name, 'getter', declaringClass, { owner }), methodOf(name, 'setter', declaringClass, { owner })];
  });
}

/** A name has two entries when it is a getter and a setter. */
export function groupByName(methods: readonly Method[]): Map<MemberKey, Method[]> {
  const byName = new Map<MemberKey, Method[]>();
  for (const method of methods) byName.set(method.name, [...(byName.get(method.name) ?? []), method]);
  return byName;
}

function checkAgreement(first: Method | undefined, second: Method): void {
  if (!first || isAccessor(first) === isAccessor(second)) return;
  throw new CglibError(
    'INVALID_INTERFACE',
    `${memberLabel(first)} is a ${first.kind}, but ${memberLabel(second)} is a ${second.kind}. ` +
      'One object cannot have both: rename one, or use two proxies.',
  );
}

/** An object has one prototype chain, so `instanceof` can hold for only one interface that is a real class. */
export function superclassForInterfaces(interfaces: readonly AnyClass[], members?: PropertyDescriptorMap): AnyClass {
  const parent = [...withParents(interfaces)].find((type) => !isDefinedInterface(type)) ?? Object;
  const prototype = prototypeOfClass(parent);
  return emptySuperclass(parent, members ? (Object.create(prototype, members) as object) : prototype);
}
