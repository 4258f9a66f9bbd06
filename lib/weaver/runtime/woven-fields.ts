import { FieldJoinPoint } from '../../aop/engine/field-join-point.js';
import { hasRequirements, requirementsOf } from '../../aop/required/requirements.js';
import { holdsMember } from '../../describe/find-members.js';
import { InstanceMembers } from '../../describe/instance-members.js';
import { createMethod, type Method } from '../../describe/method.js';
import { loaderOf } from '../../load/class-loader.js';
import type { AnyFunction, MemberKey } from '../../support/types.js';
import { chainOf, nameOf, ownValue } from '../../support/values.js';
import { InstanceFields } from './instance-fields.js';
import { canTakeAdvice, isPrivateName } from './replaceable.js';
import type { Change, WovenAdvisor } from './selection.js';
import { WovenMember, type MemberOwner } from './woven-member.js';

type Field = WovenMember<FieldJoinPoint>;

const createJoinPoint = (method: Method): FieldJoinPoint => new FieldJoinPoint(method, loaderOf());

/** Puts advice on the function-valued fields of one woven class, as each is initialised. */
export class WovenFields {
  readonly #owner: MemberOwner;
  readonly #onInstances: InstanceFields;
  readonly #onClass: InstanceMembers;
  /** `null` for a field that no advisor matches. It is asked about again when it is next set after one was added. */
  readonly #fields = new Map<Method, Field | null>();

  constructor(owner: MemberOwner) {
    const { type } = owner.record;
    this.#owner = owner;
    this.#onInstances = new InstanceFields(type);
    this.#onClass = new InstanceMembers(type, type);
  }

  /** The fields that have been wrapped. */
  get members(): Field[] {
    return [...this.#fields.values()].filter((field) => field !== null);
  }

  /** Gives the function that the field is to hold. */
  advise(holder: object, name: MemberKey, original: AnyFunction): AnyFunction {
    // A call such as `defineModel(() => …)` may have given a class.
    if (!holdsMember(holder, name, original)) return original;
    const method = this.#methodOf(holder, name, original);
    let field = this.#fields.get(method);
    if (field === undefined) {
      field = new WovenMember(method, this.#owner, createJoinPoint);
      field.planAdding(this.#owner.currentAdvisors())?.();
      this.#fields.set(method, (field = field.holder ? field : null));
    }
    return field?.mayBeAdvised() ? this.#wrap(holder, field, original) : original;
  }

  /** A function that is written elsewhere may be a dependency, such as an HTTP client. So only a required mark brings it advice. */
  adviseIfCovered(holder: object, name: MemberKey, original: AnyFunction): AnyFunction {
    if (!hasRequirements() || !holdsMember(holder, name, original)) return original;
    const method = this.#methodOf(holder, name, original);
    // A bound copy of a method calls that method, with its advice.
    if (method.kind === 'method' && nameOf(original) === `bound ${String(name)}`) return original;
    const isCovered = requirementsOf(method).some(({ traits }) => method.isAsync || !traits.isForPromises);
    return isCovered ? this.advise(holder, name, original) : original;
  }

  /** A class is made only once, so its own public fields are replaced where they stand, like its methods. */
  planAdding(added: readonly WovenAdvisor[]): Change {
    const { type, plainStatics } = this.#owner.record;
    const replacements = [...new Map(plainStatics)].flatMap(([name, written]) => {
      const value = isPrivateName(name) ? written : ownValue(type, name);
      // What the program has put there since is left alone. A stand-in of `instrument` inherits from what it wraps.
      if (!holdsMember(type, name, value) || !chainOf(value).includes(written)) return [];
      const method = this.#methodOf(type, name, value);
      if (this.#fields.get(method) || !canTakeAdvice(method, added)) return [];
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

  #wrap(holder: object, field: Field, original: AnyFunction): AnyFunction {
    if (holder !== this.#owner.record.type) return field.holder!.wrap(holder, original);
    // `inspectClass` reads a static field's parameters from the function that it holds.
    const shownAs = createMethod(field.method, { owner: holder, implementation: original });
    return field.holder!.wrap(holder, original, shownAs);
  }

  #methodOf(holder: object, name: MemberKey, original: AnyFunction): Method {
    return holder === this.#owner.record.type
      ? this.#onClass.describe(name, 'field', original)
      : this.#onInstances.describe(holder, name, original);
  }
}
