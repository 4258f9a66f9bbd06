import type { Identifier } from 'estree';
import * as js from '../../emit/syntax.js';
import type { Method } from '../../describe/method.js';
import type { MemberEmitter } from '../../plan/plan.js';
import type { Members } from '../../support/types.js';
import { isAsyncFunction, isDeclaredClass, isFunction, isObject } from '../../support/values.js';
import { createMethodProxy, watchedMethodProxy, type MethodProxy } from '../method-proxy.js';
import { watched } from './async-callbacks.js';
import type { CallbackKind } from './kind.js';

/** Runs in place of a member. `proxy.invokeSuper(obj, args)` runs the original; `args` may be changed first. */
export type InterceptorFunction<Instance = object> = (
  obj: Instance,
  method: Method,
  args: unknown[],
  proxy: MethodProxy,
) => unknown;

/** An interceptor, as a function or as an object with an `intercept` method. */
export type MethodInterceptor<Instance = object> =
  | InterceptorFunction<Instance>
  | {
      /** Runs in place of a member. `proxy.invokeSuper(obj, args)` runs the original. */
      intercept(obj: Instance, method: Method, args: unknown[], proxy: MethodProxy): unknown;
    };

/** One for each callback, so that an override meets the same function again and V8 can inline it. */
const functionsOfCallbacks = new WeakMap<object, InterceptorFunction<unknown>>();

function asFunction(callback: MethodInterceptor<unknown>): InterceptorFunction<unknown> {
  const isObjectForm = typeof callback !== 'function';
  if (!isObjectForm && !isAsyncFunction(callback)) return callback;
  if (!functionsOfCallbacks.has(callback)) {
    const fn: InterceptorFunction<unknown> = isObjectForm
      ? (obj, method, args, proxy) => callback.intercept(obj, method, args, proxy)
      : callback;
    functionsOfCallbacks.set(callback, isObjectForm && !isAsyncFunction(callback.intercept) ? fn : watching(fn));
  }
  return functionsOfCallbacks.get(callback)!;
}

function watching(interceptor: InterceptorFunction<unknown>): InterceptorFunction<unknown> {
  return (obj, method, args, proxy) => {
    const found = watched(proxy, method, watchedMethodProxy);
    if (!found) return interceptor(obj, method, args, proxy);
    return found.invoker.invoke(interceptor, undefined, [obj, method, args, found.copy]);
  };
}

function declareProxy(emitter: MemberEmitter): Identifier {
  return emitter.declare('Proxy', 'methodProxy', createMethodProxy);
}

export const methodInterceptorKind: CallbackKind<MethodInterceptor<unknown>> = {
  name: 'MethodInterceptor',

  recognises: (value) =>
    isFunction(value) ? !isDeclaredClass(value) : isObject(value) && isFunction((value as Members).intercept),

  // Both forms share a class, whose source calls only functions.
  slotValueOf: asFunction,

  // This saves the override a branch, and V8 inlines only so much code.
  unbound: ((obj, _method, args, proxy) => proxy.invokeSuper(obj, args)) satisfies InterceptorFunction<unknown>,

  emit(emitter, slot) {
    const method = emitter.declareMethod();
    const proxy = declareProxy(emitter);
    return [emitter.readSlot(slot), emitter.answer(js.call(slot, js.THIS, method, js.ARGS, proxy))];
  },

  emitTable: declareProxy,

  link(member, stub, slot) {
    const { method, binder } = member;
    const proxy = (member.methodProxy as MethodProxy | undefined) ?? createMethodProxy(member, stub);
    return {
      override(this: unknown, ...args: unknown[]): unknown {
        const interceptor = binder.callbacksOf(this)[slot] as InterceptorFunction<unknown>;
        return interceptor(this, method, args, proxy);
      },
    }.override;
  },
};
