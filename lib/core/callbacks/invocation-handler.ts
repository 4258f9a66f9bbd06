import { callOnTarget } from '../../emit/calls.js';
import * as js from '../../emit/syntax.js';
import { contextOf, createMethod, type Method } from '../../describe/method.js';
import type { Members } from '../../support/types.js';
import { isFunction, isObject } from '../../support/values.js';
import type { CallbackKind } from './kind.js';

/** Runs in place of a member, with no way to the original. `method.invoke(target, args)` forwards the call. */
export interface InvocationHandler<Instance = object> {
  invoke(proxy: Instance, method: Method, args: unknown[]): unknown;
}

function withInvoke(method: Method, invoke: Method['invoke']): Method {
  return createMethod(method, contextOf(method), invoke);
}

export const invocationHandlerKind: CallbackKind<InvocationHandler<unknown>> = {
  name: 'InvocationHandler',

  recognises: (value) => isObject(value) && !isFunction(value) && isFunction((value as Members).invoke),

  slotsOf: (callback, slot) => ({ [slot]: callback }),

  emit(site, slot) {
    // The general Method.invoke serves every member of every class, so V8 cannot inline through it.
    const invoke = js.arrow([js.TARGET, js.ARGS], callOnTarget(site, js.TARGET));
    const method = site.declare(
      'Invocable',
      js.call(site.import('withInvoke', withInvoke), site.methodConstant, invoke),
    );
    return js.call(js.member(js.member(js.CALLBACKS, slot), 'invoke'), site.self, method, js.ARGS);
  },

  link:
    ({ method }, slot) =>
    (self, callbacks, args) =>
      (callbacks[slot] as InvocationHandler<unknown>).invoke(self, method, args),
};
