// The one way into the engine. Every way of advising makes a join point for each member, and sends its calls to `begin`.
import { forwarderOf, sharedCode } from '../../calls/forwarder.js';
import { overrideFor, standInFor } from '../../calls/stand-in.js';
import { Tiered } from '../../calls/tiered.js';
import { contextOf, type Method } from '../../describe/method.js';
import { markReplacement } from '../../describe/provenance.js';
import { SELF, TARGET, THIS, declare } from '../../emit/syntax.js';
import { gainsFromOwnCode } from '../../plan/hot-policy.js';
import type { HotCompiler } from '../../plan/plan.js';
import type { AnyFunction } from '../../support/types.js';
import type { CheckedAdvisor } from '../advisors/advisors.js';
import { PassingCallee } from '../required/passing-callee.js';
import { requirementsOf, type Requirement } from '../required/requirements.js';
import { AroundCall } from './around-call.js';
import { Callee, type CalleePlace } from './callee.js';
import { EMPTY_CHAIN, chainFor, type Chain } from './chain.js';
import { emitCallee } from './hot/emit-callee.js';
import { emitChain, type HotMember } from './hot/emit-chain.js';
import { MethodInvocation } from './invocation.js';
import type { Layer } from './layer.js';

/** A call that is ready to run. */
export interface StartedCall {
  proceed(): unknown;
}

const NONE: readonly never[] = [];

/**
 * A member that takes advice. Most members of an application are never called, so a join point starts as a plain record.
 * It works out its chain at the first call, and gets code of its own once it is hot.
 */
export abstract class JoinPoint extends Tiered implements Layer {
  readonly method: Method;
  protected compiler: HotCompiler;
  /** The list that the chain's steps refer to. */
  #advisors: readonly CheckedAdvisor[] = NONE;
  /** `undefined` until the next call works it out. */
  #chain: Chain | undefined;
  #callee: Callee | undefined;
  /** Set for a member with a required annotation, which stays cold. */
  #requirements: readonly Requirement[] | undefined;
  #canTurnHot = false;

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
    const chain = this.#chain ?? this.#prepare();
    callee ??= this.#callee!;
    advisors ??= this.#advisors;
    if (this.#requirements) callee = new PassingCallee(callee, this.#requirements, chain.advisorsIn(advisors), self);
    else if (this.#canTurnHot && this.turnsHot(args.length, this.compiler)) this.#heat(chain);
    if (chain.opensWithAround) return new AroundCall(callee, chain, advisors, self, target, args);
    return new MethodInvocation(callee, chain, advisors, self, target, args);
  }

  /** Has the next call ask for the advisors and the callee again. */
  reset(): this {
    this.#chain = undefined;
    this.cool();
    if (this.compiler.hotAfter === 0 && this.isSettled()) this.begin(undefined, undefined, Array(this.method.length));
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

  protected chainFor(advisors: readonly CheckedAdvisor[]): Chain {
    return chainFor(advisors);
  }

  /** How the member's own code finds its receiver, its target and its callee. */
  protected describeHotCode(callee: Callee): Omit<HotMember, 'method' | 'chain'> {
    return {
      advisors: this.#advisors,
      hasContext: false,
      enter: () => [declare('const', SELF, THIS), declare('const', TARGET, THIS)],
      call: (unit, constants) => emitCallee(unit, constants, callee, this.argumentCounts),
    };
  }

  #prepare(): Chain {
    const { method } = this;
    this.#callee = new Callee(method, this.placeOfCallee());
    // The work below may call this very member, if it is one of Map's or Array's. Those calls take no advice.
    this.#chain = EMPTY_CHAIN;
    this.#canTurnHot = false;
    this.#requirements = undefined;
    let settled: Chain | undefined;
    try {
      const advisors = this.currentAdvisors();
      const chain = this.chainFor(advisors);
      const requirements = requirementsOf(method);
      const isSettled = this.isSettled();
      const canTurnHot = isSettled && this.compiler.generates && this.isTiered && chain.gainsFromOwnCode;
      this.#advisors = advisors;
      this.#canTurnHot = canTurnHot;
      if (requirements.length > 0) this.#requirements = requirements;
      if (isSettled) settled = chain;
      return chain;
    } finally {
      this.#chain = settled;
    }
  }

  #heat(chain: Chain): void {
    const { method } = this;
    this.heat(this.compiler.evaluate(() => emitChain({ method, chain, ...this.describeHotCode(this.#callee!) })));
  }
}
