import { moveStandIn } from '../../calls/stand-in.js';
import { contextOf, descriptorPart, functionIn, type Method } from '../../describe/method.js';
import { ignoresThis, isBound, markReplacement, replacementOf } from '../../describe/provenance.js';
import type { HotCompiler } from '../../plan/plan.js';
import { createSideTable } from '../../support/side-table.js';
import type { AnyFunction, Members } from '../../support/types.js';
import { findDescriptor, isFunction, ownDescriptor } from '../../support/values.js';
import type { CheckedAdvisor } from '../advisors/advisors.js';
import type { CalleePlace } from '../engine/callee.js';
import type { Chain } from '../engine/chain.js';
import type { AppliedAdvice } from '../engine/layer.js';
import { StackedJoinPoint } from '../engine/stacked-join-point.js';
import type { OverrideTemplate } from './override-template.js';

const apply = Reflect.apply;

const NONE: readonly never[] = [];

/** For the few patches that lie over somebody else's function, the advice which that function may lead to. */
const behindWrappers = new WeakMap<Patch, AppliedAdvice | undefined>();

/** The members of a subject mostly share one list of advisors. */
const chains = /* @__PURE__ */ createSideTable<Chain>();

/** The stand-in for one member of one object, with its advice and what it takes to put the member back. */
export class Patch extends StackedJoinPoint {
  readonly owner: object;
  /** The advisors that have matched the member. `undefined` once the patch has been removed. */
  matched: readonly CheckedAdvisor[] | undefined = NONE;
  /** The function that the stand-in passes for. */
  original: AnyFunction | undefined;
  /** What the property held before. `undefined` where the owner only inherited it. */
  #replaced: AnyFunction | undefined;
  #placed: AnyFunction | undefined;
  /** An export is a getter that gives the function. */
  #isExport = false;

  constructor(owner: object, method: Method, compiler: HotCompiler) {
    super(method, compiler);
    this.owner = owner;
  }

  /**
   * Puts the stand-in in place, with no advice yet. Says whether that worked. If not, call `remove`. `earlier` is advice
   * that the member was given before.
   */
  apply(isInherited: boolean, earlier?: AppliedAdvice): boolean {
    const { owner, method } = this;
    if (isInherited) this.expectLayers();
    const descriptor = ownDescriptor(owner, method.name) ?? findDescriptor(owner, method.name) ?? {};
    this.#isExport = descriptor.get !== undefined && method.kind === 'field';
    // What is there now may be the work of another patcher.
    const original: unknown = this.#isExport ? descriptor.get!.call(owner) : functionIn(descriptor, method.kind);
    if (!isFunction(original)) return false;
    this.original = original;
    if (!isInherited) this.#replaced = this.#isExport ? descriptor.get : original;
    const isOverOurs = replacementOf(original) !== undefined;
    if (earlier && !isOverOurs) behindWrappers.set(this, earlier);
    if (earlier || isOverOurs) this.expectLayers();
    const standIn = this.createStandIn(original);
    this.#placed = this.#isExport ? this.exportGetter(standIn) : standIn;
    descriptor[this.part] = this.#placed;
    if (isInherited) {
      descriptor.enumerable = false;
      descriptor.configurable = true;
    }
    if (!Reflect.defineProperty(owner, method.name, descriptor)) return false;
    // Somebody may have uncovered a patch that was removed while theirs lay over it.
    const below = isOverOurs ? this.patchIn(this.#replaced) : undefined;
    if (below && !below.matched) this.skip(below);
    // An ES Proxy can say yes and do something else.
    return this.part === 'value' ? (owner as Members)[method.name] === standIn : this.top() === this.#placed;
  }

  /** The short way of `apply` for an inherited method, which the benchmark "request" shows. */
  applyTemplate(template: OverrideTemplate): boolean {
    const { appearance, isWritable } = template;
    const { name } = this.method;
    const value = (this.#placed = template.createOverride(this, this.compiler));
    this.expectLayers();
    this.original = appearance.original;
    const descriptor = { value, writable: isWritable, configurable: true };
    return Reflect.defineProperty(this.owner, name, descriptor) && (this.owner as Members)[name] === value;
  }

  /** Under somebody else's wrapper the stand-in has to stay, and from then on only passes calls on. */
  remove(): void {
    this.matched = undefined;
    this.reset();
    let above = this.patchIn(this.top());
    if (above === this) return this.restore();
    while (above && above.#replaced !== this.#placed) above = this.patchIn(above.#replaced);
    if (above) above.skip(this);
  }

  setAdvisors(matched: readonly CheckedAdvisor[]): void {
    this.matched = matched;
    this.reset();
  }

  ownAdvisors(): readonly CheckedAdvisor[] {
    return this.matched ?? NONE;
  }

  layerBehindWrapper(): AppliedAdvice | undefined {
    return behindWrappers.get(this);
  }

  ownPlace(): CalleePlace {
    const { owner } = this;
    const replaced = this.#replaced;
    if (!replaced) return { child: owner };
    if (!this.#isExport) return { original: replaced };
    // The export stays a live binding: each call goes to what the compiler's getter gives then.
    return {
      original: new Proxy(replaced, { apply: (get, self, args) => apply(get.call(owner) as AnyFunction, self, args) }),
    };
  }

  /** An arrow field, say, or a method that the instance has bound. */
  protected override fixedTarget(): object | undefined {
    const { owner, original } = this;
    const { kind, declaringClass } = this.method;
    if (!original || this.#isExport) return undefined;
    if (kind === 'field') return ignoresThis(original) ? owner : undefined;
    const isInstance = owner !== declaringClass && owner !== declaringClass.prototype;
    return isInstance && this.#replaced && isBound(original) ? owner : undefined;
  }

  protected override chainFor(advisors: readonly CheckedAdvisor[]): Chain {
    const known = chains.get(advisors);
    if (known) return known;
    const chain = super.chainFor(advisors);
    // That may have called another member with the same list, if the subject is Map or Array.
    if (!chains.get(advisors)) chains.addShortLived(advisors, chain);
    return chain;
  }

  private get part(): 'get' | 'set' | 'value' {
    return this.#isExport ? 'get' : descriptorPart(this.method.kind);
  }

  private exportGetter(standIn: AnyFunction): AnyFunction {
    const get = (): unknown => {
      const current = this.#replaced!.call(this.owner);
      return isFunction(current) ? standIn : current;
    };
    markReplacement(get, this);
    return get;
  }

  /** The function that the property holds now. */
  private top(): AnyFunction | undefined {
    const descriptor = ownDescriptor(this.owner, this.method.name);
    return this.#isExport ? descriptor?.get : functionIn(descriptor, this.method.kind);
  }

  /** The patch of this same property that put `fn` there. */
  private patchIn(fn: AnyFunction | undefined): Patch | undefined {
    const patch = fn && replacementOf(fn);
    return patch instanceof Patch && patch.owner === this.owner && patch.method.name === this.method.name
      ? patch
      : undefined;
  }

  /** Takes a removed patch out from under this one, so that dead layers do not pile up. */
  private skip(below: Patch): void {
    const original = below.original!;
    const context = contextOf(this.method);
    if (context.owner === this.owner && context.implementation === this.original) context.implementation = original;
    this.original = original;
    this.#replaced = below.#replaced;
    behindWrappers.set(this, behindWrappers.get(below));
    const standIn = this.#isExport ? this.#placed!() : this.#placed;
    if (isFunction(standIn)) moveStandIn(standIn, original, this.method.kind === 'field');
    this.reset();
  }

  private restore(): void {
    const { owner, method } = this;
    if (this.#replaced) return void Reflect.defineProperty(owner, method.name, { [this.part]: this.#replaced });
    // An inherited getter and setter are overridden together, and go together.
    const { get, set } = Object.getOwnPropertyDescriptor(owner, method.name)!;
    const isSpent = (fn: AnyFunction | undefined): boolean => {
      const patch = this.patchIn(fn);
      return !fn || (patch !== undefined && !patch.matched && !patch.#replaced);
    };
    if (isSpent(get) && isSpent(set)) Reflect.deleteProperty(owner, method.name);
  }
}
