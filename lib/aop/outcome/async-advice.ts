// An `async invoke` always gives a promise. Around `isAdmin()`, it turns `false` into something truthy.
import { returnsPromise, traitsOf, type Method } from '../../describe/method.js';
import { memberLabel } from '../../support/labels.js';
import type { AnyFunction, MemberKey } from '../../support/types.js';
import { isObject } from '../../support/values.js';
import { warn } from '../../support/warning.js';
import type { Advice } from '../advisors/advice.js';
import { findProperty, inspect } from './inspecting.js';
import type { ObservedCall } from './observer.js';

/** By class and name, because one member has several `Method` objects if it is advised more than once. */
const warned = new WeakMap<object, Set<MemberKey>>();

export function hasAsyncInvoke(advice: Advice<never>): boolean {
  return advice.invoke !== undefined && traitsOf(advice.invoke as AnyFunction).isAsync;
}

/** Prepares an invocation that an `async invoke` is about to get, so that proceeding to a plain result is reported. */
export function warnOnPlainResult(call: ObservedCall): void {
  const { method, proceed } = call;
  if (returnsPromise(method) || method.kind === 'setter' || hasWarned(method)) return;
  Object.defineProperty(call, 'proceed', {
    configurable: true,
    writable: true,
    value(this: ObservedCall, args?: unknown[]): unknown {
      const result = proceed.call(this, args);
      const canBeAwaited = isObject(result) && inspect(result, () => findProperty(result, 'then') !== undefined);
      if (!canBeAwaited && !hasWarned(method)) warnOfAsyncAdvice(method);
      return result;
    },
  });
}

function hasWarned({ declaringClass, name }: Method): boolean {
  return warned.get(declaringClass)?.has(name) ?? false;
}

function warnOfAsyncAdvice(method: Method): void {
  const names = warned.get(method.declaringClass) ?? new Set();
  warned.set(method.declaringClass, names.add(method.name));
  warn(
    'CGLIB_ASYNC_ADVICE',
    `${memberLabel(method)} gave a plain result, and an async invoke turned it into a promise that its callers may not ` +
      'expect. Keep that advice to async methods, or take "async" off it and use call.observe() to learn of the end.',
  );
}
