// The way out of a chain: after-advice, giving back a pooled target, and hiding the target. However many steps
// wait for a promise, they do so with one `then`.
import type { Method } from '../../describe/method.js';
import type { Advice } from '../advisors/advice.js';
import type { CheckedAdvisor } from '../advisors/advisors.js';
import { callbackIn } from '../outcome/callbacks.js';
import { isObserved, isThenable } from '../outcome/promises.js';
import { NEW_PROMISE, hideTarget, kindOfResult, type ReadCall } from '../outcome/results.js';
import type { Chain, Step } from './chain.js';

export type FullAdvice = Required<Advice<unknown>>;

/** What the ending needs of the call. With a target source, `target` is that source. */
export interface EndedCall extends ReadCall {
  readonly proxy: unknown;
  readonly target: unknown;
}

/** By proxy, then by the target's promise. A method that gives the same promise twice must do so through a proxy too. */
const hidingPromises = new WeakMap<object, WeakMap<object, Promise<unknown>>>();

/** The promises that `followQuietly` made, and whether each was rejected with the error of the method itself. */
const failedInMethod = new WeakMap<object, boolean>();

/**
 * The async call that last gave out a promise, until that settles. If around advice passes the promise on, the proxy
 * further out lets the same `then` hide its target. The benchmark "warm async calls" shows the gain, for `autoProxy`.
 */
let latestEnding: Ending | undefined;
let latestPromise: Promise<unknown> | undefined;

/** Users never see one. It has no class fields or `#private` members, which would make each of them dearer to build. */
export class Ending {
  declare private hidesTarget: boolean;
  declare private readonly call: EndedCall;
  declare private readonly chain: Chain;
  declare private readonly advisors: readonly CheckedAdvisor[];
  declare private readonly target: unknown;
  declare private readonly args: unknown[];
  /** How many of the chain's steps the call has entered and has yet to leave. */
  declare private depth: number;

  constructor(
    call: EndedCall,
    chain: Chain,
    depth: number,
    advisors: readonly CheckedAdvisor[],
    target: unknown,
    args: unknown[],
  ) {
    this.hidesTarget = false;
    this.call = call;
    this.chain = chain;
    this.depth = depth;
    this.advisors = advisors;
    this.target = target;
    this.args = args;
  }

  threw(error: unknown): unknown {
    return this.leave(false, error, false);
  }

  returned(result: unknown): unknown {
    const chain = this.chain;
    if (chain.onlyHides && result === latestPromise && latestEnding?.takesOverHiding(this)) return result;
    const kind = chain.waits ? kindOfResult(result, this.call) : 'other';
    if (kind === 'other') return this.leave(true, result, false);
    const promise = result as Promise<unknown>;
    if (kind === 'asyncPromise') return this.followAsync(promise);
    if (kind === 'sharedPromise') return this.listen(promise);
    const callback = callbackIn(this.args, this.call.method.length);
    // The callback is only a guess, so it must never keep an error of advice from the caller.
    if (chain.hasAfterAdvice || failedInMethod.has(promise))
      return callback === 'none' ? this.follow(promise) : this.followQuietly(promise);
    if (callback === 'given' || isObserved(promise)) return this.listen(promise);
    return this.followOnce(promise, callback === 'possible');
  }

  private takesOverHiding(outer: Ending): boolean {
    const isSameProxy = this.call.proxy === outer.call.proxy && this.target === outer.target;
    if (isSameProxy) this.hidesTarget = true;
    return isSameProxy;
  }

  private followAsync(promise: Promise<unknown>): Promise<unknown> {
    // Without a proxy there is no target to hide.
    if (this.call.proxy === this.target) return (this.call[NEW_PROMISE] = this.follow(promise));
    // eslint-disable-next-line @typescript-eslint/no-this-alias -- it outlives this call
    latestEnding = this;
    latestPromise = promise.then(
      (value) => this.leave(true, value, true),
      (error: unknown) => this.leave(false, error, true),
    );
    return (this.call[NEW_PROMISE] = latestPromise);
  }

  /** Gives a new promise, whose outcome after-advice can replace. */
  private follow(promise: Promise<unknown>): Promise<unknown> {
    const onError = this.chain.hearsErrors ? (error: unknown) => this.leave(false, error, true) : undefined;
    return promise.then((value) => this.leave(true, value, true), onError);
  }

  /**
   * For a call whose method may have reported its failure to a callback, so that the caller ignores the promise. That
   * rejection counts as handled. An error of advice does not, because no callback has been told of it.
   */
  private followQuietly(promise: Promise<unknown>): Promise<unknown> {
    const onError = async (error: unknown): Promise<unknown> => {
      try {
        return await this.leave(false, error, true);
      } catch (thrown) {
        if (Object.is(thrown, error) && failedInMethod.get(promise) !== false) {
          failedInMethod.set(next, true);
          next.catch(() => {});
        }
        throw thrown;
      }
    };
    const next: Promise<unknown> = promise.then((value) => this.leave(true, value, true), onError);
    failedInMethod.set(next, false);
    return next;
  }

  private followOnce(promise: Promise<unknown>, mayHaveCallback: boolean): Promise<unknown> {
    const proxy = this.call.proxy as object;
    let known = hidingPromises.get(proxy);
    if (!known) hidingPromises.set(proxy, (known = new WeakMap()));
    let hiding = known.get(promise);
    // A later call still has a target of its own to give back.
    if (hiding) void this.listen(promise);
    else known.set(promise, (hiding = mayHaveCallback ? this.followQuietly(promise) : this.follow(promise)));
    return hiding;
  }

  /** The caller gets the promise itself. An error of the advice cannot replace its outcome, and is left unhandled. */
  private listen(promise: Promise<unknown>): Promise<unknown> {
    if (this.chain.onlyHides) return promise;
    const onError = async (error: unknown): Promise<void> => {
      try {
        await this.leave(false, error, true);
      } catch (thrown) {
        if (!Object.is(thrown, error)) throw thrown;
      }
    };
    void promise.then((value) => void this.leave(true, value, true), onError);
    return promise;
  }

  /** Takes the outcome through the steps, innermost first. `waits` says whether a promise from advice holds it up. */
  private leave(isValue: boolean, outcome: unknown, waits: boolean): unknown {
    if (latestEnding === this) latestEnding = latestPromise = undefined;
    while (this.depth > 0) {
      const step = this.chain.steps[--this.depth];
      if (step.kind === 'hideTarget') this.hidesTarget = true;
      else if (step.kind === 'hideTargetAtOnce') this.hidesTarget = !waits;
      else if (step.kind !== 'before' && step.kind !== 'acquire') {
        try {
          const answer = this.notify(step, isValue, outcome);
          if (waits && isThenable(answer)) return this.resume(answer, isValue, outcome);
        } catch (error) {
          isValue = false;
          outcome = error;
        }
      }
    }
    if (!isValue) throw outcome;
    return this.hidesTarget ? hideTarget(outcome, this.target, this.call.proxy) : outcome;
  }

  private resume(answer: PromiseLike<unknown>, isValue: boolean, outcome: unknown): Promise<unknown> {
    return Promise.resolve(answer).then(
      () => this.leave(isValue, outcome, true),
      (error) => this.leave(false, error, true),
    );
  }

  private notify({ kind, advisor }: Step, isValue: boolean, outcome: unknown): unknown {
    const { method } = this.call;
    const target = this.target;
    if (kind === 'release') return void (this.call.target as { release(target: unknown): void }).release(target);
    const advice = this.advisors[advisor].advice as FullAdvice;
    if (kind === 'after') return advice.after(method, this.args, target);
    if (kind === 'afterReturning')
      return isValue ? advice.afterReturning(outcome, method, this.args, target) : undefined;
    return isValue ? undefined : notifyThrowing(advice, outcome, method, this.args, target);
  }
}

export function notifyThrowing(
  advice: FullAdvice,
  error: unknown,
  method: Method,
  args: unknown[],
  target: unknown,
): unknown {
  const isHeard = advice.errorType === undefined || error instanceof advice.errorType;
  return isHeard ? advice.afterThrowing(error, method, args, target) : undefined;
}
