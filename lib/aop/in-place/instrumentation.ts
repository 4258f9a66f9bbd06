import type { ClassLoader } from '../../core/class-loader.js';
import type { Method } from '../../describe/method.js';
import { CglibError } from '../../support/error.js';
import { memberLabel } from '../../support/labels.js';
import { advisorsInPlace, type CheckedAdvisor } from '../advisors.js';
import type { FoundProperty } from './find-properties.js';
import { isNamespace } from './getter-exports.js';
import { turnOff, turnOn } from './inherited-advice.js';
import { PropertyPatch, type Selection } from './property-patch.js';

/** The advice that one list of advisors has put on one subject. */
export class Instrumentation {
  readonly #subject: object;
  readonly #loader: ClassLoader | undefined;
  readonly #patches = new Map<FoundProperty, PropertyPatch>();

  constructor(subject: object, loader?: ClassLoader) {
    this.#subject = subject;
    this.#loader = loader;
  }

  /** Whether any member has been replaced. */
  get isActive(): boolean {
    return this.#patches.size > 0;
  }

  /** Can be called again with the same properties and other advisors. If it throws, the advice is as it was. */
  advise(properties: readonly FoundProperty[], advisors: readonly CheckedAdvisor[]): void {
    const added = new Map<FoundProperty, PropertyPatch>();
    const selections = new Map<PropertyPatch, Selection>();
    // Pointcuts are the user's code and may throw, so all are asked before anything changes.
    const answers = properties.map(({ methods }) => methods.map((method) => advisorsInPlace(method, advisors)));
    try {
      properties.forEach((property, index) => {
        const selection = answers[index];
        let patch = this.#patches.get(property);
        if (!patch && selection.every((matched) => matched.length === 0)) return;
        if (!patch) added.set(property, (patch = new PropertyPatch(property, this.#loader)));
        this.#replace(patch, selection);
        selections.set(patch, selection);
      });
    } catch (error) {
      for (const patch of added.values()) patch.remove();
      throw error;
    }
    for (const [property, patch] of added) this.#patches.set(property, patch);
    for (const [patch, selection] of selections) patch.selection = selection;
    turnOn([...selections.keys()]);
  }

  remove(): void {
    turnOff([...this.#patches.values()]);
    this.#patches.clear();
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
