import type { Expression, Statement } from 'estree';
import { isAccessor, type Method } from '../../describe/method.js';
import { markReplacement } from '../../describe/provenance.js';
import { keyOf } from '../../emit/emit-call.js';
import { ARGS, THIS, call, differ, member, returns, when } from '../../emit/syntax.js';
import type { Unit } from '../../emit/unit.js';
import type { HotCompiler } from '../../plan/plan.js';
import type { AnyFunction } from '../../support/types.js';
import type { CheckedAdvisor } from '../advisors/advisors.js';
import type { Callee, CalleePlace } from './callee.js';
import type { HotMember } from './hot/emit-chain.js';
import { JoinPoint, type StartedCall } from './join-point.js';
import type { AppliedAdvice, StackableLayer } from './layer.js';
import { stackFrom, stillHold, type Premise, type Stack } from './stack.js';

/** A call on its way from an outer layer to this one, through a function that is not ours. */
interface Handover {
  readonly receiver: unknown;
  readonly advisors: readonly CheckedAdvisor[];
}

const NONE: readonly never[] = [];

/** A join point that leaves a call on its object, and so takes in the layers below it. stack.ts says how. */
export abstract class StackedJoinPoint extends JoinPoint implements StackableLayer, AppliedAdvice {
  #version = 0;
  #stack: Stack | undefined;
  #premises: Premise | undefined;
  /** Set once a wrapper stands between this layer and another. */
  #wrapped: { handover: Handover | undefined; remainder: Remainder | undefined } | undefined;

  abstract ownAdvisors(): readonly CheckedAdvisor[];

  abstract ownPlace(): CalleePlace;

  get applied(): AppliedAdvice {
    return this;
  }

  get version(): number {
    return this.#version;
  }

  hasFinalAdvisors(): boolean {
    return true;
  }

  currentAdvisors(): readonly CheckedAdvisor[] {
    return this.#currentStack().advisors;
  }

  override start(self: unknown, args: unknown[], callee?: Callee): StartedCall {
    if (this.#premises !== undefined && !stillHold(this.#premises, this.method)) this.reset();
    const point = this.#wrapped === undefined ? this : this.#afterHandover(self);
    return point.begin(self, self, args, callee);
  }

  override reset(): this {
    this.#version++;
    this.#stack = this.#premises = undefined;
    return super.reset();
  }

  handoverThrough(wrapper: AnyFunction, outerAdvisors: () => readonly CheckedAdvisor[]): AnyFunction {
    const isKnown = this.#wrapped !== undefined;
    const wrapped = (this.#wrapped ??= { handover: undefined, remainder: undefined });
    if (!isKnown) this.cool();
    const handOver: AnyFunction = function (...args) {
      const earlier = wrapped.handover;
      wrapped.handover = { receiver: this, advisors: outerAdvisors() };
      try {
        return Reflect.apply(wrapper, this, args);
      } finally {
        wrapped.handover = earlier;
      }
    };
    markReplacement(handOver, { method: undefined, original: wrapper });
    return handOver;
  }

  protected placeOfCallee(): CalleePlace {
    return this.#currentStack().place;
  }

  protected override isSettled(): boolean {
    return this.#stack?.isFinal ?? this.hasFinalAdvisors();
  }

  protected override describeHotCode(callee: Callee): Omit<HotMember, 'method' | 'chain'> {
    const hot = super.describeHotCode(callee);
    return { ...hot, enter: (unit) => [...this.emitColdExit(unit), ...hot.enter(unit)] };
  }

  /** The first statement of hot code, which sends a call to shared code if it needs what `start` does. */
  protected emitColdExit(unit: Unit): Statement[] {
    const test = this.#emitNeedsStart(unit);
    return test ? [when(test, returns(call(member(unit.import('joinPoint', this), 'call'), THIS, ARGS)))] : [];
  }

  #emitNeedsStart(unit: Unit): Expression | undefined {
    const { method } = this;
    const premises = this.#premises;
    const wrapped = this.#wrapped;
    if (!premises && !wrapped) return undefined;
    // The usual case, an override of a plain method, is written out so that V8 can fold it away.
    if (premises?.inherited && !premises.next && !wrapped && !isAccessor(method)) {
      const { parent, child } = premises.place;
      const prototype = child
        ? call(unit.import('parentOf', Reflect.getPrototypeOf), unit.import('child', child))
        : unit.import('parent', parent);
      return differ(member(prototype, keyOf(unit, method)), unit.import('inherited', premises.inherited));
    }
    return call(unit.import('needsStart', () => wrapped?.handover !== undefined || !stillHold(premises, method)));
  }

  #currentStack(): Stack {
    if (!stillHold(this.#premises, this.method)) this.reset();
    const known = this.#stack;
    if (known && (known.isFinal || known.advisors === NONE)) return known;
    // The work below may call this very member, if it is one of WeakMap's or Array's. Those calls take no advice.
    this.#stack = { advisors: NONE, place: this.ownPlace(), bottom: this, isFinal: false, premises: undefined };
    let stack: Stack | undefined;
    try {
      return (stack = withHandover(stackFrom(this)));
    } finally {
      this.#stack = stack;
      this.#premises = stack?.premises;
    }
  }

  /** The join point for what is left to do. */
  #afterHandover(receiver: unknown): JoinPoint {
    const wrapped = this.#wrapped!;
    const { handover } = wrapped;
    if (!handover || handover.receiver !== receiver) return this;
    wrapped.handover = undefined;
    const { advisors, place } = this.#currentStack();
    // An advisor with a condition may not have run.
    const left = advisors.filter(({ advisor }) => !handover.advisors.some((it) => it.advisor === advisor && !it.when));
    if (!wrapped.remainder?.isFor(left, place)) {
      wrapped.remainder = new Remainder(this.method, this.compiler, left, place);
    }
    return wrapped.remainder;
  }
}

function withHandover(stack: Stack): Stack {
  const { advisors, place, bottom } = stack;
  const behind = place.original && bottom.layerBehindWrapper?.();
  if (!behind || advisors.length === 0) return stack;
  return { ...stack, place: { original: behind.handoverThrough(place.original, () => advisors) } };
}

/** Those of a layer's advisors that an outer layer has not run. */
class Remainder extends JoinPoint {
  readonly #advisors: readonly CheckedAdvisor[];
  readonly #place: CalleePlace;

  constructor(method: Method, compiler: HotCompiler, advisors: readonly CheckedAdvisor[], place: CalleePlace) {
    super(method, compiler);
    this.#advisors = advisors;
    this.#place = place;
  }

  override get isTiered(): boolean {
    return false;
  }

  isFor(advisors: readonly CheckedAdvisor[], place: CalleePlace): boolean {
    const own = this.#advisors;
    return place === this.#place && advisors.length === own.length && advisors.every((it, index) => it === own[index]);
  }

  currentAdvisors(): readonly CheckedAdvisor[] {
    return this.#advisors;
  }

  protected placeOfCallee(): CalleePlace {
    return this.#place;
  }
}
