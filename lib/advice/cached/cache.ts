// What the two kinds of store have in common.
import type { Invocation } from '../../aop/index.js';
import type { Method } from '../../index.js';
import { CglibError } from '../../support/error.js';
import { isFunction, isObject } from '../../support/values.js';
import { EMPTY_SCOPE, inScope } from '../scope.js';
import { isThenable } from '../side-work.js';
import type { Key } from './keys.js';

/** The answers of one name, or of one unnamed method of one object. */
export interface Cache {
  /** Gives the answer that is kept or being loaded, or else proceeds and keeps the result. */
  answer(key: Key, call: Invocation, ttl: number | undefined): unknown;
  /** Removes these answers, or all. Loads that have begun are neither stored nor joined. It never fails. */
  evict(keys: readonly Key[] | undefined): Promise<void> | undefined;
}

/**
 * Proceeds outside the caller's attempt, because other callers may come to wait for this load, and must not fail
 * when the first one times out. A lazy query is started, and becomes a plain promise.
 */
export function load(call: Invocation): unknown {
  return inScope(EMPTY_SCOPE, () => {
    const result = call.proceed();
    if (!isThenable(result)) return checkReusable(result, call.method);
    return Promise.resolve(result).then((value) => checkReusable(value, call.method));
  });
}

/** Whether `call` is what `loader` itself has called, as with `super.find(id)`. To join that load would never end. */
export function isInside(call: Invocation, loader: Invocation): boolean {
  return call.proxy === loader.target && call.method !== loader.method && call.method.name === loader.method.name;
}

function checkReusable(value: unknown, method: Method): unknown {
  if (!isObject(value) || !isReadOnce(value)) return value;
  throw new CglibError(
    'NOT_CACHEABLE',
    `${String(method)} gave an iterator, a stream or a response, which only one caller could read. ` +
      'Read it inside the method, and give the data.',
  );
}

function isReadOnce(value: object): boolean {
  const has = (key: string | symbol): boolean => isFunction(Reflect.get(value, key));
  const isIterator = has('next') && (has(Symbol.iterator) || has(Symbol.asyncIterator));
  return isIterator || (has('pipe') && has('read')) || has('getReader') || ('bodyUsed' in value && has('json'));
}
