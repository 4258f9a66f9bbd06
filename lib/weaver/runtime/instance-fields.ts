import { annotationsOfClass, markingCount } from '../../aop/decorators/annotation-store.js';
import { InstanceMembers } from '../../describe/instance-members.js';
import type { Method } from '../../describe/method.js';
import type { AnyClass, AnyFunction, MemberKey } from '../../support/types.js';
import { classOfPrototype, parentOf, prototypeOfClass } from '../../support/values.js';

/** Describes the function-valued fields that one woven class sets on its instances, and on those of its subclasses. */
export class InstanceFields {
  readonly #type: AnyClass;
  readonly #prototype: object;
  readonly #own: InstanceMembers;
  /** By the prototype of a subclass. `markings` is what `markingCount()` gave when the choice was made. */
  readonly #ofSubclasses = new WeakMap<object, { readonly members: InstanceMembers; readonly markings: number }>();

  constructor(type: AnyClass) {
    this.#type = type;
    this.#prototype = prototypeOfClass(type);
    this.#own = new InstanceMembers(type, this.#prototype);
  }

  describe(instance: object, name: MemberKey, value: AnyFunction): Method {
    const members = this.#membersFor(parentOf(instance));
    // A function that hides an inherited method may count as that method.
    const hiding = name in this.#prototype && members.at(instance, name, { value, enumerable: true }).at(0);
    return hiding || members.describe(name, 'field', value);
  }

  /**
   * A mark on a subclass covers the fields that it inherits, so such a subclass gets Methods of its own. Other subclasses
   * share this class's, which therefore keep none of them alive.
   */
  #membersFor(prototype: object | null): InstanceMembers {
    if (!prototype || prototype === this.#prototype) return this.#own;
    const known = this.#ofSubclasses.get(prototype);
    if (known?.markings === markingCount()) return known.members;
    const subclass = classOfPrototype(prototype);
    const inherited = annotationsOfClass(this.#type);
    const isMarked = subclass && annotationsOfClass(subclass).some((marking) => !inherited.includes(marking));
    let members = known?.members ?? this.#own;
    if (isMarked && members === this.#own) members = new InstanceMembers(this.#type, prototype);
    this.#ofSubclasses.set(prototype, { members, markings: markingCount() });
    return members;
  }
}
