import { ignoresThis } from '../../bind/fields.js';
import type { ClassLoader } from '../../load/class-loader.js';
import { contextOf, descriptorPart, functionIn, type Method } from '../../describe/method.js';
import type { AnyFunction, MemberKey } from '../../support/types.js';
import { findDescriptor } from '../../support/values.js';
import type { CheckedAdvisor } from '../advisors/advisors.js';
import type { FoundProperty } from './find-properties.js';
import { exportSlot } from './getter-exports.js';
import { InPlaceMember } from './in-place-member.js';
import type { Slot } from './slot.js';

/** For each member of a patch, the advisors that have matched it. */
export type Selection = readonly (readonly CheckedAdvisor[])[];

const PARTS = ['value', 'get', 'set'] as const;

/** Patches that were removed while another lay over them, by a function that each left behind. */
const buried = new WeakMap<object, PropertyPatch>();
/** The stand-ins that lead to an inherited member. */
const overrides = new WeakSet<object>();

/** The stand-ins in one property, and what it takes to put the property back. */
export class PropertyPatch {
  readonly owner: object;
  readonly name: MemberKey;
  readonly members: readonly InPlaceMember[];
  /** Whether calls go on to a member that the owner inherits. */
  readonly isOverride: boolean;
  selection: Selection = [];
  /** `undefined` where the owner only inherited the property. */
  readonly #before: PropertyDescriptor | undefined;
  #after: PropertyDescriptor | undefined;

  constructor({ owner, name, methods }: FoundProperty, loader: ClassLoader | undefined) {
    this.owner = owner;
    this.name = name;
    const before = (this.#before = this.#current());
    this.isOverride = !before || overrides.has((before.value ?? before.get ?? before.set) as object);
    this.members = methods.map((method) => new InPlaceMember(method, this.#slotOf(method), loader));
  }

  /** Where somebody has patched over the stand-ins, they stay in the call's way and only pass it on. */
  remove(): void {
    for (const member of this.members) member.setAdvisors([]);
    if (this.#restore()) return;
    for (const part of PARTS) {
      const standIn = this.#after?.[part] as object | undefined;
      if (standIn && standIn !== this.#before?.[part]) buried.set(standIn, this);
    }
  }

  #restore(): boolean {
    const [current, before, after] = [this.#current(), this.#before, this.#after];
    if (!current || !after || PARTS.some((part) => current[part] !== after[part])) return false;
    if (!before) return Reflect.deleteProperty(this.owner, this.name);
    const functions = 'value' in before ? { value: before.value as unknown } : { get: before.get, set: before.set };
    if (!Reflect.defineProperty(this.owner, this.name, functions)) return false;
    for (const part of PARTS) {
      const uncovered = buried.get(before[part] as object);
      if (uncovered) uncovered.#restore();
    }
    return true;
  }

  #slotOf(method: Method): Slot {
    const { owner, name } = this;
    const { kind } = method;
    if (kind === 'field' && this.#before?.get)
      return exportSlot(owner, this.#before.get, (get) => this.#define('get', get));
    return {
      heir: this.#before ? undefined : owner,
      target: kind === 'field' && ignoresThis(contextOf(method).implementation!) ? owner : undefined,
      read: () => functionIn(findDescriptor(owner, name), kind),
      write: (standIn) => {
        if (this.isOverride) overrides.add(standIn);
        return this.#define(descriptorPart(kind), standIn);
      },
    };
  }

  #define(part: (typeof PARTS)[number], fn: AnyFunction): boolean {
    const { owner, name } = this;
    const change = part === 'value' ? { value: fn } : { [part]: fn };
    const descriptor = Object.hasOwn(owner, name)
      ? change
      : { ...findDescriptor(owner, name), enumerable: false, configurable: true, ...change };
    if (!Reflect.defineProperty(owner, name, descriptor)) return false;
    const after = (this.#after = this.#current());
    // An ES Proxy can say yes and do something else.
    return after?.[part] === fn;
  }

  #current(): PropertyDescriptor | undefined {
    return Object.getOwnPropertyDescriptor(this.owner, this.name);
  }
}
