import type { FunctionAdviser, Run } from '../../aop/advised-functions.js';
import { wrapFunction } from '../../load/mimic.js';
import type { Method } from '../../describe/method.js';
import { markOverride } from '../../describe/provenance.js';
import type { AnyFunction } from '../../support/types.js';

export type Wrap = (original: AnyFunction) => AnyFunction;

/** A method or accessor of a woven class. It is wrapped when advice first applies; after that only `run` changes. */
export class WovenMember {
  readonly method: Method;
  readonly #install: (wrap: Wrap) => void;
  #hook: { readonly original: AnyFunction; run: Run } | undefined;

  constructor(method: Method, install: (wrap: Wrap) => void) {
    this.method = method;
    this.#install = install;
  }

  advise(adviser: FunctionAdviser | undefined): void {
    if (adviser || this.#hook) this.#setRun((original) => runOf(original, adviser));
  }

  /** Asks on each call, until `isFinal` says that the answer can be kept. */
  adviseWhenCalled(findAdviser: () => FunctionAdviser | undefined, isFinal: () => boolean): void {
    this.#setRun((original) => (self, args) => {
      const run = runOf(original, findAdviser());
      if (isFinal()) this.#hook!.run = run;
      return run(self, args);
    });
  }

  #setRun(makeRun: (original: AnyFunction) => Run): void {
    if (this.#hook) {
      this.#hook.run = makeRun(this.#hook.original);
      return;
    }
    this.#install((original) => {
      const hook = (this.#hook = { original, run: makeRun(original) });
      const wrapper = wrapFunction(original, (self, args) => hook.run(self, args));
      markOverride(wrapper, this.method);
      return wrapper;
    });
  }
}

export function runOf(original: AnyFunction, adviser: FunctionAdviser | undefined, instance?: object): Run {
  return adviser?.(original, instance) ?? ((self, args) => Reflect.apply(original, self, args));
}
