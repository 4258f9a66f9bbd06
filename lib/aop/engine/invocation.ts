// The code that all cold members share. One invocation takes a call along a chain as far as its first nesting step.
// `proceed` does that itself, and calls no helper on the way in, because every frame pushes the caller out of a
// stack trace. emit-chain.ts writes the same for a hot member.
import type { Method } from '../../describe/method.js';
import type { ObserveOptions } from '../advisors/advice.js';
import type { Members } from '../../support/types.js';
import { withCurrentProxy } from './current-proxy.js';
import { observe, type EndListener } from '../outcome/observer.js';
import { isThenable, toPromise } from '../outcome/promises.js';
import type { Callee } from './callee.js';
import type { CallAdvisors } from './call-advisors.js';
import type { Chain, Exit } from './chain.js';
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
  declare readonly [ADVISORS]: CallAdvisors;

  constructor(callee: Callee, chain: Chain, advisors: CallAdvisors, proxy: unknown, target: unknown, args: unknown[]) {
    this.proxy = proxy;
    this.target = target;
    this.method = callee.method;
    this.args = args;
    this[CALLEE] = callee;
    this[CHAIN] = chain;
    this[ADVISORS] = advisors;
  }

  /**
   * A whole call, for a member that has no forwarder and so a stack frame to spare. Where around advice comes first,
   * as it mostly does, the way to it needs no invocation of its own.
   */
  static run(
    callee: Callee,
    chain: Chain,
    advisors: CallAdvisors,
    proxy: unknown,
    target: unknown,
    args: unknown[],
  ): unknown {
    if (!chain.opensWithAround) return new MethodInvocation(callee, chain, advisors, proxy, target, args).proceed();
    const inner = new MethodInvocation(callee, chain.inner!, advisors, proxy, target, args);
    let result: unknown;
    try {
      result = (advisors[chain.last!.advisor].advice as FullAdvice).invoke(inner);
    } catch (error) {
      return new MethodInvocation(callee, chain, advisors, proxy, target, args).#fail(undefined, target, args, error);
    }
    const outer = new MethodInvocation(callee, chain, advisors, proxy, target, args);
    return outer.#end(chain.exit, target, args, result);
  }

  /** For a wrapper, a copy or an heir, which lacks the private fields. */
  static #inPlaceOf(face: MethodInvocation): MethodInvocation {
    const callee = face[CALLEE] ?? failDetached();
    return new MethodInvocation(callee, face[CHAIN], face[ADVISORS], face.proxy, face.target, face.args);
  }

  proceed(given?: unknown[]): unknown {
    if (this === undefined) return failDetached();
    if (!(#end in this)) return MethodInvocation.#inPlaceOf(this).proceed(given);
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
        if (isThenable(answer))
          return this.#end(entry.exit, target, args, this.#resume(answer, entry.index, target, args));
      }
      if (last === undefined) {
        const fn = callee.functionFor(target);
        if (fn !== undefined) result = apply(fn, callee.isOnTarget ? target : this.proxy, args);
        else if (callee.method.kind === 'getter') result = (target as Members)[callee.method.name];
        else (target as Members)[callee.method.name] = args[0];
        if (callee.isAccessor && callee.method.kind === 'setter') result = undefined;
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
        if (last.kind === 'invoke') result = (advisors[last.advisor].advice as FullAdvice).invoke(inner);
        else result = last.kind === 'when' ? inner.proceed() : proceedExposed(inner);
      }
    } catch (error) {
      return this.#fail((entry ?? chain).exit, target, args, error);
    }
    return this.#end(chain.exit, target, args, result);
  }

  observe(onEnd: EndListener, options?: ObserveOptions): unknown {
    if (this === undefined) return failDetached('observe');
    return observe(this, onEnd, options);
  }

  /** Goes on once the promise from the before advice at `index` is fulfilled. */
  #resume(answer: PromiseLike<unknown>, index: number, target: unknown, args: unknown[]): Promise<unknown> {
    if (!this[CALLEE].isAsync) failAsyncAdvice(this.method, answer);
    const rest = new MethodInvocation(this[CALLEE], this[CHAIN].after(index), this[ADVISORS], this.proxy, target, args);
    return Promise.resolve(answer).then(() => rest.proceed());
  }

  #fail(exit: Exit | undefined, target: unknown, args: unknown[], error: unknown): unknown {
    // An async method never throws, also when its advice does.
    if (this[CALLEE].isAsync && this[CHAIN].startsEarly) {
      // eslint-disable-next-line @typescript-eslint/prefer-promise-reject-errors -- it is whatever the user threw
      return this.#end(exit, target, args, Promise.reject(error));
    }
    return new Ending(this, this[CHAIN], exit, this[ADVISORS], target, args).threw(error);
  }

  #end(exit: Exit | undefined, target: unknown, args: unknown[], result: unknown): unknown {
    const chain = this[CHAIN];
    if (this[CALLEE].isAsync && chain.startsEarly) result = toPromise(result);
    if (chain.exit === undefined) return result;
    return new Ending(this, chain, exit, this[ADVISORS], target, args).returned(result);
  }
}

addInvocationTraits(MethodInvocation);

function proceedExposed(inner: MethodInvocation): unknown {
  return withCurrentProxy(inner.proxy, () => inner.proceed());
}
