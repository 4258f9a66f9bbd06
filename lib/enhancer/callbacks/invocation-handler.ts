import type { AsyncInvoker } from '../../calls/async-invoke.js';
import { callOnTarget } from '../../calls/target-calls.js';
import * as js from '../../emit/syntax.js';
import { contextOf, createMethod, type Method } from '../../describe/method.js';
import type { Members } from '../../support/types.js';
import { isAsyncFunction, isFunction, isObject } from '../../support/values.js';
import { watched } from './async-callbacks.js';
import { emitOverride, linkOverride, type CallbackKind, type CallbackMember } from './kind.js';

/** Runs in place of a member, with no way to the original. `method.invoke(target, args)` forwards the call. */
export interface InvocationHandler<Instance = object> {
  /** Answers one call. What it returns is the result of the call. */
  invoke(proxy: Instance, method: Method, args: unknown[]): unknown;
}

/** The general `Method.invoke` serves every member of every class, so V8 cannot inline through it. */
function createInvocable(member: CallbackMember): Method {
  return createMethod(member.method, contextOf(member.method), callOnTarget(member));
}

function watchedMethod(method: Method, invoker: AsyncInvoker): Method {
  return createMethod(method, contextOf(method), invoker.watch(method.invoke.bind(method)));
}

function watching(handler: InvocationHandler<unknown>): InvocationHandler<unknown> {
  return {
    invoke(proxy, method, args) {
      const found = watched(method, method, watchedMethod);
      if (!found) return handler.invoke(proxy, method, args);
      return found.invoker.invoke(handler.invoke, handler, [proxy, found.copy, args]);
    },
  };
}

export const invocationHandlerKind: CallbackKind<InvocationHandler<unknown>> = {
  name: 'InvocationHandler',

  recognises: (value) => isObject(value) && !isFunction(value) && isFunction((value as Members).invoke),

  slotValueOf: (callback) => (isAsyncFunction(callback.invoke) ? watching(callback) : callback),

  emit(emitter, slot) {
    const method = emitter.declare('Method', 'invocable', createInvocable);
    return emitOverride(emitter, slot, js.call(js.member(slot, 'invoke'), js.THIS, method, js.ARGS));
  },

  link(member, stub, slot) {
    const method = createInvocable(member);
    return linkOverride<InvocationHandler<unknown>>(member, stub, slot, (self, handler, args) =>
      handler.invoke(self, method, args),
    );
  },
};
