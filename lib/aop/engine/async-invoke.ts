// An `async invoke` always gives a promise. Around `isAdmin()`, it would turn `false` into something truthy.
import type { Method } from '../../describe/method.js';
import { CglibError } from '../../support/error.js';
import { memberLabel } from '../../support/labels.js';
import type { MemberKey } from '../../support/types.js';
import { isObject } from '../../support/values.js';
import { warn } from '../../support/warning.js';
import { findProperty, inspect } from '../outcome/inspecting.js';

interface Proceeding {
  readonly method: Method;
  proceed(args?: unknown[]): unknown;
}

/** By class and name, because one member has several `Method` objects if it is advised more than once. */
const warned = new WeakMap<object, Set<MemberKey>>();

/**
 * Runs an `async invoke` on a member that is not declared `async`, and throws if it proceeds at once to a plain result.
 * If it proceeds after an `await`, the caller has its promise already, and may well wait for it. That gets a warning.
 */
export function invokeAsync<Call extends Proceeding>(
  advice: { invoke(call: NoInfer<Call>): unknown },
  call: Call,
): unknown {
  const { method, proceed } = call;
  let hasReturned = false;
  let refusal: CglibError | undefined;

  function watchedProceed(this: Call, args?: unknown[]): unknown {
    try {
      const result = proceed.call(this, args);
      if (canBeAwaited(result)) return result;
      if (hasReturned) warnOnce(method);
      else refusal = new CglibError('ASYNC_ADVICE', messageFor(method));
      return result;
    } catch (error) {
      // This advice would turn the refusal of one further in into a promise, which is as truthy as any other.
      if (error instanceof CglibError && error.code === 'ASYNC_ADVICE') refusal = error;
      throw error;
    }
  }

  Object.defineProperty(call, 'proceed', { value: watchedProceed, configurable: true, writable: true });
  const promise = advice.invoke(call);
  hasReturned = true;
  if (refusal === undefined) return promise;
  // The caller gets the refusal. Left unhandled, a rejection of the advice would end the process as well.
  Promise.resolve(promise).catch(() => {});
  throw refusal;
}

function canBeAwaited(result: unknown): boolean {
  return isObject(result) && inspect(result, () => findProperty(result, 'then') !== undefined) === true;
}

function warnOnce(method: Method): void {
  const names = warned.get(method.declaringClass) ?? new Set();
  if (!names.has(method.name)) warn('CGLIB_ASYNC_ADVICE', messageFor(method));
  warned.set(method.declaringClass, names.add(method.name));
}

function messageFor(method: Method): string {
  return (
    `${memberLabel(method)} gave a plain result, which an async invoke turns into a promise that its callers do not ` +
    'expect. Keep that advice to async methods, or take "async" off it and use call.observe() to learn of the end.'
  );
}
