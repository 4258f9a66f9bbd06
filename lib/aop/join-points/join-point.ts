import { loaderOf, type ClassLoader } from '../../core/class-loader.js';
import { returnsPromise, type Method } from '../../describe/method.js';
import type { Loader } from '../../load/loader.js';
import { Tiered } from '../../load/tiered.js';
import type { AnyFunction } from '../../support/types.js';
import type { CheckedAdvisor } from '../advisors.js';
import { chainOf, type Chain } from '../chain/chain.js';
import { emitChain, type HotMember } from '../chain/emit-chain.js';

const NONE: readonly CheckedAdvisor[] = [];

/** A place where advice runs. It starts with none, and its advisors can change at any time. */
export abstract class JoinPoint {
  readonly method: Method;
  protected readonly code: Tiered;
  protected advisors = NONE;
  protected chain: Chain = chainOf(NONE);
  readonly #classLoader: ClassLoader | undefined;
  /** An async member stays on shared code, because its promises cost far more than the call. */
  readonly #staysCold: boolean;
  #loader: Loader;
  #askAgain: (() => void) | undefined;

  constructor(method: Method, loader?: ClassLoader) {
    this.method = method;
    this.#classLoader = loader;
    this.#loader = loaderOf(loader);
    this.#staysCold = returnsPromise(method);
    this.code = new Tiered(this.createColdCode(), this.#staysCold);
  }

  /** These have matched already, and are in order. With none, calls go straight to the original. */
  setAdvisors(matched: readonly CheckedAdvisor[]): void {
    // Finding the chain may call this very member, if it is Map's, so the advisors must not change before that.
    const chain = chainOf(matched);
    this.#askAgain = undefined;
    this.#loader = loaderOf(this.#classLoader);
    this.advisors = matched;
    this.chain = chain;
    this.code.cool();
    if (this.#loader.hotAfter === 0) this.count(this.method.length);
  }

  /** Asks on each call, until `isFinal` says that the answer can be kept. */
  deferAdvisors(find: () => readonly CheckedAdvisor[], isFinal: () => boolean): void {
    this.code.cool();
    this.#askAgain = () => {
      this.setAdvisors(find());
      if (!isFinal()) this.deferAdvisors(find, isFinal);
    };
  }

  /** Every cold call starts with this. Code that it brings serves the calls that follow. */
  protected count(argumentCount: number): void {
    this.#askAgain?.();
    if (!this.#staysCold && !this.#askAgain && this.code.turnsHot(argumentCount, this.#loader)) this.#heat();
  }

  #heat(): void {
    const { method, chain, advisors } = this;
    this.code.heat(this.#loader.evaluate(() => emitChain({ method, chain, advisors, ...this.describeHotCode() })));
  }

  protected abstract createColdCode(): AnyFunction;

  protected abstract describeHotCode(): Pick<HotMember, 'hasContext' | 'enter' | 'call'>;
}
