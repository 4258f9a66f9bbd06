// The one way into the engine. Every way of advising makes a join point for each member, and sends its calls to `begin`.
import { forwarderOf, sharedCode } from '../../calls/forwarder.js';
import { overrideFor, standInFor } from '../../calls/stand-in.js';
import { Tiered } from '../../calls/tiered.js';
import { contextOf, functionIn, type Method } from '../../describe/method.js';
import { markReplacement } from '../../describe/provenance.js';
import { gainsFromOwnCode } from '../../plan/hot-policy.js';
import type { HotCompiler } from '../../plan/plan.js';
import type { AnyFunction, Members } from '../../support/types.js';
import { findDescriptor, parentOf } from '../../support/values.js';
import { withoutOverlap, type CheckedAdvisor } from '../advisors/advisors.js';
import { requirementsOf } from '../required/requirements.js';
import { Callee, type CalleePlace } from './callee.js';
import { EMPTY_CHAIN, chainFor, type Chain } from './chain.js';
import { OPEN, type Entrance, type Premise } from './entrance.js';
import { emitCallee } from './hot/emit-callee.js';
import { emitChain, type HotMember } from './hot/emit-chain.js';
import { emitEntrance } from './hot/emit-entrance.js';
import { MethodInvocation } from './invocation.js';
import type { Layer } from './layer.js';
import type { StartedCall } from './onward.js';
import { issuerFor, type PassIssuer } from './pass-issuer.js';

const NONE: readonly never[] = [];
const NO_ADVICE = /* @__PURE__ */ issuerFor(EMPTY_CHAIN, NONE);
const ONLY_COUNTING: Entrance = { ...OPEN, canTurnHot: true };

/**
 * A member that takes advice. Most members of an application are never called, so a join point starts as a plain record.
 * It works out its chain at the first call, and gets code of its own once it is hot. A member with a required annotation
 * stays on shared code. Join points have no `#private` methods, since those add a hidden field to each object.
 */
export abstract class JoinPoint extends Tiered implements Layer {
  readonly method: Method;
  protected compiler: HotCompiler;
  /** The list that the chain's steps refer to. */
  #advisors: readonly CheckedAdvisor[] = NONE;
  /** It holds the chain. `undefined` until the next call works that out. */
  #issuer: PassIssuer | undefined;
  #callee: Callee | undefined;
  #entrance: Entrance | undefined;

  constructor(method: Method, compiler: HotCompiler) {
    super();
    this.method = method;
    this.compiler = compiler;
  }

  /** The advisors that have matched, in order. With none, calls go straight to the callee. */
  abstract currentAdvisors(): readonly CheckedAdvisor[];

  protected abstract placeOfCallee(): CalleePlace;

  /** An async member never gets code of its own, so its forwarder calls `call`. Any other's reads `run`. */
  get isTiered(): boolean {
    return gainsFromOwnCode(this.method);
  }

  call(self: unknown, args: unknown[]): unknown {
    return this.start(self, args).proceed();
  }

  /** Finds the target of a cold call. That is the caller's `this`, unless a subclass knows better. */
  start(self: unknown, args: unknown[], callee?: Callee): StartedCall {
    return this.begin(self, self, args, callee);
  }

  /**
   * Starts a call. The caller proceeds itself, which keeps this frame out of stack traces. A join point that several
   * objects share is given the callee or the advisors that belong to this one.
   */
  begin(
    self: unknown,
    target: unknown,
    args: unknown[],
    callee?: Callee,
    advisors?: readonly CheckedAdvisor[],
  ): StartedCall {
    const premise = this.#entrance?.premises;
    if (premise !== undefined) {
      const { method } = this;
      // The usual premise, that of an async method under `advise`, is written out for the benchmark "warm async calls".
      const isUsual = premise.next === undefined && premise.parent !== undefined && method.isAsync;
      if (!(isUsual ? Reflect.get(premise.parent, method.name) === premise.inherited : this.holds(premise)))
        this.reset();
    }
    let issuer = this.#issuer ?? this.prepare();
    const entrance = this.#entrance;
    let done: readonly CheckedAdvisor[] | undefined;
    advisors ??= this.#advisors;
    if (entrance !== undefined) {
      if (entrance.owner !== undefined) self = target = entrance.owner;
      if (entrance.canTurnHot) this.count(issuer, args.length);
      if (entrance.handover !== undefined) done = entrance.handover.take(self);
    }
    if (issuer.isForGuards) issuer = issuer.afterPassInView(self, this.method, advisors);
    if (done !== undefined) issuer = issuer.without(done, advisors);
    return new MethodInvocation(issuer.chain, callee ?? this.#callee!, advisors, issuer, self, target, args);
  }

  /** Whether the inherited function and the layers of advice below this one are still as the premises say. */
  holds(premises: Premise | undefined): boolean {
    for (let premise = premises; premise !== undefined; premise = premise.next) {
      if (premise.inherited === undefined) {
        if (premise.applied.version !== premise.version) return false;
      } else if (inheritedFunction(premise, this.method) !== premise.inherited) return false;
    }
    return true;
  }

  /** Has the next call ask for the advisors and the callee again. */
  reset(): this {
    this.#issuer = this.#entrance = undefined;
    this.cool();
    if (this.compiler.hotAfter === 0 && this.isSettled()) this.count(this.prepare(), this.method.length);
    return this;
  }

  /** The function for a generated class. */
  createOverride(): AnyFunction {
    const { implementation } = contextOf(this.method);
    const override = implementation ? overrideFor(implementation, this) : forwarderOf(this);
    markReplacement(override, this);
    return override;
  }

  /** A function to put where `original` stands. It passes for the original, and `new` on it takes no advice. */
  createStandIn(original: AnyFunction): AnyFunction {
    const standIn = standInFor(original, this, this.method.kind === 'field');
    markReplacement(standIn, this);
    return standIn;
  }

  redirect(original: AnyFunction): AnyFunction {
    const callee = new Callee(this.method, { original, isOnTarget: this.placeOfCallee().isOnTarget });
    return forwarderOf(sharedCode((self, args) => this.start(self, args, callee).proceed()));
  }

  nextFor(receiver: object): AnyFunction | undefined {
    return new Callee(this.method, this.placeOfCallee()).functionFor(receiver);
  }

  protected createCold(): AnyFunction {
    // eslint-disable-next-line @typescript-eslint/no-this-alias -- the function has a `this` of its own
    const point = this;
    return function advised(...args) {
      return point.start(this, args).proceed();
    };
  }

  /** Whether the answer of `currentAdvisors` holds until the next `reset`. Otherwise each call asks again. */
  protected isSettled(): boolean {
    return true;
  }

  protected describeEntrance(): Entrance {
    return OPEN;
  }

  protected chainFor(advisors: readonly CheckedAdvisor[]): Chain {
    return chainFor(advisors);
  }

  /** How the member's own code finds its receiver, its target and its callee. */
  protected describeHotCode(callee: Callee): Omit<HotMember, 'method' | 'chain'> {
    return {
      advisors: this.#advisors,
      hasContext: false,
      enter: (unit) => emitEntrance(unit, this.#entrance!, this),
      call: (unit, constants, onward) => emitCallee(unit, constants, callee, this.argumentCounts, onward),
    };
  }

  private prepare(): PassIssuer {
    const { method } = this;
    this.#callee = new Callee(method, this.placeOfCallee());
    // The work below may call this very member, if it is one of Map's or Array's. Those calls take no advice.
    this.#issuer = NO_ADVICE;
    this.#entrance = undefined;
    let settled: PassIssuer | undefined;
    try {
      const advisors = withoutOverlap(this.currentAdvisors());
      const chain = this.chainFor(advisors);
      const issuer = issuerFor(chain, requirementsOf(method));
      const isSettled = this.isSettled();
      this.#advisors = advisors;
      const canTurnHot =
        isSettled && !issuer.isForGuards && this.compiler.generates && this.isTiered && chain.gainsFromOwnCode;
      const entrance = this.describeEntrance();
      if (entrance === OPEN) this.#entrance = canTurnHot ? ONLY_COUNTING : undefined;
      else this.#entrance = { ...entrance, canTurnHot };
      if (isSettled) settled = issuer;
      return issuer;
    } finally {
      this.#issuer = settled;
    }
  }

  private count(issuer: PassIssuer, argumentCount: number): void {
    if (!this.#entrance?.canTurnHot || !this.turnsHot(argumentCount, this.compiler)) return;
    const describe = (): HotMember => ({
      method: this.method,
      chain: issuer.chain,
      ...this.describeHotCode(this.#callee!),
    });
    this.heat(this.compiler.evaluate(() => emitChain(describe(), issuer)));
  }
}

export function prototypeAt({ parent, child }: CalleePlace): object | null {
  return child === undefined ? (parent ?? null) : parentOf(child);
}

/** What a `super` call would find now. */
export function inheritedFunction(place: CalleePlace, { name, kind, isAsync }: Method): unknown {
  const prototype = prototypeAt(place);
  if (prototype === null || kind === 'getter' || kind === 'setter')
    return functionIn(findDescriptor(prototype, name), kind);
  // V8's cache for computed keys is the quicker for a few busy members, and thrashes under thousands of async ones.
  return isAsync ? Reflect.get(prototype, name) : (prototype as Members)[name];
}
