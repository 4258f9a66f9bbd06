// The way out of a chain: after-advice, giving back a pooled target, and hiding the target. However many steps
// wait for a promise, they do so with one `then`.
import { returnsPromise, type Method } from '../../describe/method.js';
import { isThenable } from '../../support/values.js';
import type { Advice } from '../advisors/advice.js';
import type { CheckedAdvisor } from '../advisors/advisors.js';
import { mayHaveCallback } from '../outcome/callbacks.js';
import { isObserved, toPromise } from '../outcome/promises.js';
import { hideTarget, kindOfResult, mayGiveTarget, type ReadCall } from '../outcome/results.js';
import { followQuietly, isQuiet, runBeside } from '../outcome/settlements.js';
import { canListenUnseen } from '../outcome/unseen-listeners.js';
import type { Chain, StepOut } from './chain.js';

export type FullAdvice = Required<Advice<unknown>>;

export const NOTE_ENDING = Symbol('CGLIB$noteEnding');

/** What the ending needs of the call. With a target source, `target` is that source. */
export interface EndedCall extends ReadCall {
  readonly proxy: unknown;
  readonly target: unknown;
  /** Hears of the promise that takes the place of an async method's own. */
  [NOTE_ENDING]?(ending: Ending, promise: Promise<unknown>): void;
}

/** By proxy, then by the target's promise. A method that gives the same promise twice must do so through a proxy too. */
const hidingPromises = new WeakMap<object, WeakMap<object, Promise<unknown>>>();

/** Takes a call's result out through the steps from `exit` on. */
export function endWithResult(
  call: EndedCall,
  chain: Chain,
  exit: StepOut | undefined,
  advisors: readonly CheckedAdvisor[],
  target: unknown,
  args: unknown[],
  result: unknown,
): unknown {
  if (chain.startsEarly && returnsPromise(call.method)) result = toPromise(result);
  return chain.exit === undefined ? result : new Ending(call, chain, exit, advisors, target, args).returned(result);
}

/** The same for an error. An async method never throws, also when its advice does. */
export function endWithError(
  call: EndedCall,
  chain: Chain,
  exit: StepOut | undefined,
  advisors: readonly CheckedAdvisor[],
  target: unknown,
  args: unknown[],
  error: unknown,
): unknown {
  if (!chain.startsEarly || !returnsPromise(call.method))
    return new Ending(call, chain, exit, advisors, target, args).leave(false, error, false);
  // eslint-disable-next-line @typescript-eslint/prefer-promise-reject-errors -- it is whatever the user threw
  return endWithResult(call, chain, exit, advisors, target, args, Promise.reject(error));
}

/** Users never see one. It has no class fields or `#private` members, which would make each of them dearer to build. */
export class Ending {
  /** A proxy further out may set this, if around advice has handed on this ending's promise. That spares it a `then`. */
  declare hidesTarget: boolean;
  declare private readonly call: EndedCall;
  declare private readonly chain: Chain;
  declare private readonly advisors: readonly CheckedAdvisor[];
  declare private readonly target: unknown;
  declare private readonly args: unknown[];
  /** The innermost step that the call has yet to leave. */
  declare private exit: StepOut | undefined;

  constructor(
    call: EndedCall,
    chain: Chain,
    exit: StepOut | undefined,
    advisors: readonly CheckedAdvisor[],
    target: unknown,
    args: unknown[],
  ) {
    this.hidesTarget = false;
    this.call = call;
    this.chain = chain;
    this.exit = exit;
    this.advisors = advisors;
    this.target = target;
    this.args = args;
  }

  returned(result: unknown): unknown {
    const chain = this.chain;
    const kind = chain.waits ? kindOfResult(result, this.call) : 'other';
    if (kind === 'other') return this.leave(true, result, false);
    const promise = result as Promise<unknown>;
    if (kind === 'asyncPromise') return this.followAsync(promise);
    if (kind === 'sharedPromise') return this.listen(promise);
    const mayBeHandled = isQuiet(promise) || mayHaveCallback(this.args, this.call.method.length);
    if (chain.hasAfterAdvice) return this.followKept(promise, mayBeHandled || canListenUnseen(promise));
    // Hiding a target is not worth turning on promise hooks for every call.
    if (!mayBeHandled && !isObserved(promise)) return this.followOnce(promise, false);
    return mayGiveTarget(this.call.method) ? this.followOnce(promise, true) : this.listen(promise);
  }

  /** For a promise that nobody else holds. */
  private followAsync(promise: Promise<unknown>): Promise<unknown> {
    const next = this.follow(promise);
    this.call[NOTE_ENDING]?.(this, next);
    return next;
  }

  /** Gives a new promise, whose outcome after-advice can replace. */
  follow(promise: Promise<unknown>): Promise<unknown> {
    const onError = this.chain.hearsErrors ? (error: unknown) => this.leave(false, error, true) : undefined;
    return promise.then((value) => this.leave(true, value, true), onError);
  }

  /** For a promise that the method may have kept. If it has also handled it, the caller is right to ignore the new one. */
  private followKept(promise: Promise<unknown>, mayBeHandled: boolean): Promise<unknown> {
    if (!mayBeHandled) return this.follow(promise);
    return followQuietly(promise, (isValue, outcome) => this.leave(isValue, outcome, true));
  }

  private followOnce(promise: Promise<unknown>, mayBeHandled: boolean): Promise<unknown> {
    const proxy = this.call.proxy as object;
    let known = hidingPromises.get(proxy);
    if (!known) hidingPromises.set(proxy, (known = new WeakMap()));
    let hiding = known.get(promise);
    // A later call still has a target of its own to give back.
    if (hiding) void this.listen(promise);
    else known.set(promise, (hiding = this.followKept(promise, mayBeHandled)));
    return hiding;
  }

  /** The caller gets the promise itself. An error of the advice cannot replace its outcome, and is left unhandled. */
  private listen(promise: Promise<unknown>): Promise<unknown> {
    if (!this.chain.onlyHides) runBeside(promise, (isValue, outcome) => this.leave(isValue, outcome, true));
    return promise;
  }

  /** Takes the outcome through the steps, innermost first. `waits` says whether a promise from advice holds it up. */
  leave(isValue: boolean, outcome: unknown, waits: boolean): unknown {
    for (let step = this.exit; step !== undefined; step = step.outer) {
      if (step.kind === 'hideTarget') this.hidesTarget = true;
      else if (step.kind === 'hideTargetAtOnce') this.hidesTarget = !waits;
      else {
        try {
          const answer = this.notify(step, isValue, outcome);
          if (waits && answer !== undefined && isThenable(answer)) return this.resume(answer, step, isValue, outcome);
        } catch (error) {
          isValue = false;
          outcome = error;
        }
      }
    }
    if (!isValue) throw outcome;
    return this.hidesTarget ? hideTarget(outcome, this.target, this.call.proxy) : outcome;
  }

  private resume(answer: PromiseLike<unknown>, left: StepOut, isValue: boolean, outcome: unknown): Promise<unknown> {
    this.exit = left.outer;
    return Promise.resolve(answer).then(
      () => this.leave(isValue, outcome, true),
      (error) => this.leave(false, error, true),
    );
  }

  private notify({ kind, advisor }: StepOut, isValue: boolean, outcome: unknown): unknown {
    const { method } = this.call;
    const target = this.target;
    if (kind === 'release') {
      const source = this.call.target as { release(target: unknown, value: unknown, method: Method): void };
      return void source.release(target, isValue ? outcome : undefined, method);
    }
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
