// The first stage: a prototype chain becomes Method records. Only descriptors are read, so no user code runs.
import { CglibError } from '../support/error.js';
import { classLabel } from '../support/labels.js';
import type { AnyClass } from '../support/types.js';
import { chainOf, isRootPrototype, parentOf } from '../support/values.js';
import { findMembers } from './find-members.js';
import { contextOf, type Method } from './method.js';

const MAX_MEMBERS = 65_535;

/** One object stands for one state of a prototype chain, so a cache can be keyed by it. */
export interface Description {
  readonly methods: readonly Method[];
}

/** What one object of a prototype chain held: each key, followed by its function or its getter and setter. */
interface Snapshot {
  readonly holder: object;
  readonly contents: readonly unknown[];
}

const NO_MEMBERS: Description = { methods: [] };
/** By prototype and then by class, because constructors can share a prototype, as those of decimal.js do. */
const described = new WeakMap<object, WeakMap<AnyClass, { chain: readonly Snapshot[]; description: Description }>>();

export function describeClass(type: AnyClass): Description {
  return describePrototype(type.prototype as object, type);
}

/** `type` stands in as the declaring class until the chain names one. */
export function describePrototype(prototype: object | null, type: AnyClass): Description {
  if (prototype === null) return NO_MEMBERS;
  let byClass = described.get(prototype);
  if (!byClass) described.set(prototype, (byClass = new WeakMap()));
  const known = byClass.get(type);
  // Prototypes can be patched at any time, so a known description is checked before it is reused.
  if (known && isUnchanged(prototype, known.chain)) return known.description;
  const chain: Snapshot[] = [];
  const methods = findMethods(prototype, type, chain);
  const description = known && areSame(known.description.methods, methods) ? known.description : { methods };
  byClass.set(type, { chain, description });
  return description;
}

export function checkMemberCount(count: number, type: AnyClass): void {
  if (count <= MAX_MEMBERS) return;
  throw new CglibError(
    'TOO_MANY_MEMBERS',
    `${classLabel(type)} has more than ${MAX_MEMBERS} methods, getters and setters. Split it into smaller classes.`,
  );
}

/** Fills `snapshots` from the descriptors that the finder reads anyway. */
function findMethods(prototype: object, type: AnyClass, snapshots: Snapshot[]): Method[] {
  const chain = chainOf(prototype).filter((holder) => !isRootPrototype(holder));
  const contents = chain.map((): unknown[] => []);
  const properties = findMembers(chain, type, (holder, name) => {
    const descriptor = Object.getOwnPropertyDescriptor(holder, name);
    contents[chain.indexOf(holder)].push(name, firstFunctionIn(descriptor), descriptor?.set);
    return descriptor;
  });
  // A copy has no room to grow, which it would never use.
  chain.forEach((holder, index) => snapshots.push({ holder, contents: contents[index].slice() }));
  const methods: Method[] = [];
  for (let index = 0; index < properties.length; index++) methods.push(...properties[index].methods);
  checkMemberCount(methods.length, type);
  return methods;
}

function firstFunctionIn(descriptor: PropertyDescriptor | undefined): unknown {
  return typeof descriptor?.value === 'function' ? descriptor.value : descriptor?.get;
}

/** This runs for every object that is proxied, so it builds nothing. */
function isUnchanged(prototype: object, chain: readonly Snapshot[]): boolean {
  let current: object | null = prototype;
  for (const { holder, contents } of chain) {
    if (current !== holder) return false;
    const names = Reflect.ownKeys(holder);
    if (names.length * 3 !== contents.length) return false;
    for (let index = 0; index < names.length; index++) {
      const descriptor = Object.getOwnPropertyDescriptor(holder, names[index]);
      const at = index * 3;
      if (names[index] !== contents[at] || firstFunctionIn(descriptor) !== contents[at + 1]) return false;
      if (descriptor?.set !== contents[at + 2]) return false;
    }
    current = parentOf(holder);
  }
  return current === null || isRootPrototype(current);
}

/** Data that was put on a prototype, or a change to a hidden member, is no reason for a new class. */
function areSame(before: readonly Method[], now: readonly Method[]): boolean {
  return (
    before.length === now.length &&
    before.every((method, index) => {
      const other = now[index];
      return (
        contextOf(other).implementation === contextOf(method).implementation &&
        other.name === method.name &&
        other.kind === method.kind &&
        other.declaringClass === method.declaringClass
      );
    })
  );
}
