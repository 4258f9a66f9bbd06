import type { FoundProperty } from '../../describe/find-members.js';
import type { Method } from '../../describe/method.js';
import { loaderOf, type ClassLoader } from '../../load/class-loader.js';
import { advisorsInPlace, type CheckedAdvisor } from '../advisors/advisors.js';
import { notePatches } from './inherited-advice.js';
import { Patch } from './patch.js';
import { cannotReplace, checkAdvisable } from './refusals.js';

type Selection = readonly (readonly CheckedAdvisor[])[];

/** The advice that one list of advisors has put on one subject. */
export class Instrumentation {
  readonly #subject: object;
  readonly #loader: ClassLoader | undefined;
  /** By the position of their member among all that were found. A member that no advisor has matched has none. */
  #patches: readonly (Patch | undefined)[] = [];

  constructor(subject: object, loader?: ClassLoader) {
    this.#subject = subject;
    this.#loader = loader;
  }

  /** Whether any member has been replaced. */
  get isActive(): boolean {
    return this.#patches.some((patch) => patch !== undefined);
  }

  /** Can be called again with the same properties and other advisors. If it throws, the advice is as it was. */
  advise(properties: readonly FoundProperty[], advisors: readonly CheckedAdvisor[]): void {
    // Pointcuts are the user's code and may throw, so all are asked before anything changes.
    const selection: (readonly CheckedAdvisor[])[] = [];
    for (const { methods } of properties) for (const method of methods) selection.push(select(method, advisors));
    const before = this.#patches;
    const patches = selection.map((_, index) => before[index]);
    try {
      this.#replace(properties, selection, patches);
    } catch (error) {
      for (const [index, patch] of patches.entries()) if (!before[index]) patch?.remove();
      throw error;
    }
    this.#patches = patches;
    patches.forEach((patch, index) => patch && (patch.matched = selection[index]));
    notePatches(before, patches);
    for (const patch of patches) patch?.reset();
  }

  remove(): void {
    const patches = this.#patches;
    this.#patches = [];
    for (const patch of patches) patch?.remove();
    notePatches(patches, this.#patches);
  }

  /** Fills the gaps in `patches` where a member now has advisors. */
  #replace(properties: readonly FoundProperty[], selection: Selection, patches: (Patch | undefined)[]): void {
    const compiler = loaderOf(this.#loader);
    let first = 0;
    for (const { owner, name, methods } of properties) {
      const isMatched = selection[first].length > 0 || selection[first + methods.length - 1].length > 0;
      const isInherited = isMatched && !Object.hasOwn(owner, name);
      for (let index = 0; isMatched && index < methods.length; index++) {
        // Overriding a getter hides the inherited setter too, so that gets a stand-in which leads to the parent's.
        if (patches[first + index] || (!isInherited && selection[first + index].length === 0)) continue;
        const patch = (patches[first + index] = new Patch(owner, methods[index], compiler));
        if (!patch.apply(isInherited)) throw cannotReplace(this.#subject, owner, methods[index]);
      }
      first += methods.length;
    }
  }
}

function select(method: Method, advisors: readonly CheckedAdvisor[]): readonly CheckedAdvisor[] {
  const matched = advisorsInPlace(method, advisors);
  checkAdvisable(method, matched);
  return matched;
}
