// `call.observe`: learning how a call ended, whatever it returned.
import type { Method } from '../../describe/method.js';
import { checkBoolean, checkFunction, checkObject } from '../../support/checks.js';
import { checkOptions } from '../../support/known-options.js';
import type { AnyFunction } from '../../support/types.js';
import { isFunction, isObject } from '../../support/values.js';
import type { ObserveOptions, Outcome } from '../advisors/advice.js';
import { captureContext } from '../../support/async-context.js';
import { isGenerator, watchGenerator } from './generators.js';
import { findProperty, hasMethods, inspect } from '../../support/inspecting.js';
import { OBSERVABLE_METHODS, watchObservable } from './observables.js';
import { markObserved } from './promises.js';
import { kindOfResult, type ReadCall } from './results.js';
import { listenToPromise } from './settlements.js';
import { watchStream } from './streams.js';
import { watchThenable } from './thenables.js';
import { nextCallNumber, passOn, type End } from './watch.js';

export type EndListener = (outcome: Outcome<never>) => unknown;

/** What `observe` needs of an invocation. */
export interface ObservedCall extends ReadCall {
  readonly args: unknown[];
  proceed(args?: unknown[]): unknown;
}

const OPTIONS = ['callback', 'context', 'stream'];
/** Advice mostly passes the same options on every call. */
let lastChecked: ObserveOptions | undefined;

/** All that an invocation's `observe` does. It gives what the caller gets. */
export function observe(call: ObservedCall, onEnd: EndListener, options: ObserveOptions | undefined): unknown {
  checkFunction(onEnd, 'The first argument of observe()', 'INVALID_ADVICE');
  if (options !== undefined && options !== lastChecked) checkObserveOptions(options);
  const callNumber = nextCallNumber();
  const end = options?.stream ? afterStream(reportOnce(onEnd), callNumber, options.context) : reportOnce(onEnd);
  const callback = options?.callback ? call.args.at(-1) : undefined;
  const hasCallback = isFunction(callback);
  let result: unknown;
  try {
    result = call.proceed(hasCallback ? call.args.with(-1, reportingCallback(callback, end)) : undefined);
  } catch (error) {
    end({ ok: false, error });
    throw error;
  }

  const kind = kindOfResult(result, call);
  if (kind === 'asyncPromise') {
    // The new promise carries a rejection on, so that one that nobody handles is still reported. With a callback only
    // a rejection ends the call, because an async method that fails early never gets to its callback.
    return passOn(result as Promise<unknown>, (value) => hasCallback || end({ ok: true, value }), end);
  }
  if (hasCallback) return result;
  if (kind !== 'other') {
    markObserved(result as Promise<unknown>);
    if (listenToPromise(result as object, end)) return result;
  }
  const isWatched = isObject(result) && watchObject(result, call.method, end, callNumber, options?.context);
  if (!isWatched) end({ ok: true, value: result });
  return result;
}

/** Tells `onEnd` when a generator, a lazy thenable, a stream or an Observable has ended. `false` for any other value. */
export function watchResult(value: object, method: Method, onEnd: End): boolean {
  const callNumber = nextCallNumber();
  return (
    watchObject(value, method, afterStream(onEnd, callNumber), callNumber) ||
    watchStreamOrObservable(value, onEnd, callNumber)
  );
}

function checkObserveOptions(options: ObserveOptions): void {
  checkObject(options, 'The second argument of observe()', 'INVALID_ADVICE');
  checkOptions(options, 'observe()', OPTIONS, 'INVALID_ADVICE');
  checkBoolean(options.callback ?? false, 'The callback option of observe()');
  checkBoolean(options.context ?? false, 'The context option of observe()');
  checkBoolean(options.stream ?? false, 'The stream option of observe()');
  lastChecked = options;
}

/** `false` if the result is neither a generator nor a thenable, or cannot be watched. */
function watchObject(result: object, method: Method, onEnd: End, callNumber: number, keepsContext = false): boolean {
  return inspect(result, () => {
    const isStepped = isGenerator(result, method.isGenerator);
    if (!isStepped && !findProperty(result, 'then')) return false;
    // Capturing the context is slow, so it waits until the result is known to need it.
    const watcher = { callNumber, onEnd, runInContext: keepsContext ? captureContext() : undefined };
    return isStepped ? watchGenerator(result, watcher) : watchThenable(result, watcher);
  });
}

function reportOnce(onEnd: EndListener): End {
  let hasEnded = false;
  return (outcome) => {
    if (hasEnded) return;
    hasEnded = true;
    try {
      onEnd(outcome as Outcome<never>);
    } catch (error) {
      // As an unhandled rejection it reaches the runtime's own reporting, and never the caller.
      // eslint-disable-next-line @typescript-eslint/prefer-promise-reject-errors -- it is whatever the user threw
      void Promise.reject(error);
    }
  };
}

/** Holds back a success whose value is a stream or an Observable, and reports how that ends instead. */
function afterStream(onEnd: End, callNumber: number, keepsContext = false): End {
  return (outcome) => {
    const value = outcome.ok && outcome.value;
    const isWatched = isObject(value) && watchStreamOrObservable(value, onEnd, callNumber, keepsContext);
    if (!isWatched) onEnd(outcome);
  };
}

function watchStreamOrObservable(value: object, onEnd: End, callNumber: number, keepsContext = false): boolean {
  return inspect(value, () => {
    if (!hasMethods(value, OBSERVABLE_METHODS)) return watchStream(value, { callNumber, onEnd });
    const watcher = { callNumber, onEnd, runInContext: keepsContext ? captureContext() : undefined };
    return watchObservable(value, watcher);
  });
}

/** An ES Proxy, because libraries read a callback's length and keep state in its properties. */
function reportingCallback(callback: AnyFunction, end: End): AnyFunction {
  return new Proxy(callback, {
    apply: (_, self, args: unknown[]) => {
      end(args[0] ? { ok: false, error: args[0] } : { ok: true, value: args[1] });
      return Reflect.apply(callback, self, args);
    },
  });
}
