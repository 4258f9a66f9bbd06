import { FieldJoinPoint } from '../../aop/engine/field-join-point.js';
import { InstanceMembers } from '../../describe/instance-members.js';
import { createMethod, type Method } from '../../describe/method.js';
import { loaderOf } from '../../load/class-loader.js';
import type { AnyFunction, MemberKey } from '../../support/types.js';
import { chainOf, isFunction, ownValue, prototypeOfClass } from '../../support/values.js';
import { isOutOfReach } from './replaceable.js';
import type { Change, WovenAdvisor } from './selection.js';
import { WovenMember, type MemberOwner } from './woven-member.js';

type Field = WovenMember<FieldJoinPoint>;

const createJoinPoint = (method: Method): FieldJoinPoint => new FieldJoinPoint(method, loaderOf());

/** Puts advice on the function-valued fields of one woven class, as each is initialised. */
export class WovenFields {
  readonly #owner: MemberOwner;
  readonly #onInstances: InstanceMembers;
  readonly #onClass: InstanceMembers;
  /** `null` for a field that no advisor matches. It is asked about again when it is next set after one was added. */
  readonly #fields = new Map<Method, Field | null>();

  constructor(owner: MemberOwner) {
    const { type } = owner.record;
    this.#owner = owner;
    this.#onInstances = new InstanceMembers(type, prototypeOfClass(type));
    this.#onClass = new InstanceMembers(type, type);
  }

  /** The fields that have been wrapped. */
  get members(): Field[] {
    return [...this.#fields.values()].filter((field) => field !== null);
  }

  /** Gives the function that the field is to hold. It is not as written if another copy of the package has wrapped it. */
  advise(holder: object, name: MemberKey, original: AnyFunction, isAsWritten: boolean): AnyFunction {
    const method = this.#methodOf(holder, name, original);
    let field = this.#fields.get(method);
    if (field === undefined) {
      field = new WovenMember(method, this.#owner, createJoinPoint);
      field.planAdding(this.#owner.currentAdvisors())?.();
      this.#fields.set(method, (field = field.holder ? field : null));
    }
    return field?.mayBeAdvised() ? this.#wrap(holder, field, original, isAsWritten) : original;
  }

  /** A class is made only once, so its own public fields are replaced where they stand, like its methods. */
  planAdding(added: readonly WovenAdvisor[]): Change {
    const { type, plainStatics, advisedStatics = [] } = this.#owner.record;
    const listed = [...plainStatics, ...advisedStatics];
    const replacements = [...new Set(listed.map(([name]) => name))].flatMap((name) => {
      const value = ownValue(type, name);
      // What the program has put there since is left alone. A wrapper of release 0.1 inherits from what it wraps.
      if (!isFunction(value) || !listed.some(([key, fn]) => key === name && chainOf(value).includes(fn))) return [];
      const method = this.#methodOf(type, name, value);
      if (this.#fields.get(method) || isOutOfReach(method)) return [];
      const field = new WovenMember(method, this.#owner, createJoinPoint);
      const change = field.planAdding(added);
      return change ? { field, change, value } : [];
    });
    return () => {
      for (const [method, field] of this.#fields) {
        // No instance may be left that has the field, and then an advisor that names it has yet to match anything.
        if (field) field.askWhenCalled();
        else this.#fields.delete(method);
      }
      for (const { field, change, value } of replacements) {
        change();
        this.#fields.set(field.method, field);
        Reflect.defineProperty(type, field.method.name, { value: this.#wrap(type, field, value) });
      }
    };
  }

  #wrap(holder: object, field: Field, original: AnyFunction, isAsWritten = false): AnyFunction {
    const { method } = field;
    const { type, plainStatics } = this.#owner.record;
    if (holder !== type) return field.holder!.wrap(holder, original);
    // `inspectClass` reads a static field's parameters from the function that it holds.
    const standIn = field.holder!.wrap(
      holder,
      original,
      createMethod(method, { owner: holder, implementation: original }),
    );
    // Listed, it can be wrapped by other copies in turn. Release 0.1 would do so even with its own wrapper underneath.
    if (isAsWritten || plainStatics.some(([, listed]) => listed === original))
      plainStatics.push([method.name, standIn]);
    return standIn;
  }

  #methodOf(holder: object, name: MemberKey, original: AnyFunction): Method {
    return (holder === this.#owner.record.type ? this.#onClass : this.#onInstances).describe(name, 'field', original);
  }
}
