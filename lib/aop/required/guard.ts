// A guard takes the place of a method that has a required annotation. It lets a call through only with the right pass.
import { forwarderOf, sharedCode, type SharedCode } from '../../calls/forwarder.js';
import { appearanceOf, passFor } from '../../calls/pass-for.js';
import { overrideFor } from '../../calls/stand-in.js';
import { traitsOf } from '../../describe/method.js';
import { markReplacement, replacementOf } from '../../describe/provenance.js';
import { userClassOf } from '../../describe/user-class.js';
import { CglibError } from '../../support/error.js';
import { memberLabel } from '../../support/labels.js';
import type { AnyClass, AnyFunction, MemberKey } from '../../support/types.js';
import { chainOf, classOfPrototype, isFunction, isObject, nameOf } from '../../support/values.js';
import type { CheckedAdvisor } from '../advisors/advisors.js';
import { markingCount, markingsOnMember, shareMarkings } from '../decorators/annotation-store.js';
import type { Layer } from '../engine/layer.js';
import { earlyStandInsAt, hasEarlyStandIns } from './early-stand-ins.js';
import { showPass, stampsFor, type Stamp } from './pass.js';
import { isSatisfied, type Requirement } from './requirements.js';

/** `holder` is the prototype or the class that declares the method. A standard decorator is not told that. */
export function guarded(method: AnyFunction, name: MemberKey, added: Requirement, holder?: object): AnyFunction {
  const below = replacementOf(method);
  const guard =
    below instanceof Guard
      ? new Guard(below.original, name, [added, ...below.requirements], holder)
      : new Guard(method, name, [added], holder);
  const fn = overrideFor(guard.original, guard);
  markReplacement(fn, guard);
  shareMarkings(method, fn);
  return fn;
}

function satisfies(stamp: Stamp, requirement: Requirement): boolean {
  return !('isGuard' in stamp) && isSatisfied(requirement, stamp);
}

function notAdvised(member: string, { marking: [annotation] }: Requirement): string {
  const name = nameOf(annotation);
  return (
    `${member} is marked @${name}, but no advisor for @${name} ran. Apply one with advise(), instrument() or AopModule. ` +
    'Its pointcut has to name the annotation, and a call on this behind a proxy passes it by. explain() shows the advice.'
  );
}

class Guard implements SharedCode, Layer {
  readonly isGuard = true;
  readonly isTiered = false;
  readonly method = undefined;
  readonly original: AnyFunction;
  readonly requirements: readonly Requirement[];
  /** Where woven advice has been moved out to this guard, the function that runs that advice and then the check. */
  #advised: AnyFunction | undefined;
  readonly #name: MemberKey;
  readonly #markings = markingCount();
  readonly #holder: object | undefined;

  constructor(original: AnyFunction, name: MemberKey, requirements: readonly Requirement[], holder?: object) {
    this.original = original;
    this.requirements = requirements;
    this.#name = name;
    this.#holder = holder;
  }

  call(self: unknown, args: unknown[]): unknown {
    if (hasEarlyStandIns()) this.#takeOverWovenAdvice(self);
    return this.#advised ? Reflect.apply(this.#advised, self, args) : this.#check(this.original, self, args);
  }

  /** A function that makes this guard's check, and then calls `body`. */
  redirect(body: AnyFunction): AnyFunction {
    const fn = forwarderOf(sharedCode((self, args) => this.#check(body, self, args)));
    markReplacement(fn, new Guard(body, this.#name, this.requirements));
    return fn;
  }

  currentAdvisors(): readonly CheckedAdvisor[] {
    return [];
  }

  nextFor(): AnyFunction {
    return this.#advised ?? this.original;
  }

  #check(body: AnyFunction, receiver: unknown, args: unknown[]): unknown {
    const name = this.#name;
    const all = stampsFor(receiver, name);
    // Stamps from before this guard's last check are spent. Otherwise the body could call itself past its advice.
    const stamps = all.slice(all.lastIndexOf(this) + 1);
    const missing = this.requirements.find((requirement) => !stamps.some((stamp) => satisfies(stamp, requirement)));
    if (!missing) {
      stamps.push(this);
      return showPass({ receiver, name, stamps }, false, () => Reflect.apply(body, receiver, args));
    }
    const error = new CglibError('NOT_ADVISED', notAdvised(this.#labelFor(receiver), missing));
    const { isAsync, isGenerator } = traitsOf(this.original);
    if (isAsync && !isGenerator) return Promise.reject(error);
    throw error;
  }

  #takeOverWovenAdvice(receiver: unknown): void {
    for (const holder of this.#holder ? [this.#holder] : chainOf(isObject(receiver) ? receiver : null)) {
      for (const early of earlyStandInsAt(holder, this.#name)) {
        if (early.markings >= this.#markings || !this.#isDeclaredIn(holder)) continue;
        early.markings = this.#markings;
        this.#advised = early.moveAdviceTo(
          this.#advised ?? passFor(this.redirect(this.original), appearanceOf(this.original)),
        );
      }
    }
  }

  #isDeclaredIn(holder: object): boolean {
    if (this.#holder) return holder === this.#holder;
    return markingsOnMember(holder, isFunction(holder), this.#name).includes(this.requirements[0].marking);
  }

  #labelFor(receiver: unknown): string {
    const holder = this.#holder ?? chainOf(isObject(receiver) ? receiver : null).find((it) => this.#isDeclaredIn(it));
    const type = holder && (isFunction(holder) ? (holder as unknown as AnyClass) : classOfPrototype(holder));
    return type ? memberLabel({ declaringClass: userClassOf(type), name: this.#name }) : String(this.#name);
  }
}
