import { loaderOf, type ClassLoader } from '../../load/class-loader.js';
import type { Method } from '../../describe/method.js';
import type { Loader } from '../../load/loader.js';
import type { Tiered } from '../../calls/tiered.js';
import type { CheckedAdvisor } from '../advisors/advisors.js';
import { callAdvisorsOf, type CallAdvisors } from './call-advisors.js';
import { chainOf, type Chain } from './chain.js';
import { emitChain, type HotMember } from './hot/emit-chain.js';

const NONE: readonly never[] = [];

/** A place where advice runs. It starts with none, and its advisors can change at any time. */
export abstract class JoinPoint {
  // What every cold call reads comes first, to share a cache line.
  protected advisors: CallAdvisors = NONE;
  protected chain: Chain = chainOf(NONE);
  #askAgain: (() => void) | undefined;
  readonly method: Method;
  protected abstract readonly code: Tiered;
  readonly #classLoader: ClassLoader | undefined;
  #loader: Loader;

  constructor(method: Method, loader?: ClassLoader) {
    this.method = method;
    this.#classLoader = loader;
    this.#loader = loaderOf(loader);
  }

  /** These have matched already, and are in order. With none, calls go straight to the original. */
  setAdvisors(matched: readonly CheckedAdvisor[]): void {
    // Finding the chain may call this very member, if it is Map's, so the advisors must not change before that.
    const chain = chainOf(matched);
    const advisors = callAdvisorsOf(matched);
    this.#askAgain = undefined;
    this.#loader = loaderOf(this.#classLoader);
    this.advisors = advisors;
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

  /** Every cold call starts with this, or with `count`. */
  protected refresh(): void {
    this.#askAgain?.();
  }

  /** Code that this brings serves the calls that follow. */
  protected count(argumentCount: number): void {
    this.refresh();
    if (!this.code.staysCold && !this.#askAgain && this.code.turnsHot(argumentCount, this.#loader)) this.#heat();
  }

  #heat(): void {
    const { method, chain, advisors } = this;
    this.code.heat(this.#loader.evaluate(() => emitChain({ method, chain, advisors, ...this.describeHotCode() })));
  }

  protected abstract describeHotCode(): Pick<HotMember, 'hasContext' | 'enter' | 'call'>;
}
