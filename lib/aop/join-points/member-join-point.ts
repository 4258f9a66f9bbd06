import type { ClassLoader } from '../../core/class-loader.js';
import { functionIn, type Method } from '../../describe/method.js';
import { markOverride } from '../../describe/provenance.js';
import { asMethod, mimic } from '../../load/mimic.js';
import type { AnyFunction } from '../../support/types.js';
import { findDescriptor } from '../../support/values.js';
import { JoinPoint } from './join-point.js';

/** Advice around one function that has many receivers. The target of each call is its `this`. */
export class MemberJoinPoint extends JoinPoint {
  /** Runs the advice and the original, with one stack frame less than the stand-in. Read it anew for each call. */
  readonly run: AnyFunction;
  readonly #original: AnyFunction;

  /** With `parent`, each call looks the member up there, as `super` does, so that a later replacement runs. */
  constructor(method: Method, original: AnyFunction, loader?: ClassLoader, parent?: object) {
    super(method, loader);
    this.#original = original;
    this.run = asMethod((self, args) =>
      this.call((parent && functionIn(findDescriptor(parent, method.name), method.kind)) || original, self, args),
    );
  }

  /** A new function to put in the original's place. It passes for the original, and `new` on it takes no advice. */
  createStandIn(): AnyFunction {
    const standIn = mimic(
      asMethod((self, args) => Reflect.apply(this.run, self, args)),
      this.#original,
    );
    markOverride(standIn, this.method);
    return standIn;
  }
}
