// The code that all cold members share. One invocation takes a call along a chain as far as its first nesting step.
// `proceed` does that itself, and calls no helper on the way in, because every frame pushes the caller out of a
// stack trace. emit-chain.ts writes the same for a hot member.
import { AsyncInvoker, mayGivePlainResult } from '../../calls/async-invoke.js';
import { returnsPromise, type Method } from '../../describe/method.js';
import { isInfrastructure } from '../../support/infrastructure.js';
import type { MemberKey, Members } from '../../support/types.js';
import { isThenable } from '../../support/values.js';
import type { ObserveOptions } from '../advisors/advice.js';
import type { CheckedAdvisor } from '../advisors/advisors.js';
import { observe, type EndListener } from '../outcome/observer.js';
import { NEW_PROMISE } from '../outcome/results.js';
import type { Pass } from '../required/pass.js';
import type { Callee } from './callee.js';
import type { Chain } from './chain.js';
import { withCurrentProxy } from './current-proxy.js';
import { Ending, NOTE_ENDING, endWithError, endWithResult, type FullAdvice } from './ending.js';
import { checkArray, failAsyncAdvice, failDetached } from './failures.js';
import { addInvocationTraits } from './invocation-traits.js';
import { IS_CHECK_AHEAD, WITH_PASS, type StartedCall } from './onward.js';
import type { PassIssuer } from './pass-issuer.js';

const apply = Reflect.apply;

const CALLEE = Symbol('CGLIB$callee');
const CHAIN = Symbol('CGLIB$chain');
const ADVISORS = Symbol('CGLIB$advisors');
const ISSUER = Symbol('CGLIB$issuer');

/** Once advice has been given one, its place in the chain is fixed: overlapping calls and retries need that. */
export class MethodInvocation implements StartedCall {
  declare readonly proxy: unknown;
  declare readonly target: unknown;
  declare readonly method: Method;
  declare args: unknown[];
  declare readonly [CALLEE]: Callee;
  declare [CHAIN]: Chain;
  declare readonly [ADVISORS]: readonly CheckedAdvisor[];
  declare readonly [ISSUER]: PassIssuer;
  #newPromise: unknown;
  #ending: Ending | undefined;

  constructor(
    chain: Chain,
    callee: Callee,
    advisors: readonly CheckedAdvisor[],
    issuer: PassIssuer,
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
    this[ISSUER] = issuer;
  }

  /** It is kept in a private field, because advice may freeze its invocation. An ES Proxy around one lacks that field. */
  get [NEW_PROMISE](): unknown {
    return #newPromise in this ? this.#newPromise : undefined;
  }

  [NOTE_ENDING](ending: Ending, promise: Promise<unknown>): void {
    this.#newPromise = promise;
    this.#ending = ending;
  }

  [WITH_PASS](pass: Pass, receiver: unknown, name: MemberKey): StartedCall | undefined {
    const { proxy, target, args } = this;
    if (proxy !== receiver || this.method.name !== name) return undefined;
    const issuer = this[ISSUER].after(pass, this[ADVISORS]);
    return new MethodInvocation(issuer.chain, this[CALLEE], this[ADVISORS], issuer, proxy, target, args);
  }

  [IS_CHECK_AHEAD](): boolean {
    return this[ISSUER].isCheckAhead(this[CHAIN], this[CALLEE], this[ADVISORS], this.target);
  }

  proceed(given?: unknown[]): unknown {
    if (this === undefined) return failDetached();
    if (!(#newPromise in this)) return copyOf(this).proceed(given);
    const args = given === undefined ? this.args : checkArray(given);
    const callee = this[CALLEE];
    const chain = this[CHAIN];
    const advisors = this[ADVISORS];
    const issuer = this[ISSUER];
    const { last } = chain;
    const { proxy } = this;
    let { target } = this;
    let { entry } = chain;
    let result: unknown;
    let isHandedOn = false;
    try {
      for (; entry !== undefined; entry = entry.next) {
        if (!entry.isAdvice) {
          target = (target as { acquire(): object }).acquire();
          continue;
        }
        const answer = (advisors[entry.advisor].advice as FullAdvice).before(callee.method, args, target);
        if (answer === undefined || !isThenable(answer)) continue;
        const rest = new MethodInvocation(chain.after(entry.index), callee, advisors, issuer, proxy, target, args);
        result = proceedAfter(answer, rest);
        return endWithResult(this, chain, entry.exit, advisors, target, args, result);
      }
      if (last === undefined) {
        let fn = callee.fixedFunction ?? callee.functionFor(target);
        if (fn !== callee.plainFunction || issuer.isForGuards)
          fn = issuer.functionToCall(fn, callee.method, advisors, target);
        if (fn !== undefined) {
          const self = callee.isOnTarget ? target : proxy;
          // V8 turns a list that is written out into a plain call, which the benchmark "warm async calls" shows.
          if (args.length === 1) result = apply(fn, self, [args[0]]);
          else if (args.length === 2) result = apply(fn, self, [args[0], args[1]]);
          else result = apply(fn, self, args);
        } else if (callee.method.kind === 'getter') result = (target as Members)[callee.method.name];
        else (target as Members)[callee.method.name] = args[0];
        if (fn === callee.asyncFunction) {
          if (chain.exit === undefined) return (this.#newPromise = result);
          const ending = (this.#ending = new Ending(this, chain, chain.exit, advisors, target, args));
          return (this.#newPromise = ending.follow(result as Promise<unknown>));
        }
        if (callee.method.kind === 'setter') result = undefined;
      } else {
        const { kind, advisor } = last;
        const rest = kind === 'when' && !advisors[advisor].when!(args, target) ? chain.skipped! : chain.inner!;
        // No advice has seen the first invocation of a call, so it can serve again, and a new one need not be made.
        isHandedOn = chain === issuer.chain && chain.entry === undefined;
        if (isHandedOn) this[CHAIN] = rest;
        const inner = isHandedOn ? this : new MethodInvocation(rest, callee, advisors, issuer, proxy, target, args);
        if (kind === 'invoke' || (kind === 'asyncInvoke' && !mayGivePlainResult(callee.method)))
          result = (advisors[advisor].advice as FullAdvice).invoke(inner);
        else if (kind === 'asyncInvoke') {
          const advice = advisors[advisor].advice as FullAdvice;
          result = watching(inner).invoke(advice.invoke, advice, [inner]);
        } else result = kind === 'when' ? inner.proceed() : proceedExposed(inner);
        // Around advice mostly hands on the promise that it was given, which needs no second look.
        if (result === inner.#newPromise && result !== undefined) {
          if (chain.exit === undefined) return result;
          // The `then` that made this promise can hide the target as well, which spares a proxy another.
          if (chain.onlyHides && inner.#ending !== undefined) {
            inner.#ending.hidesTarget = true;
            return result;
          }
          // The user's advice may have put a property on the promise, but ready-made advice has not.
          if (chain.onlyHides && isInfrastructure(advisors[advisor])) {
            const ended = { method: callee.method, proxy, target };
            return new Ending(ended, chain, chain.exit, advisors, target, args).follow(result as Promise<unknown>);
          }
        }
      }
    } catch (error) {
      const ended = isHandedOn ? { method: callee.method, proxy, target } : this;
      return endWithError(ended, chain, (entry ?? chain).exit, advisors, target, args, error);
    }
    // What an invocation that was handed on knows of its promise is about the inner steps.
    const ended = isHandedOn ? { method: callee.method, proxy, target } : this;
    return endWithResult(ended, chain, chain.exit, advisors, target, args, result);
  }

  observe(onEnd: EndListener, options?: ObserveOptions): unknown {
    if (this === undefined) return failDetached('observe');
    return observe(this, onEnd, options);
  }
}

addInvocationTraits(MethodInvocation);

/** Has the invocation report what it proceeds to. */
function watching(call: MethodInvocation): AsyncInvoker {
  const invoker = new AsyncInvoker(call.method);
  Object.defineProperty(call, 'proceed', { value: invoker.watch(call.proceed), configurable: true, writable: true });
  return invoker;
}

/** Advice may call `proceed` on an ES Proxy around its invocation, or on a copy of it. */
function copyOf(call: MethodInvocation): MethodInvocation {
  const { proxy, target, args } = call;
  return new MethodInvocation(
    call[CHAIN],
    call[CALLEE] ?? failDetached(),
    call[ADVISORS],
    call[ISSUER],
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
