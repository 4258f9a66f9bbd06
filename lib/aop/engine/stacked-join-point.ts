import type { AnyFunction } from '../../support/types.js';
import type { CheckedAdvisor } from '../advisors/advisors.js';
import type { Callee, CalleePlace } from './callee.js';
import type { HotMember } from './hot/emit-chain.js';
import { JoinPoint, type StartedCall } from './join-point.js';
import type { AppliedAdvice, StackableLayer } from './layer.js';
import { Stacking } from './stacking.js';

/**
 * A join point that leaves a call on its object, and so can take in the layers below it. Most lie directly over the
 * function as it was written, and then this class does nothing.
 */
export abstract class StackedJoinPoint extends JoinPoint implements StackableLayer, AppliedAdvice {
  /** `undefined` for a layer that is alone. `null` for one that may not be, until it is first needed. */
  #stacking: Stacking | null | undefined;

  abstract ownAdvisors(): readonly CheckedAdvisor[];

  abstract ownPlace(): CalleePlace;

  get applied(): AppliedAdvice {
    return this;
  }

  get version(): number {
    return this.stacking().version;
  }

  hasFinalAdvisors(): boolean {
    return true;
  }

  currentAdvisors(): readonly CheckedAdvisor[] {
    return this.#stacking === undefined ? this.ownAdvisors() : this.stacking().current().advisors;
  }

  override start(self: unknown, args: unknown[], callee?: Callee): StartedCall {
    const stacking = this.#stacking;
    if (stacking === undefined) return this.begin(self, self, args, callee);
    return (stacking ?? this.stacking()).start(self, args, callee);
  }

  override reset(): this {
    this.#stacking?.reset();
    return super.reset();
  }

  handoverThrough(wrapper: AnyFunction, outerAdvisors: () => readonly CheckedAdvisor[]): AnyFunction {
    return this.stacking().handoverThrough(wrapper, outerAdvisors, this.compiler);
  }

  /** For a layer whose callee is inherited, or may lead to other advice. */
  protected expectLayers(): void {
    this.#stacking ??= null;
  }

  protected stacking(): Stacking {
    return (this.#stacking ??= new Stacking(this));
  }

  protected placeOfCallee(): CalleePlace {
    return this.#stacking === undefined ? this.ownPlace() : this.stacking().current().place;
  }

  protected override isSettled(): boolean {
    return this.#stacking?.isFinal ?? this.hasFinalAdvisors();
  }

  protected override describeHotCode(callee: Callee): Omit<HotMember, 'method' | 'chain'> {
    const hot = super.describeHotCode(callee);
    const stacking = this.#stacking;
    return stacking ? { ...hot, enter: (unit) => stacking.emitEntry(unit) } : hot;
  }
}
