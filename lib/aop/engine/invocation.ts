// The code that all cold members share. One invocation takes a call along a chain as far as its first nesting step.
// `proceed` does that itself, and calls no helper on the way in, because every frame pushes the caller out of a
// stack trace. emit-chain.ts writes the same for a hot member.
import { returnsPromise, type Method } from '../../describe/method.js';
import type { Members } from '../../support/types.js';
import type { ObserveOptions } from '../advisors/advice.js';
import type { CheckedAdvisor } from '../advisors/advisors.js';
import { warnOnPlainResult } from '../outcome/async-advice.js';
import { observe, type EndListener } from '../outcome/observer.js';
import { isThenable } from '../outcome/promises.js';
import { NEW_PROMISE } from '../outcome/results.js';
import type { Callee } from './callee.js';
import type { Chain } from './chain.js';
import { withCurrentProxy } from './current-proxy.js';
import { NOTE_ENDING, endWithError, endWithResult, type Ending, type FullAdvice } from './ending.js';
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
  #newPromise: unknown;
  #ending: Ending | undefined;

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
  }

  /** It is kept in a private field, because advice may freeze its invocation. An ES Proxy around one lacks that field. */
  get [NEW_PROMISE](): unknown {
    return #newPromise in this ? this.#newPromise : undefined;
  }

  [NOTE_ENDING](ending: Ending, promise: Promise<unknown>): void {
    this.#newPromise = promise;
    this.#ending = ending;
  }

  /** Whether the `then` that made this invocation's new promise can hide the target as well. If so, it now does. */
  static hidesTargetToo(invocation: MethodInvocation): boolean {
    return invocation.#ending !== undefined && (invocation.#ending.hidesTarget = true);
  }

  proceed(given?: unknown[]): unknown {
    if (this === undefined) return failDetached();
    if (!(#newPromise in this)) return invocationLike(this).proceed(given);
    const args = given === undefined ? this.args : checkArray(given);
    const callee = this[CALLEE];
    const chain = this[CHAIN];
    const advisors = this[ADVISORS];
    const { last } = chain;
    let { target } = this;
    let { entry } = chain;
    let result: unknown;
    try {
      for (; entry !== undefined; entry = entry.next) {
        if (!entry.isAdvice) {
          target = (target as { acquire(): object }).acquire();
          continue;
        }
        const answer = (advisors[entry.advisor].advice as FullAdvice).before(callee.method, args, target);
        if (!isThenable(answer)) continue;
        result = proceedAfter(
          answer,
          new MethodInvocation(callee, chain.after(entry.index), advisors, this.proxy, target, args),
        );
        return endWithResult(this, chain, entry.exit, advisors, target, args, result);
      }
      if (last === undefined) {
        const fn = callee.functionFor(target);
        if (fn !== undefined) {
          const self = callee.isOnTarget ? target : this.proxy;
          // V8 turns a list that is written out into a plain call, which the benchmark "warm async calls" shows.
          if (args.length === 1) result = apply(fn, self, [args[0]]);
          else if (args.length === 2) result = apply(fn, self, [args[0], args[1]]);
          else result = apply(fn, self, args);
        } else if (callee.method.kind === 'getter') result = (target as Members)[callee.method.name];
        else (target as Members)[callee.method.name] = args[0];
        if (fn === callee.asyncFunction) this.#newPromise = result;
        else if (callee.method.kind === 'setter') result = undefined;
      } else {
        const isSkipped = last.kind === 'when' && !advisors[last.advisor].when!(args, target);
        const rest = isSkipped ? chain.skipped! : chain.inner!;
        const inner = new MethodInvocation(callee, rest, advisors, this.proxy, target, args);
        if (last.kind === 'invoke') result = aroundAdviceFor(inner, advisors[last.advisor]).invoke(inner);
        else result = last.kind === 'when' ? inner.proceed() : proceedExposed(inner);
        // Around advice mostly hands on the promise that it was given, which needs no second look.
        if (chain.exit === undefined && result === inner.#newPromise && result !== undefined) return result;
      }
    } catch (error) {
      return endWithError(this, chain, (entry ?? chain).exit, advisors, target, args, error);
    }
    return endWithResult(this, chain, chain.exit, advisors, target, args, result);
  }

  observe(onEnd: EndListener, options?: ObserveOptions): unknown {
    if (this === undefined) return failDetached('observe');
    return observe(this, onEnd, options);
  }
}

addInvocationTraits(MethodInvocation);

/** The advice to call `invoke` on. The caller does that, which keeps this frame out of stack traces. */
export function aroundAdviceFor(invocation: MethodInvocation, { advice, hasAsyncInvoke }: CheckedAdvisor): FullAdvice {
  if (hasAsyncInvoke) warnOnPlainResult(invocation);
  return advice as FullAdvice;
}

/** Advice may call `proceed` on an ES Proxy around its invocation, or on a copy of it. */
function invocationLike(likeness: MethodInvocation): MethodInvocation {
  const { proxy, target, args } = likeness;
  return new MethodInvocation(
    likeness[CALLEE] ?? failDetached(),
    likeness[CHAIN],
    likeness[ADVISORS],
    proxy,
    target,
    args,
  );
}

/** Goes on with the rest of the chain once the promise from before advice is fulfilled. */
function proceedAfter(answer: PromiseLike<unknown>, rest: MethodInvocation): Promise<unknown> {
  if (!returnsPromise(rest.method)) failAsyncAdvice(rest.method, answer);
  return Promise.resolve(answer).then(() => rest.proceed());
}

function proceedExposed(inner: MethodInvocation): unknown {
  return withCurrentProxy(inner.proxy, () => inner.proceed());
}
