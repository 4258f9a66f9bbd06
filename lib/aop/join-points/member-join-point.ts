import type { ClassLoader } from '../../core/class-loader.js';
import type { Method } from '../../describe/method.js';
import { markOverride } from '../../describe/provenance.js';
import { SELF, TARGET, THIS, declare } from '../../emit/syntax.js';
import { standInFor } from '../../load/stand-in.js';
import { forwarderOf } from '../../load/tiered.js';
import type { AnyFunction } from '../../support/types.js';
import { Callee } from '../chain/callee.js';
import { emitCallee } from '../chain/emit-callee.js';
import type { HotMember } from '../chain/emit-chain.js';
import { MethodInvocation } from '../chain/invocation.js';
import { JoinPoint } from './join-point.js';

/** Advice around one function that has many receivers. The target of each call is its `this`. */
export class MemberJoinPoint extends JoinPoint {
  readonly #original: AnyFunction;
  readonly #callee: Callee;

  /** With `parent`, each call looks the member up there, as `super` does, so that a later replacement runs. */
  constructor(method: Method, original: AnyFunction, loader?: ClassLoader, parent?: object) {
    super(method, loader);
    this.#original = original;
    this.#callee = new Callee(method, { original, parent });
  }

  /** Runs the advice and the original, with one stack frame less than the stand-in. Read it anew for each call. */
  get run(): AnyFunction {
    return this.code.run;
  }

  /** A new function to put in the original's place. It passes for the original, and `new` on it takes no advice. */
  createStandIn(): AnyFunction {
    const standIn = standInFor(this.#original, this.code, this.method.kind === 'field' ? (self) => self : undefined);
    markOverride(standIn, this.method);
    return standIn;
  }

  /** A bare function for a subclass, which the loader makes pass for the original. */
  createOverride(): AnyFunction {
    return forwarderOf(this.code);
  }

  protected createColdCode(): AnyFunction {
    // eslint-disable-next-line @typescript-eslint/no-this-alias -- the function has a `this` of its own
    const point = this;
    return function advised(...args) {
      point.count(args.length);
      return new MethodInvocation(point.#callee, point.chain, point.advisors, this, this, args).proceed();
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
