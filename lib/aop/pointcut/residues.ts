// The residues of one advisor: a test for each call, and the evidence that the advisor applies to anything.
import { contextOf, type Method } from '../../describe/method.js';
import { chainOf, isFunction, isObject, parentOf, prototypeOfClass } from '../../support/values.js';
import type { Advisor } from '../advice.js';
import { hasMatched, noteMatch } from '../matched-advisors.js';
import type { Pointcut, Residue } from './pointcut.js';

/** Decides from the target of a call whether advice applies. */
export type TargetTest = (target: unknown) => boolean;

/** Answers for members that are advised where they stand. An advisor has matched only once it is known to apply. */
export class InPlacePointcut {
  readonly #pointcut: Pointcut;
  readonly #advisor: Advisor<never>;
  /** By the owner of their member, for as long as nothing is known to pass one. */
  #unproven: WeakMap<object, Set<Residue>> | undefined;

  constructor(pointcut: Pointcut, advisor: Advisor<never>) {
    this.#pointcut = pointcut;
    this.#advisor = advisor;
  }

  answer(method: Method): boolean | TargetTest {
    const answer = this.#pointcut.selects(method);
    if (answer === true) noteMatch(this.#advisor);
    else if (answer || this.#unproven) this.#seekProof(method, answer);
    return typeof answer === 'boolean' ? answer : this.#testOf(answer, isFunction(contextOf(method).owner));
  }

  #testOf(residue: Residue, isStatic: boolean): TargetTest {
    let hasPassed = false;
    return (target) => {
      if (!residue(!isObject(target) ? null : isStatic ? target : parentOf(target))) return false;
      if (!hasPassed) noteMatch(this.#advisor);
      return (hasPassed = true);
    };
  }

  /** Each member that is asked about shows a class, which may pass the residue of a member that it inherits. */
  #seekProof(method: Method, answer: Residue | false): void {
    const { owner } = contextOf(method);
    if (hasMatched(this.#advisor)) this.#unproven = undefined;
    else if (owner) {
      const unproven = (this.#unproven ??= new WeakMap());
      if (answer) unproven.set(owner, (unproven.get(owner) ?? new Set()).add(answer));
      const { knownClass } = this.#pointcut;
      const types = knownClass ? [owner, knownClass, prototypeOfClass(knownClass)] : [owner];
      const passes = (type: object): boolean =>
        chainOf(type).some((holder) => [...(unproven.get(holder) ?? [])].some((residue) => residue(type)));
      if (types.some(passes)) noteMatch(this.#advisor);
    }
  }
}
