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
  #loader: Loader;
  #askAgain: (() => void) | undefined;

  constructor(method: Method, loader?: ClassLoader) {
    this.method = method;
    this.#classLoader = loader;
    this.#loader = loaderOf(loader);
    this.code = new Tiered(this.createColdCode());
  }

  /** These have matched already, and are in order. With none, calls go straight to the original. */
  setAdvisors(matched: readonly CheckedAdvisor[]): void {
    this.#askAgain = undefined;
    this.#loader = loaderOf(this.#classLoader);
    this.advisors = matched;
    this.chain = chainOf(matched);
    this.code.cool();
  }

  /** Asks on each call, until `isFinal` says that the answer can be kept. */
  deferAdvisors(find: () => readonly CheckedAdvisor[], isFinal: () => boolean): void {
    this.code.cool();
    this.#askAgain = () => {
      this.setAdvisors(find());
      if (!isFinal()) this.deferAdvisors(find, isFinal);
    };
  }

  protected updateAdvisors(): void {
    this.#askAgain?.();
  }

  /** Every cold call starts with this. It says whether the member has just got code of its own, to run instead. */
  protected turnsHot(argumentCount: number): boolean {
    this.#askAgain?.();
    if (this.#askAgain || !this.code.turnsHot(argumentCount, this.#loader) || returnsPromise(this.method)) return false;
    return this.#heat();
  }

  #heat(): boolean {
    const { method, chain, advisors } = this;
    return this.code.heat(
      this.#loader.evaluate(() => emitChain({ method, chain, advisors, ...this.describeHotCode() })),
    );
  }

  protected abstract createColdCode(): AnyFunction;

  protected abstract describeHotCode(): Pick<HotMember, 'hasContext' | 'enter' | 'call'>;
}
