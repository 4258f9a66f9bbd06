// Follows a call through the steps that its probe reports. What is recorded of it is up to each command.
import { types } from 'node:util';
import { STEPS } from '../probes/bindings.js';
import { isPlainPromise, type Promises } from './promises.js';

/**
 * A generator that starts right after a `yield*` is taken for the one that is iterated over. That can be wrong if the real one
 * has no probe, and such mistakes can form an endless chain. So a longer chain than this leaves out its inner links.
 */
export const MAX_DELEGATIONS = 64;

export abstract class Call {
  hasEnded = false;
  /** If the function is async, this is its promise: V8 makes that just before the body starts. */
  ownPromise: object | undefined;
  #isRunning = false;
  /** The call that iterates over this generator. It counts as running whenever this one does. */
  #delegator: Call | undefined;
  #hasResumedDelegator = false;
  #delegations = 0;

  /** The call that a generator starts under, if this one delegates to it. */
  get asDelegator(): Call | undefined {
    return this.#delegations < MAX_DELEGATIONS ? this : this.#delegator;
  }

  /** Starts a generator's call. `delegator` is running, and has been resumed only for that. */
  startUnder(delegator: Call): void {
    this.resume();
    this.#delegator = delegator;
    this.#delegations = delegator.#delegations + 1;
    this.#hasResumedDelegator = true;
  }

  resume(): void {
    if (this.#isRunning || this.hasEnded) return;
    const delegator = this.#delegator;
    this.#hasResumedDelegator = delegator !== undefined && !delegator.#isRunning;
    if (this.#hasResumedDelegator) delegator!.resume();
    this.onResume();
    this.#isRunning = true;
  }

  pause(): void {
    if (!this.#isRunning) return;
    this.#isRunning = false;
    this.onPause();
    if (this.#hasResumedDelegator) this.#delegator!.pause();
  }

  /** `value` is the result or the error. `at` is the time, if that is not now. */
  end(ok: boolean, value: unknown, at?: number): void {
    if (this.hasEnded) return;
    this.hasEnded = true;
    this.#delegator = this.ownPromise = undefined;
    this.onEnd(ok, value, at);
  }

  protected onResume(): void {}
  protected onPause(): void {}
  protected abstract onEnd(ok: boolean, value: unknown, at: number | undefined): void;
}

/** Gives `undefined` for a call that is not to be recorded. */
export type BeginCall = (number: number, args: ArrayLike<unknown>, target: unknown, step: number) => Call | undefined;

/** The first three steps take the function's number in place of a call, and give the call. Most others give `value`. */
export type Step = (step: number, call: Call | number, value: unknown, target: unknown) => unknown;

export function stepsFor(begin: BeginCall, promises: Promises): Step {
  /** The call whose `yield*` or `for await` was the last step. */
  let delegating: Call | undefined;

  function enter(number: number, args: unknown, target: unknown, step: number, delegator?: Call): unknown {
    delegator?.resume();
    const call = begin(number, args as ArrayLike<unknown>, target, step);
    if (call) call.ownPromise = promises.newest;
    if (!call) delegator?.pause();
    else if (delegator) call.startUnder(delegator);
    else call.resume();
    return call;
  }

  function resolve(call: Call, ownPromise: object, value: unknown): void {
    if (mayBeThenable(value)) return promises.follow(ownPromise, call);
    call.end(true, value);
    promises.aboutToBeFulfilled = ownPromise;
  }

  return (step, call, value, target) => {
    const delegator = delegating;
    delegating = undefined;
    if (typeof call === 'number') return enter(call, value, target, step, step === STEPS.enter ? undefined : delegator);
    if (step === STEPS.resume) call.resume();
    else if (step === STEPS.pauseOnDisposal) return { [Symbol.dispose]: () => call.pause() };
    else if (step === STEPS.resumeOnDisposal) return { [Symbol.dispose]: () => call.resume() };
    else {
      call.pause();
      if (step === STEPS.delegate) delegating = Array.isArray(value) ? undefined : call.asDelegator;
      else if (step === STEPS.fail || step === STEPS.finish) call.end(step === STEPS.finish, value);
      else if (step === STEPS.pause) return value;
      else if (isPlainPromise(value)) promises.follow(value, call);
      else if (step === STEPS.resolve && call.ownPromise) resolve(call, call.ownPromise, value);
      else call.end(true, value);
    }
    return value;
  };
}

/** It runs no getter and no trap. */
function mayBeThenable(value: unknown): boolean {
  return (
    typeof value === 'function' || (typeof value === 'object' && !!value && (types.isProxy(value) || 'then' in value))
  );
}
