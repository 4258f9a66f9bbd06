// The residues of one advisor: a test for each call, and the evidence that the advisor applies to anything.
import { contextOf, isStatic, type Method } from '../../describe/method.js';
import { chainOf, isObject, parentOf } from '../../support/values.js';
import type { Advisor } from '../advisors/advice.js';
import { hasMatched, noteMatch } from '../advisors/matched-advisors.js';
import type { Pointcut, Residue } from './pointcut.js';

/** Decides from the target of a call whether advice applies. */
export type TargetTest = (target: unknown) => boolean;

/** Stands for the class of a target that has none, as in a detached call. */
const NO_CLASS = Object.create(null) as object;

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
    return typeof answer === 'boolean' ? answer : this.#testOf(answer, isStatic(method));
  }

  /** It runs on every call, so it asks the residue only once for each class. */
  #testOf(residue: Residue, isOnClass: boolean): TargetTest {
    let answers: WeakMap<object, boolean> | undefined;
    return (target) => {
      const type = (isObject(target) && (isOnClass ? target : parentOf(target))) || NO_CLASS;
      let passes = (answers ??= new WeakMap()).get(type);
      if (passes === undefined) {
        answers.set(type, (passes = residue(type)));
        if (passes) noteMatch(this.#advisor);
      }
      return passes;
    };
  }

  /** Each member that is asked about shows a class, which may pass the residue of a member that it inherits. */
  #seekProof(method: Method, answer: Residue | false): void {
    const { owner } = contextOf(method);
    if (hasMatched(this.#advisor)) this.#unproven = undefined;
    else if (owner) {
      const unproven = (this.#unproven ??= new WeakMap<object, Set<Residue>>());
      const inherited = unproven.has(owner)
        ? []
        : chainOf(owner).flatMap((holder) => [...(unproven.get(holder) ?? [])]);
      if (!unproven.has(owner)) unproven.set(owner, new Set());
      if (answer) unproven.get(owner)!.add(answer);
      const types = [owner, ...(this.#pointcut.knownTypes ?? [])];
      if (inherited.some((residue) => residue(owner)) || (answer && types.some(answer))) noteMatch(this.#advisor);
    }
  }
}
