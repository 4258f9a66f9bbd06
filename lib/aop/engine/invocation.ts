// The code that all cold members share. One invocation takes a call along a chain as far as its first nesting step.
// `proceed` does that itself, and calls no helper on the way in, because every frame pushes the caller out of a
// stack trace. emit-chain.ts writes the same for a hot member.
import { returnsPromise, type Method } from '../../describe/method.js';
import type { CheckedAdvisor } from '../advisors/advisors.js';
import type { ObserveOptions } from '../advisors/advice.js';
import type { Members } from '../../support/types.js';
import { withCurrentProxy } from './current-proxy.js';
import { warnOnPlainResult } from '../outcome/async-advice.js';
import { observe, type EndListener } from '../outcome/observer.js';
import { isThenable, toPromise } from '../outcome/promises.js';
import { NEW_PROMISE } from '../outcome/results.js';
import type { Callee } from './callee.js';
import type { Chain } from './chain.js';
import { Ending, type FullAdvice } from './ending.js';
import { checkArray, failAsyncAdvice, failDetached } from './failures.js';
import { addInvocationTraits } from './invocation-traits.js';

const apply = Reflect.apply;

const CALLEE = Symbol('CGLIB$callee');
const CHAIN = Symbol('CGLIB$chain');
const ADVISORS = Symbol('CGLIB$advisors');

/** Its place in the chain is fixed: overlapping calls and retries need that. */
export class MethodInvocation {
  declare readonly proxy: unknown;
  declare readonly target: unknown;
  declare readonly method: Method;
  declare args: unknown[];
  declare readonly [CALLEE]: Callee;
  declare readonly [CHAIN]: Chain;
  declare readonly [ADVISORS]: readonly CheckedAdvisor[];
  declare [NEW_PROMISE]: unknown;

  constructor(
    callee: Callee,
    chain: Chain,
    advisors: readonly CheckedAdvisor[],
    proxy: unknown,
    target: unknown,
    args: unknown[],
  ) {
    this.proxy = proxy;
    this.target = target;
    this.method = callee.method;
    this.args = args;
    this[CALLEE] = callee;
    this[CHAIN] = chain;
    this[ADVISORS] = advisors;
    this[NEW_PROMISE] = undefined;
  }

  /** Advice may call `proceed` on an ES Proxy around its invocation, or on a copy. Those lack the private members. */
  static #behind(likeness: MethodInvocation): MethodInvocation {
    const callee = likeness[CALLEE] ?? failDetached();
    const { proxy, target, args } = likeness;
    return new MethodInvocation(callee, likeness[CHAIN], likeness[ADVISORS], proxy, target, args);
  }

  proceed(given?: unknown[]): unknown {
    if (this === undefined) return failDetached();
    if (!(#end in this)) return MethodInvocation.#behind(this).proceed(given);
    const args = given === undefined ? this.args : checkArray(given);
    const callee = this[CALLEE];
    const chain = this[CHAIN];
    const advisors = this[ADVISORS];
    const { steps, last } = chain;
    let { target } = this;
    let depth = 0;
    let result: unknown;
    try {
      for (; depth < steps.length; depth++) {
        const { kind, advisor } = steps[depth];
        if (kind === 'acquire') target = (target as { acquire(): object }).acquire();
        if (kind !== 'before') continue;
        const answer = (advisors[advisor].advice as FullAdvice).before(callee.method, args, target);
        if (isThenable(answer)) return this.#end(depth, target, args, this.#resume(answer, depth, target, args));
      }
      if (last === undefined) {
        const fn = callee.functionFor(target);
        if (fn !== undefined) result = apply(fn, callee.isOnTarget ? target : this.proxy, args);
        else if (callee.method.kind === 'getter') result = (target as Members)[callee.method.name];
        else (target as Members)[callee.method.name] = args[0];
        if (callee.method.kind === 'setter') result = undefined;
        if (fn === callee.asyncFunction) this[NEW_PROMISE] = result;
      } else {
        const isSkipped = last.kind === 'when' && !advisors[last.advisor].when!(args, target);
        const inner = new MethodInvocation(
          callee,
          isSkipped ? chain.skipped! : chain.inner!,
          advisors,
          this.proxy,
          target,
          args,
        );
        if (last.kind === 'invoke' && advisors[last.advisor].hasAsyncInvoke) warnOnPlainResult(inner);
        if (last.kind === 'invoke') result = (advisors[last.advisor].advice as FullAdvice).invoke(inner);
        else result = last.kind === 'when' ? inner.proceed() : proceedExposed(inner);
        // Around advice mostly hands on the promise that it was given, which needs no second look.
        if (!chain.hasExit && result !== undefined && result === inner[NEW_PROMISE]) return result;
      }
    } catch (error) {
      return this.#fail(depth, target, args, error);
    }
    return this.#end(depth, target, args, result);
  }

  observe(onEnd: EndListener, options?: ObserveOptions): unknown {
    if (this === undefined) return failDetached('observe');
    return observe(this, onEnd, options);
  }

  /** Goes on once the promise from the before advice at `index` is fulfilled. */
  #resume(answer: PromiseLike<unknown>, index: number, target: unknown, args: unknown[]): Promise<unknown> {
    if (!returnsPromise(this.method)) failAsyncAdvice(this.method, answer);
    const rest = new MethodInvocation(this[CALLEE], this[CHAIN].after(index), this[ADVISORS], this.proxy, target, args);
    return Promise.resolve(answer).then(() => rest.proceed());
  }

  #fail(depth: number, target: unknown, args: unknown[], error: unknown): unknown {
    // An async method never throws, also when its advice does.
    if (this[CHAIN].startsEarly && returnsPromise(this.method)) {
      // eslint-disable-next-line @typescript-eslint/prefer-promise-reject-errors -- it is whatever the user threw
      return this.#end(depth, target, args, Promise.reject(error));
    }
    return new Ending(this, this[CHAIN], depth, this[ADVISORS], target, args).threw(error);
  }

  #end(depth: number, target: unknown, args: unknown[], result: unknown): unknown {
    const chain = this[CHAIN];
    const isNewPromise = result !== undefined && result === this[NEW_PROMISE];
    if (!isNewPromise && chain.startsEarly && returnsPromise(this.method)) result = toPromise(result);
    if (!chain.hasExit) return result;
    return new Ending(this, chain, depth, this[ADVISORS], target, args).returned(result);
  }
}

addInvocationTraits(MethodInvocation);

function proceedExposed(inner: MethodInvocation): unknown {
  return withCurrentProxy(inner.proxy, () => inner.proceed());
}
