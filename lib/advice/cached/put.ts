// Decides which call of which `@Cacheable` method a `@CachePut` gives the answer to. In doubt there is none, and the
// mark only evicts, which costs a load and never gives a wrong answer.
import type { Invocation } from '../../aop/index.js';
import type { AnyClass } from '../../index.js';
import { isFunction, isObject, prototypeOfClass } from '../../support/values.js';
import type { MethodCache, Put } from './backend.js';
import { keyOfArguments, keyOfValue } from './keys.js';
import { classOfTarget, type Reader } from './reader.js';

/** `caches` are those with the mark's name, and `chosenKey` is what its key function gave. */
export function planPut(
  caches: readonly MethodCache[],
  call: Invocation,
  chosenKey: unknown,
): { readonly cache: MethodCache; readonly put: Put } | undefined {
  const { target } = call;
  const onTarget = caches.filter(({ reader }) => hasMethod(target, reader));
  // A method of another class can be served only if its scope does not ask for its object.
  const [cache, ...others] = onTarget.length > 0 ? onTarget : caches;
  if (!cache || others.length > 0 || (onTarget.length === 0 && cache.reader.scope?.length !== 0)) return undefined;

  const { method, settings } = cache.reader;
  const targetClass: AnyClass = onTarget.length > 0 ? classOfTarget(target) : method.declaringClass;
  if (settings.key === undefined) {
    const args: unknown[] = Array.isArray(chosenKey) && method.length > 1 ? chosenKey : [chosenKey];
    return { cache, put: { call, targetClass, key: keyOfArguments(args, method), args } };
  }
  // The arguments cannot be worked out from the key, so no setting may need them. A rest parameter has no length.
  const needsArguments = (setting: unknown): boolean =>
    isFunction(setting) && (setting.length > 1 || String(setting).split('=>')[0].includes('...'));
  if ([settings.ttl, settings.tags, settings.unless].some(needsArguments)) return undefined;
  return { cache, put: { call, targetClass, key: keyOfValue(chosenKey, method), args: [] } };
}

function hasMethod(target: unknown, { method: { declaringClass } }: Reader): boolean {
  if (!isObject(target)) return false;
  const holder = isFunction(target) ? declaringClass : prototypeOfClass(declaringClass);
  return target === holder || Object.prototype.isPrototypeOf.call(holder, target);
}
