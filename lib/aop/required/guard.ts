// A guard takes the place of a member that has a required annotation. A chain with the right pass goes straight through
// to the body, so the code here runs only for a call that comes from the user's code.
import { forwarderOf, type SharedCode } from '../../calls/forwarder.js';
import { overrideFor } from '../../calls/stand-in.js';
import { methodOf, traitsOf, type MemberKind, type Method } from '../../describe/method.js';
import { markReplacement, replacementOf, type Replacement } from '../../describe/provenance.js';
import { userClassOf } from '../../describe/user-class.js';
import { loaderOf } from '../../load/class-loader.js';
import { CglibError } from '../../support/error.js';
import { memberLabel } from '../../support/labels.js';
import type { AnyClass, AnyFunction, MemberKey } from '../../support/types.js';
import { chainOf, classOfPrototype, isFunction, isObject, isThenable, nameOf } from '../../support/values.js';
import type { CheckedAdvisor } from '../advisors/advisors.js';
import { markingCount, markingsOnMember, shareMarkings } from '../decorators/annotation-store.js';
import { Callee } from '../engine/callee.js';
import type { StackableLayer } from '../engine/layer.js';
import { MemberJoinPoint } from '../engine/member-join-point.js';
import { onwardFrom, type Checkpoint } from '../engine/onward.js';
import { checkOutsideDecorators } from './outer-check.js';
import { passInView } from './pass.js';
import { isServed, serves, type Requirement } from './requirements.js';
import { weaving } from './weaving.js';

/** The member that a guard stands in front of. */
export interface GuardedMember {
  readonly name: MemberKey;
  readonly kind: MemberKind;
  /** The function that the member holds, or inherits. */
  readonly body: AnyFunction;
  /** The prototype or the class that has the guard. A standard decorator on a method is not told that. */
  readonly holder?: object | undefined;
  /** Set if the holder only inherits the member. Each call then looks for it, as `super` does. */
  readonly inherited?: Method | undefined;
  /** What to call in place of the body, such as the member's own form for `util.promisify`. */
  readonly otherBody?: AnyFunction | undefined;
}

const NONE: readonly never[] = [];

/** The function to put in the member's place. A member that has a guard already gets one that asks for both. */
export function guardFor(member: GuardedMember, added: Requirement): AnyFunction {
  const below = replacementOf(member.body);
  const isSameMember = below instanceof Guard && !member.inherited && below.name === member.name;
  const guard = isSameMember
    ? new Guard({ ...below.member, holder: member.holder ?? below.member.holder }, [added, ...below.requirements])
    : new Guard(member, [added]);
  const fn = functionOf(guard);
  if (!member.inherited) shareMarkings(member.body, fn);
  return fn;
}

export function isGuard(replacement: Replacement | undefined): replacement is Guard {
  return replacement !== undefined && 'asks' in replacement;
}

function functionOf(guard: Guard): AnyFunction {
  const fn = overrideFor(guard.member.body, guard);
  markReplacement(fn, guard);
  return fn;
}

export class Guard implements SharedCode, Replacement, Checkpoint {
  readonly isTiered = false;
  readonly member: GuardedMember;
  readonly name: MemberKey;
  readonly method: Method | undefined;
  readonly original: AnyFunction | undefined;
  readonly requirements: readonly Requirement[];
  /** The requirements, or none once woven advice stands between this guard and a copy of it. */
  asks: readonly Requirement[];
  #woven: AnyFunction | undefined;
  /** What `markingCount()` gave. `undefined` for a copy, which the weaver is not asked about. */
  readonly #madeAt: number | undefined;
  readonly #inherited: Callee | undefined;
  /** By advisor: the advice that this body runs for itself when an override calls it. */
  #ownAdvice: WeakMap<CheckedAdvisor, MemberJoinPoint> | undefined;

  constructor(member: GuardedMember, requirements: readonly Requirement[], isCopy = false) {
    const { name, body, holder, inherited, otherBody } = member;
    this.member = member;
    this.name = name;
    this.method = inherited;
    this.original = otherBody ?? (inherited ? undefined : body);
    this.requirements = this.asks = requirements;
    this.#madeAt = isCopy ? undefined : markingCount();
    this.#inherited = inherited && new Callee(inherited, { child: holder });
  }

  nextFor(receiver: unknown): AnyFunction {
    return this.#woven ?? this.original ?? this.#inherited!.functionFor(receiver)!;
  }

  call(self: unknown, args: unknown[]): unknown {
    const { name } = this;
    const pass = passInView(self, name);
    if (this.#woven) {
      const isServedOutside = this.requirements.some((requirement) => pass.open.includes(requirement));
      return Reflect.apply(isServedOutside ? onwardFrom(this.#woven, self, name, pass) : this.#woven, self, args);
    }
    const admitted = pass.spend(this.asks);
    if (admitted) return Reflect.apply(onwardFrom(this.nextFor(self), self, name, admitted), self, args);
    if (this.takeInWovenAdvice(self)) return this.call(self, args);

    const missing = this.asks.filter((requirement) => !pass.open.includes(requirement));
    const repeatable = missing.filter((it) => it.traits.isPerBody && isServed(it, pass.advisors));
    const refused = missing.find((it) => !repeatable.includes(it) && !this.#isOnlyForPromises(it));
    if (refused) return this.#refuse(self, refused);
    if (repeatable.length > 0) {
      const advisor = pass.advisors.find((it) => serves(it, repeatable[0]))!;
      return this.#adviceOfBody(self, advisor).call(self, args);
    }
    const rest = pass.spend(this.asks.filter((requirement) => !missing.includes(requirement)))!;
    const result = Reflect.apply(onwardFrom(this.nextFor(self), self, name, rest), self, args);
    return isThenable(result) ? Promise.reject(this.#errorFor(self, missing[0], HAS_BEGUN)) : result;
  }

  /** A function that makes this guard's check, and then calls `otherBody`. */
  redirect(otherBody: AnyFunction): AnyFunction {
    const copy = new Guard({ ...this.member, otherBody }, this.requirements, true);
    const fn = forwarderOf(copy);
    markReplacement(fn, copy);
    return fn;
  }

  /** Has the weaver move its advice out to this guard, if that advice lies inside. Says whether it just did. */
  takeInWovenAdvice(receiver: unknown): boolean {
    const madeAt = this.#madeAt;
    const holder = weaving.adviseGuard && madeAt !== undefined && !this.#woven && this.#holderFor(receiver);
    if (!holder) return false;
    const { name, kind, body } = this.member;
    // The weaver's first stand-in would only pass calls on from now, so the copy goes past it.
    const standIn =
      weaving.standInOf?.(holder, name, kind) === body ? (replacementOf(body) as StackableLayer) : undefined;
    const copy = this.#copy(holder, standIn?.ownPlace().original);
    this.#woven = weaving.adviseGuard!(holder, name, kind, copy, madeAt);
    if (!this.#woven) return false;
    this.asks = NONE;
    checkOutsideDecorators(holder, (replacementOf(this.#woven) as StackableLayer).applied, this.requirements);
    return true;
  }

  #copy(holder: object, otherBody?: AnyFunction): AnyFunction {
    return functionOf(new Guard({ ...this.member, holder, otherBody }, this.requirements, true));
  }

  /** Whether the member needs the advice only if it turns out to give a promise. */
  #isOnlyForPromises({ isOnClass, traits }: Requirement): boolean {
    return isOnClass && traits.isForPromises && !traitsOf(this.member.body).isAsync;
  }

  #adviceOfBody(receiver: unknown, advisor: CheckedAdvisor): MemberJoinPoint {
    let point = (this.#ownAdvice ??= new WeakMap()).get(advisor);
    if (!point) {
      const { name, kind, body } = this.member;
      const holder = this.#holderFor(receiver) ?? (receiver as object);
      const method = methodOf(name, kind, classAt(holder) ?? Object, { owner: holder, implementation: body });
      point = new MemberJoinPoint(method, { original: this.#copy(holder) }, loaderOf()).setAdvisors([advisor]);
      this.#ownAdvice.set(advisor, point);
    }
    return point;
  }

  #refuse(receiver: unknown, missing: Requirement): Promise<never> {
    const error = this.#errorFor(receiver, missing);
    const { isAsync, isGenerator } = traitsOf(this.member.body);
    if (isAsync && !isGenerator) return Promise.reject(error);
    throw error;
  }

  #errorFor(receiver: unknown, { marking: [annotation] }: Requirement, addition = ''): CglibError {
    const holder = this.#holderFor(receiver);
    const declaringClass = holder && classAt(holder);
    const member = declaringClass ? memberLabel({ declaringClass, name: this.name }) : String(this.name);
    const mark = `@${nameOf(annotation)}`;
    return new CglibError(
      'NOT_ADVISED',
      `${member} is marked ${mark}, but no advisor for ${mark} ran. If explain() shows none, apply one whose pointcut ` +
        'names the annotation, with advise(), instrument() or AopModule. Otherwise the call passed it by, as one can ' +
        'from a constructor, on this behind a proxy, through super, or through a copy of the method. In place of a ' +
        `copy, write a method that calls the marked one, or a subclass.${addition}`,
    );
  }

  #holderFor(receiver: unknown): object | undefined {
    const { marking } = this.requirements[0];
    const hasMark = (it: object): boolean => markingsOnMember(it, isFunction(it), this.name).includes(marking);
    return this.member.holder ?? chainOf(isObject(receiver) ? receiver : null).findLast(hasMark);
  }
}

const HAS_BEGUN = ' The method has begun its work all the same. Declare it async, and it is refused before that.';

function classAt(holder: object): AnyClass | undefined {
  const type = isFunction(holder) ? (holder as unknown as AnyClass) : classOfPrototype(holder);
  return type && userClassOf(type);
}
