// The members that instances hold themselves, which no class declares at run time.
import type { AnyClass, AnyFunction, MemberKey } from '../support/types.js';
import { ownValue } from '../support/values.js';
import { classDeclaring, membersAt } from './find-members.js';
import { createMethod, traitsOf, type MemberKind, type Method } from './method.js';
import { userClassOf } from './user-class.js';

/** For instances that are used as dictionaries, and so bring ever new names. */
const MAX_KNOWN_NAMES = 4096;

/**
 * Describes the own members of one class's instances. Each gets one Method however many instances there are, so that
 * pointcuts are asked once. That Method therefore holds no instance's function.
 */
export class InstanceMembers {
  readonly #type: AnyClass;
  readonly #owner: object | null;
  readonly #known = new Map<MemberKey, Method[]>();

  /** `owner` is the instances' prototype, or the class itself for its static fields. */
  constructor(type: AnyClass, owner: object | null) {
    this.#type = userClassOf(type);
    this.#owner = owner;
  }

  /** The members in one of the instance's own properties. */
  at(instance: object, name: MemberKey, descriptor: PropertyDescriptor | undefined): readonly Method[] {
    return membersAt({ object: instance, isInstance: true, describe: this.describe }, name, descriptor);
  }

  readonly describe = (name: MemberKey, kind: MemberKind, fn: AnyFunction | undefined, hiddenIn?: object): Method => {
    const { length, isAsync, isGenerator } = traitsOf(hiddenIn ? (ownValue(hiddenIn, name) as AnyFunction) : fn);
    const declaringClass = hiddenIn ? classDeclaring(hiddenIn, name, this.#type) : this.#type;
    const known = this.#known.get(name) ?? [];
    for (const method of known) {
      const hasSameTraits =
        method.length === length && method.isAsync === isAsync && method.isGenerator === isGenerator;
      if (hasSameTraits && method.kind === kind && method.declaringClass === declaringClass) return method;
    }
    const facts = { name, kind, declaringClass, length, isAsync, isGenerator, isAbstract: false };
    const method = createMethod(facts, { owner: this.#owner });
    if (this.#known.size < MAX_KNOWN_NAMES) this.#known.set(name, [...known, method]);
    return method;
  };
}
