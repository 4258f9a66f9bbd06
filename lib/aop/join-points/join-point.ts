import { definerOf, type ClassLoader } from '../../core/class-loader.js';
import type { Method } from '../../describe/method.js';
import type { AnyFunction } from '../../support/types.js';
import { functionAdviser, type FunctionAdviser } from '../advised-functions.js';
import type { CheckedAdvisor } from '../advisors.js';

/** A place where advice runs. It starts with none, and its advisors can change at any time. */
export abstract class JoinPoint {
  readonly method: Method;
  readonly #loader: ClassLoader | undefined;
  #find: () => FunctionAdviser | undefined = () => undefined;

  constructor(method: Method, loader?: ClassLoader) {
    this.method = method;
    this.#loader = loader;
  }

  /** These have matched already, and are in order. With none, calls go straight to the original. */
  setAdvisors(matched: readonly CheckedAdvisor[]): void {
    const all = matched.map((advisor) => ({ ...advisor, matches: () => true }));
    const adviser = functionAdviser(this.method, all, definerOf(this.#loader));
    this.#find = () => adviser;
  }

  /** Asks on each call, until `isFinal` says that the answer can be kept. */
  deferAdvisors(find: () => readonly CheckedAdvisor[], isFinal: () => boolean): void {
    this.#find = () => {
      this.setAdvisors(find());
      const adviser = this.#find();
      if (!isFinal()) this.deferAdvisors(find, isFinal);
      return adviser;
    };
  }

  protected call(original: AnyFunction, self: unknown, args: unknown[], holder?: object): unknown {
    const adviser = this.#find();
    return adviser ? adviser(original, holder)(self, args) : Reflect.apply(original, self, args);
  }
}
