import type { Identifier } from 'estree';
import * as js from '../../emit/syntax.js';
import type { Method } from '../../describe/method.js';
import type { MemberEmitter } from '../../plan/plan.js';
import type { Members } from '../../support/types.js';
import { isDeclaredClass, isFunction, isObject } from '../../support/values.js';
import { createMethodProxy, type MethodProxy } from '../method-proxy.js';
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

type InterceptorObject = Exclude<MethodInterceptor<unknown>, InterceptorFunction<unknown>>;

/** One for each object, so that an override meets the same function again and V8 can inline it. */
const functionsOfObjects = new WeakMap<object, InterceptorFunction<unknown>>();

function asFunction(callback: InterceptorObject): InterceptorFunction<unknown> {
  if (!functionsOfObjects.has(callback)) {
    functionsOfObjects.set(callback, (obj, method, args, proxy) => callback.intercept(obj, method, args, proxy));
  }
  return functionsOfObjects.get(callback)!;
}

function declareProxy(emitter: MemberEmitter): Identifier {
  return emitter.declare('Proxy', 'methodProxy', createMethodProxy);
}

export const methodInterceptorKind: CallbackKind<MethodInterceptor<unknown>> = {
  name: 'MethodInterceptor',

  recognises: (value) =>
    isFunction(value) ? !isDeclaredClass(value) : isObject(value) && isFunction((value as Members).intercept),

  // Both forms share a class, whose source calls only functions.
  slotValueOf: (callback) => (typeof callback === 'function' ? callback : asFunction(callback)),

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
