import { mayHaveListeners } from '../../describe/listeners.js';
import { descriptorPart, isAccessor, type Method } from '../../describe/method.js';
import { loaderOf, type ClassLoader } from '../../load/class-loader.js';
import { createSideTable } from '../../support/side-table.js';
import type { MemberKey } from '../../support/types.js';
import { classOfPrototype, isFunction } from '../../support/values.js';
import { advisorsInPlace, type CheckedAdvisor } from '../advisors/advisors.js';
import { keepsListener } from '../advisors/listener-fields.js';
import { adviceHiddenBy, type AppliedAdvice } from '../engine/layer.js';
import type { ReachedProperty } from './find-properties.js';
import { Patch } from './patch.js';
import { cannotReplace, checkAdvisable } from './refusals.js';

type Selection = readonly (readonly CheckedAdvisor[])[];

const NONE: readonly never[] = [];

/** Those that have replaced a member, oldest first. That of a class is listed under its prototype too. */
const instrumentationsOn = /* @__PURE__ */ createSideTable<readonly Instrumentation[]>();

/** The patches that are in force on an object, oldest first. */
export function patchesOf(owner: object): Patch[] {
  return instrumentationsOn.get(owner)?.flatMap(({ patches }) => patches.filter((it) => it.owner === owner)) ?? [];
}

/** The advice that one list of advisors has put on one subject. */
export class Instrumentation {
  readonly #subject: object;
  /** The subject, unless it is a function or a class's prototype. */
  readonly #instance: object | undefined;
  readonly #loader: ClassLoader | undefined;
  /** By the position of their member among all that were found. A member that no advisor has matched has none. */
  #patches: readonly (Patch | undefined)[] = [];

  constructor(subject: object, loader?: ClassLoader) {
    this.#subject = subject;
    this.#instance = isFunction(subject) || classOfPrototype(subject) ? undefined : subject;
    this.#loader = loader;
  }

  get patches(): Patch[] {
    return this.#patches.filter((patch) => patch !== undefined);
  }

  /** Whether any member has been replaced. */
  get isActive(): boolean {
    return this.#patches.some((patch) => patch !== undefined);
  }

  /** Can be called again with the same properties and other advisors. If it throws, the advice is as it was. */
  advise(properties: readonly ReachedProperty[], advisors: readonly CheckedAdvisor[]): void {
    // Pointcuts are the user's code and may throw, so all are asked before anything changes.
    const selection: (readonly CheckedAdvisor[])[] = [];
    const subscriber = this.#instance && mayHaveListeners(this.#instance) ? this.#instance : undefined;
    for (const { methods } of properties) {
      for (let at = 0; at < methods.length; at++) selection.push(select(methods[at], advisors, subscriber));
    }
    const before = this.#patches;
    const patches = before.length > 0 ? [...before] : new Array<Patch | undefined>(selection.length);
    try {
      this.#replace(properties, selection, patches);
    } catch (error) {
      for (const [index, patch] of patches.entries()) if (!before[index]) patch?.remove();
      throw error;
    }
    this.#patches = patches;
    this.#list(true);
    for (let index = 0; index < patches.length; index++) patches[index]?.setAdvisors(selection[index]);
  }

  remove(): void {
    const patches = this.#patches;
    this.#list(false);
    this.#patches = [];
    for (const patch of patches) patch?.remove();
  }

  #list(isInForce: boolean): void {
    let owner: object | undefined;
    for (const patch of this.#patches) {
      if (!patch || patch.owner === owner) continue;
      owner = patch.owner;
      const listed = instrumentationsOn.get(owner);
      const isNewInstance = !listed && owner === this.#instance && Object.isExtensible(owner);
      const others = listed?.filter((it) => it !== this) ?? NONE;
      if (isNewInstance) instrumentationsOn.addShortLived(owner, [this]);
      else instrumentationsOn.set(owner, isInForce ? [...others, this] : others);
    }
  }

  /** Fills the gaps in `patches` where a member now has advisors. */
  #replace(properties: readonly ReachedProperty[], selection: Selection, patches: (Patch | undefined)[]): void {
    const compiler = loaderOf(this.#loader);
    const earlierAdvice = earlierAdviceFinder(this.#instance);
    let first = 0;
    for (const { owner, name, methods, template } of properties) {
      const isMatched = selection[first].length > 0 || selection[first + methods.length - 1].length > 0;
      const isInherited = isMatched && !Object.hasOwn(owner, name);
      for (let index = 0; isMatched && index < methods.length; index++) {
        // Overriding a getter hides the inherited setter too, so that gets a stand-in which leads to the parent's.
        if (patches[first + index] || (!isInherited && selection[first + index].length === 0)) continue;
        const patch = (patches[first + index] = new Patch(owner, methods[index], compiler));
        const earlier = isInherited ? undefined : earlierAdvice(owner, methods[index]);
        const isApplied =
          isInherited && template?.isCurrent ? patch.applyTemplate(template) : patch.apply(isInherited, earlier);
        if (!isApplied) throw cannotReplace(this.#subject, owner, methods[index]);
      }
      first += methods.length;
    }
  }
}

/** Finds the advice that an own member has been given before: in the same property, or on the method that it hides. */
function earlierAdviceFinder(
  instance: object | undefined,
): (owner: object, method: Method) => AppliedAdvice | undefined {
  let indexed: object | undefined;
  let byName: Map<MemberKey, Patch[]> | undefined;
  return (owner, method) => {
    if (owner !== indexed) {
      indexed = owner;
      byName = instrumentationsOn.get(owner) ? new Map() : undefined;
      for (const it of patchesOf(owner)) byName!.set(it.method.name, [it, ...(byName!.get(it.method.name) ?? [])]);
    }
    const patch = byName
      ?.get(method.name)
      ?.find((it) => descriptorPart(it.method.kind) === descriptorPart(method.kind));
    return patch ?? (instance && adviceHiddenBy(instance, method));
  };
}

function select(
  method: Method,
  advisors: readonly CheckedAdvisor[],
  subscriber: object | undefined,
): readonly CheckedAdvisor[] {
  const matched = advisorsInPlace(method, advisors);
  checkAdvisable(method, matched);
  const mayListen = subscriber !== undefined && matched.length > 0 && !isAccessor(method);
  return mayListen && keepsListener(subscriber, method, matched) ? NONE : matched;
}
