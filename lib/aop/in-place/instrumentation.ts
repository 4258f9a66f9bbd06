import type { ClassLoader } from '../../load/class-loader.js';
import type { Method } from '../../describe/method.js';
import { CglibError } from '../../support/error.js';
import { memberLabel } from '../../support/labels.js';
import { advisorsInPlace, type CheckedAdvisor } from '../advisors/advisors.js';
import type { FoundProperty } from './find-properties.js';
import { isNamespace } from './getter-exports.js';
import { turnOff, turnOn } from './inherited-advice.js';
import { PropertyPatch, type Selection } from './property-patch.js';

/** The advice that one list of advisors has put on one subject. */
export class Instrumentation {
  readonly #subject: object;
  readonly #loader: ClassLoader | undefined;
  /** By the position of their property. One that no advisor has matched has none. */
  #patches: readonly (PropertyPatch | undefined)[] = [];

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
    const selections = select(properties, advisors);
    const patches = selections.map((selection, index) => {
      const isMatched = selection.some((matched) => matched.length > 0);
      return this.#patches[index] ?? (isMatched ? new PropertyPatch(properties[index], this.#loader) : undefined);
    });
    try {
      patches.forEach((patch, index) => patch && this.#replace(patch, selections[index]));
    } catch (error) {
      for (const [index, patch] of patches.entries()) if (!this.#patches[index]) patch?.remove();
      throw error;
    }
    patches.forEach((patch, index) => patch && (patch.selection = selections[index]));
    this.#patches = patches;
    turnOn(patches.filter((patch) => patch !== undefined));
  }

  remove(): void {
    turnOff(this.#patches.filter((patch) => patch !== undefined));
    this.#patches = [];
  }

  #replace(patch: PropertyPatch, selection: Selection): void {
    patch.members.forEach((member, index) => {
      // Overriding a getter hides the inherited setter too, so that gets a stand-in which leads to the parent's.
      const isNeeded = patch.isOverride || selection[index].length > 0;
      if (isNeeded && !member.replace()) throw this.#cannotReplace(patch, member.method);
    });
  }

  #cannotReplace({ owner, name }: PropertyPatch, method: Method): CglibError {
    const refuse = (reason: string): CglibError =>
      new CglibError('CANNOT_REPLACE', `instrument() cannot replace ${memberLabel(method)}, because ${reason}.`);
    const weaver = "weave its module with reach: ['functions']";
    if (isNamespace(owner)) {
      return refuse(`a module's namespace is read-only. Instrument a class or an object that it exports, or ${weaver}`);
    }
    if (method.kind === 'field' && Object.getOwnPropertyDescriptor(owner, name)?.get) {
      return refuse(
        'the compiler made this export a getter that cannot be redefined. For a re-export or an import * as, ' +
          `instrument the module that it comes from. Otherwise call it through an instrumented copy, { ...exports }, or ${weaver}`,
      );
    }
    const cause = Object.isExtensible(owner) ? 'it is read-only' : 'its holder is frozen, sealed or not extensible';
    const other = typeof this.#subject === 'function' ? 'make a subclass with advise()' : 'instrument its class';
    return refuse(`${cause}. Leave it out of the pointcut, or ${other}`);
  }
}

/** Neighbours mostly have the same advisors, and then share one list of them. */
function select(properties: readonly FoundProperty[], advisors: readonly CheckedAdvisor[]): Selection[] {
  let previous: Selection = [];
  return properties.map(({ methods }) => {
    const selection = methods.map((method) => advisorsInPlace(method, advisors));
    const isSame = sameItems<Selection[number]>(selection, previous, (one, other) => sameItems(one, other, Object.is));
    return isSame ? previous : (previous = selection);
  });
}

function sameItems<Item>(one: readonly Item[], other: readonly Item[], isSame: (a: Item, b: Item) => boolean): boolean {
  return one.length === other.length && one.every((item, index) => isSame(item, other[index]));
}
