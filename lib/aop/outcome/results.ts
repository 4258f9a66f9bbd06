// The one reading of a call's result, which after-advice, proxies and `observe` share.
import { contextOf, returnsPromise, type Method } from '../../describe/method.js';
import { asWritten } from '../../describe/provenance.js';
import { isNative, isObject } from '../../support/values.js';
import { inspect } from '../../support/inspecting.js';
import { hasOwnProperties, isPlainPromise } from './promises.js';

/**
 * - `'asyncPromise'`: the promise of an `async` method. Nobody else holds it, so a new promise can take its place.
 * - `'sharedPromise'`: a plain promise with properties of its own, which a new promise would lack.
 * - `'promise'`: any other plain promise. The method may have kept it, or handled its rejection.
 * - `'other'`: everything else, including generators and thenables that start work when `then` is called.
 */
export type ResultKind = 'asyncPromise' | 'sharedPromise' | 'promise' | 'other';

/**
 * An invocation keeps its result under this key if that is a new promise, straight from an async function or from
 * after-advice. No code of the user's has had it, so it has no properties of its own. Looking for those would add half
 * to the instructions of the benchmark "warm async calls".
 */
export const NEW_PROMISE = Symbol('CGLIB$newPromise');

/** The call whose result is read. */
export interface ReadCall {
  readonly method: Method;
  readonly [NEW_PROMISE]?: unknown;
}

export function kindOfResult(result: unknown, call: ReadCall): ResultKind {
  if (typeof result !== 'object' || result === null) return 'other';
  if (result === call[NEW_PROMISE]) return 'asyncPromise';
  if (!isPlainPromise(result)) return 'other';
  if (inspect(result, hasOwnProperties)) return 'sharedPromise';
  return returnsPromise(call.method) ? 'asyncPromise' : 'promise';
}

/** Gives the proxy in place of its target, because a caller who got hold of the target would go on without advice. */
export function hideTarget(value: unknown, target: unknown, proxy: unknown): unknown {
  // V8 compares two objects inline, but calls a built-in for a comparison that has also seen numbers or strings.
  return isObject(value) && value === target ? proxy : value;
}

const givers = new WeakMap<Method, boolean>();

/** A class's method reaches its object only through `this` or `super`. An object literal's may know it by name. */
export function mayGiveTarget(method: Method): boolean {
  let answer = givers.get(method);
  if (answer === undefined) {
    const { implementation } = contextOf(method);
    const isOfClass = method.kind !== 'field' && method.declaringClass !== Object && !method.isAbstract;
    const fn = isOfClass && implementation && asWritten(implementation);
    answer = !fn || isNative(fn) || /\b(?:this|super)\b/.test(Function.prototype.toString.call(fn));
    givers.set(method, answer);
  }
  return answer;
}
