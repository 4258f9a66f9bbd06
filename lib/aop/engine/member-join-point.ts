import { loaderOf, type ClassLoader } from '../../load/class-loader.js';
import { contextOf, returnsPromise, type Method } from '../../describe/method.js';
import { markOverride } from '../../describe/provenance.js';
import { SELF, TARGET, THIS, declare } from '../../emit/syntax.js';
import { Tiered, forwarderOf } from '../../calls/tiered.js';
import { standInFor, type Receiver } from '../../calls/stand-in.js';
import type { AnyFunction } from '../../support/types.js';
import type { CheckedAdvisor } from '../advisors/advisors.js';
import { callAdvisorsOf } from './call-advisors.js';
import { chainOf } from './chain.js';
import { Callee, type CalleePlace } from './callee.js';
import { emitCallee } from './hot/emit-callee.js';
import type { HotMember } from './hot/emit-chain.js';
import { MethodInvocation } from './invocation.js';
import { JoinPoint } from './join-point.js';

/** Advice around one function that has many receivers. The target of each call is its `this`. */
export class MemberJoinPoint extends JoinPoint {
  protected readonly code: Tiered;
  readonly #original: AnyFunction;
  readonly #callee: Callee;

  /** With a `parent` or an `heir`, each call looks the member up there, as `super` does, so that a later replacement runs. */
  constructor(method: Method, original: AnyFunction, loader?: ClassLoader, { parent, heir }: CalleePlace = {}) {
    super(method, loader);
    this.#original = original;
    this.#callee = new Callee(method, { original, parent, heir });
    // An async member stays on shared code, because its promises cost far more than the call.
    this.code = returnsPromise(method)
      ? new Tiered(MemberJoinPoint.#lastingCode(this, this.#callee), true)
      : new Tiered(MemberJoinPoint.#countingCode(this, this.#callee));
  }

  /** A bare override for a subclass, whose advisors never change. The loader makes it pass for the original. */
  static overrideOf(
    method: Method,
    parent: object,
    advisors: readonly CheckedAdvisor[],
    loader: ClassLoader,
  ): AnyFunction {
    const original = contextOf(method).implementation!;
    if (returnsPromise(method) || !loaderOf(loader).generates)
      return alwaysCold(new Callee(method, { original, parent }), advisors);
    const joinPoint = new MemberJoinPoint(method, original, loader, { parent });
    joinPoint.setAdvisors(advisors);
    return forwarderOf(joinPoint.code);
  }

  /** Runs the advice and the original, with one stack frame less than the stand-in. Read it anew for each call. */
  get run(): AnyFunction {
    return this.code.run;
  }

  /**
   * A new function to put in the original's place. It passes for the original, and `new` on it takes no advice.
   * `target` is the `this` of all its calls, for a field whose function has no use for the caller's.
   */
  createStandIn(target?: object): AnyFunction {
    const receiverOf: Receiver = target ? () => target : (self) => self;
    const standIn = standInFor(this.#original, this.code, this.method.kind === 'field' ? receiverOf : undefined);
    markOverride(standIn, this.method);
    return standIn;
  }

  /** Method syntax, because this is the stand-in itself. */
  static #lastingCode(point: MemberJoinPoint, callee: Callee): AnyFunction {
    return {
      advised(this: unknown, ...args: unknown[]): unknown {
        point.refresh();
        return MethodInvocation.run(callee, point.chain, point.advisors, this, this, args);
      },
    }.advised;
  }

  static #countingCode(point: MemberJoinPoint, callee: Callee): AnyFunction {
    return function advised(...args) {
      point.count(args.length);
      return new MethodInvocation(callee, point.chain, point.advisors, this, this, args).proceed();
    };
  }

  protected describeHotCode(): Pick<HotMember, 'hasContext' | 'enter' | 'call'> {
    return {
      hasContext: false,
      enter: () => [declare('const', SELF, THIS), declare('const', TARGET, THIS)],
      call: (unit, constants) => emitCallee(unit, constants, this.#callee, this.code.argumentCounts),
    };
  }
}

/** For a member that cannot get code of its own, and so needs no forwarder. */
function alwaysCold(callee: Callee, matched: readonly CheckedAdvisor[]): AnyFunction {
  const chain = chainOf(matched);
  const advisors = callAdvisorsOf(matched);
  return {
    advised(this: unknown, ...args: unknown[]): unknown {
      return MethodInvocation.run(callee, chain, advisors, this, this, args);
    },
  }.advised;
}
