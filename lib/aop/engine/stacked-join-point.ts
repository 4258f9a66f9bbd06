import type { AnyFunction } from '../../support/types.js';
import type { CheckedAdvisor } from '../advisors/advisors.js';
import type { CalleePlace } from './callee.js';
import { OPEN, type Entrance } from './entrance.js';
import { Handover } from './handover.js';
import { JoinPoint } from './join-point.js';
import type { AppliedAdvice, StackableLayer } from './layer.js';
import { stackFrom, type Stack } from './stack.js';

const NONE: readonly never[] = [];

/** Few layers lie behind somebody else's wrapper. */
const handovers = new WeakMap<StackedJoinPoint, Handover>();

/**
 * A join point that leaves a call on its object, and so can take in the layers below it. Most lie directly over the
 * function as it was written, and need no stack.
 */
export abstract class StackedJoinPoint extends JoinPoint implements StackableLayer, AppliedAdvice {
  version = 0;
  /** `undefined` for a layer that is alone. `null` for one that may not be, until the stack is needed. */
  #stack: Stack | null | undefined;

  abstract ownAdvisors(): readonly CheckedAdvisor[];

  abstract ownPlace(): CalleePlace;

  get applied(): AppliedAdvice {
    return this;
  }

  hasFinalAdvisors(): boolean {
    return true;
  }

  currentAdvisors(): readonly CheckedAdvisor[] {
    return this.currentStack()?.advisors ?? this.ownAdvisors();
  }

  override reset(): this {
    this.version++;
    this.#stack &&= null;
    return super.reset();
  }

  handoverThrough(wrapper: AnyFunction, outerAdvisors: () => readonly CheckedAdvisor[]): AnyFunction {
    if (!handovers.has(this)) {
      handovers.set(this, new Handover());
      super.reset();
    }
    return handovers.get(this)!.through(wrapper, outerAdvisors);
  }

  /** For a layer whose callee is inherited, or may lead to other advice. */
  protected expectLayers(): void {
    this.#stack ??= null;
  }

  /** The target of every call, if the function ignores `this`. */
  protected fixedTarget(): object | undefined {
    return undefined;
  }

  protected placeOfCallee(): CalleePlace {
    return this.currentStack()?.place ?? this.ownPlace();
  }

  protected override isSettled(): boolean {
    return this.#stack?.isFinal ?? this.hasFinalAdvisors();
  }

  protected override describeEntrance(): Entrance {
    const premises = this.#stack?.premises;
    const owner = this.fixedTarget();
    const handover = handovers.get(this);
    return (premises ?? owner ?? handover) ? { premises, owner, handover, canTurnHot: false } : OPEN;
  }

  private currentStack(): Stack | undefined {
    if (this.#stack && !this.holds(this.#stack.premises)) this.reset();
    const known = this.#stack;
    if (known === undefined || (known && (known.isFinal || known.advisors === NONE))) return known;
    // The work below may call this very member, if it is one of WeakMap's or Array's. Those calls take no advice.
    this.#stack = { advisors: NONE, place: this.ownPlace(), isFinal: false, premises: undefined };
    let stack: Stack | null = null;
    try {
      return (stack = stackFrom(this));
    } finally {
      this.#stack = stack;
    }
  }
}
