// A member that is advised where it stands is called on objects of any subclass. A pointcut such as `target(Admin)` can
// then be decided only for each call. As in AspectJ, the test that is left over is called a residue.
import { contextOf, isStatic, type Method } from '../../describe/method.js';
import { chainOf, isObject, parentOf } from '../../support/values.js';
import type { MatchRecord } from '../advisors/matched-advisors.js';
import type { Pointcut, Residue } from './pointcut.js';

/** Decides from the target of a call whether advice applies. */
export type TargetTest = (target: unknown) => boolean;

/** Stands for the class of a target that has none, as in a detached call. */
const NO_CLASS = Object.create(null) as object;

/** Answers for members that are advised where they stand. An advisor has matched only once it is known to apply. */
export class InPlacePointcut {
  readonly #pointcut: Pointcut;
  readonly #record: MatchRecord;
  /** The residues that no class is known to pass yet, by the prototype that holds their member. */
  #unproven: WeakMap<object, Set<Residue>> | undefined;

  constructor(pointcut: Pointcut, record: MatchRecord) {
    this.#pointcut = pointcut;
    this.#record = record;
  }

  answer(method: Method): boolean | TargetTest {
    const answer = this.#pointcut.selects(method);
    if (answer === true) this.#record.noteMatch();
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
        if (passes) this.#record.noteMatch();
      }
      return passes;
    };
  }

  /**
   * Looks for a class that passes a residue, so that the advisor counts as matched before any call. When the members of
   * `Admin extends User` are asked about, `Admin` is tried on the residues that the members of `User` have left.
   */
  #seekProof(method: Method, answer: Residue | false): void {
    const { owner } = contextOf(method);
    if (this.#record.hasMatched) this.#unproven = undefined;
    else if (owner) {
      const unproven = (this.#unproven ??= new WeakMap<object, Set<Residue>>());
      const inherited = unproven.has(owner)
        ? []
        : chainOf(owner).flatMap((holder) => [...(unproven.get(holder) ?? [])]);
      if (!unproven.has(owner)) unproven.set(owner, new Set());
      if (answer) unproven.get(owner)!.add(answer);
      const types = [owner, ...(this.#pointcut.knownTypes ?? [])];
      if (inherited.some((residue) => residue(owner)) || (answer && types.some(answer))) this.#record.noteMatch();
    }
  }
}
