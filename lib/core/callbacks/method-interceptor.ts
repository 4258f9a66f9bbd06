import { callOnTarget, callWithArgs } from '../../emit/calls.js';
import * as js from '../../emit/syntax.js';
import { callMember, type Method } from '../../describe/method.js';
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
  | { intercept(obj: Instance, method: Method, args: unknown[], proxy: MethodProxy): unknown };

const OBJ = js.id('obj');

export const methodInterceptorKind: CallbackKind<MethodInterceptor<unknown>> = {
  name: 'MethodInterceptor',

  recognises: (value) =>
    isFunction(value) ? !isDeclaredClass(value) : isObject(value) && isFunction((value as Members).intercept),

  // Both forms share a class, so the table says which one it holds.
  slotsOf: (callback, slot) =>
    isFunction(callback) ? { [slot]: callback } : { [slot]: callback, [`${slot}IsObject`]: true },

  emit(site, slot) {
    const proxy = site.declare(
      'Proxy',
      js.call(
        site.import('createMethodProxy', createMethodProxy),
        site.methodConstant,
        js.literal(site.superName),
        js.arrow([OBJ, js.ARGS], callWithArgs(site, site.declareSuperCall(), OBJ)),
        js.arrow([js.TARGET, js.ARGS], callOnTarget(site, js.TARGET)),
      ),
    );
    site.publish(proxy);
    const callback = js.member(js.CALLBACKS, slot);
    const args = [site.self, site.methodConstant, js.ARGS, proxy];
    return js.choose(
      js.same(js.member(js.CALLBACKS, `${slot}IsObject`), js.UNDEFINED),
      js.callDetached(callback, ...args),
      js.call(js.member(callback, 'intercept'), ...args),
    );
  },

  link(site, slot) {
    const { method } = site;
    const proxy = createMethodProxy(method, site.superName, site.callSuper, (target, args = []) =>
      callMember(method, target, args),
    );
    site.publish(proxy);
    return (self, callbacks, args) => {
      const callback = callbacks[slot] as MethodInterceptor<unknown>;
      return typeof callback === 'function'
        ? callback(self, method, args, proxy)
        : callback.intercept(self, method, args, proxy);
    };
  },
};
