import { failReadOnly, isBoundOverride } from '../../bind/fields.js';
import { holdsMember } from '../../describe/find-members.js';
import type { Binder } from '../../describe/generated-classes.js';
import { InstanceMembers } from '../../describe/instance-members.js';
import type { Method } from '../../describe/method.js';
import type { ClassMaker } from '../../load/load-class.js';
import type { HotCompiler } from '../../plan/plan.js';
import type { AnyClass, Constructor, MemberKey } from '../../support/types.js';
import { isReplaceable, ownKeysOf, ownValue, prototypeOfClass } from '../../support/values.js';
import type { CheckedAdvisor } from '../advisors/advisors.js';
import { keepsListener, namesField } from '../advisors/listener-fields.js';
import { FieldJoinPoint } from '../engine/field-join-point.js';
import { requirementsOf } from '../required/requirements.js';

/** The binder of a class from `advise`. Its methods hold their advice already, which leaves the fields. */
export class AdviceBinder implements Binder {
  readonly constructs = true;
  readonly advisors: readonly CheckedAdvisor[];
  readonly type: AnyClass;
  readonly #superclass: AnyClass;
  readonly #compiler: HotCompiler;
  #members: InstanceMembers | undefined;
  readonly #joinPoints = new Map<Method, FieldJoinPoint | undefined>();
  /** A constructor can return an older instance, whose fields must not be advised twice. */
  readonly #withFields = new WeakSet<object>();

  constructor(makeClass: ClassMaker, superclass: AnyClass, advisors: readonly CheckedAdvisor[], compiler: HotCompiler) {
    this.advisors = advisors;
    this.#compiler = compiler;
    this.#superclass = superclass;
    this.type = makeClass(this);
  }

  /** A class does not declare its fields at run time, so they are looked for on each new instance. */
  construct(newTarget: AnyClass, args: unknown[]): object {
    const instance = Reflect.construct(this.#superclass as Constructor, args, newTarget) as object;
    const names = ownKeysOf(instance);
    for (let index = 0; index < names.length; index++) {
      if (typeof ownValue(instance, names[index]) === 'function') return this.#adviseFields(instance, names);
    }
    return instance;
  }

  #adviseFields(instance: object, names: readonly MemberKey[]): object {
    const isOurs = Object.prototype.isPrototypeOf.call(prototypeOfClass(this.type), instance);
    if (!isOurs || this.#withFields.has(instance)) return instance;
    this.#withFields.add(instance);
    const members = (this.#members ??= new InstanceMembers(this.#superclass, prototypeOfClass(this.#superclass)));
    for (const name of names) {
      const original = ownValue(instance, name);
      if (!holdsMember(instance, name, original) || isBoundOverride(instance, name, original)) continue;
      const joinPoint = this.#joinPointOf(members.at(instance, name, { value: original, enumerable: true })[0]);
      if (!joinPoint || keepsListener(instance, joinPoint.method, joinPoint.ownAdvisors())) continue;
      if (isReplaceable(instance, name))
        Object.defineProperty(instance, name, { value: joinPoint.wrap(instance, original) });
      else if (namesField(joinPoint.ownAdvisors(), joinPoint.method) || requirementsOf(joinPoint.method).length > 0)
        failReadOnly(joinPoint.method);
    }
    return instance;
  }

  #joinPointOf(method: Method): FieldJoinPoint | undefined {
    if (!this.#joinPoints.has(method)) {
      const matched = this.advisors.filter((advisor) => advisor.matches(method));
      const joinPoint =
        matched.length > 0 ? new FieldJoinPoint(method, this.#compiler).setAdvisors(matched) : undefined;
      this.#joinPoints.set(method, joinPoint);
    }
    return this.#joinPoints.get(method);
  }
}
