// A thenable that is no plain promise may start work when `then` is called, so only the caller may call that.
import type { AnyFunction } from '../../support/types.js';
import { isFunction, isObject } from '../../support/values.js';
import { findProperty, inspect } from '../../support/inspecting.js';
import { inCallersContext, wrapGetter, wrapMethod, type Wrap } from './method-wrappers.js';
import { isAwaitedDirectly, isPlainPromise } from './promises.js';
import { listenToPromise } from './settlements.js';
import { Watch, passOn, type Watcher } from './watch.js';

/** Tells `watcher` when a promise settles, or a thenable that the caller has started. `false` for any other value. */
export function watchThenable(value: object, watcher: Watcher): boolean {
  if (!findProperty(value, 'then')) return false;
  if ((isPlainPromise(value) || isAwaitedDirectly(value)) && listenToPromise(value, watcher.onEnd)) return true;
  return Watch.join(value, watcher, wrapMethods);
}

function wrapMethods(watch: Watch): boolean {
  if (!wrapMethod(watch, 'then', wrapThen) && !wrapThenGetter(watch)) return false;
  // Query builders and SDK promises often start their work in these two without going through `then`.
  wrapMethod(watch, 'catch', wrapCatch);
  wrapMethod(watch, 'finally', wrapFinally);
  return true;
}

/** A getter can give something else each time, as that of fastify's instance does. It runs only when the caller reads. */
function wrapThenGetter(watch: Watch): boolean {
  const { get, set } = findProperty(watch.object, 'then') ?? {};
  // A getter with a setter is how MobX and its kin store data, and redefining it would notify their observers.
  if (!get || set) return false;
  return wrapGetter(watch, 'then', function () {
    const then = watch.call(get, this, []);
    if (isFunction(then)) return wrapThen(then, watch);
    watch.end({ ok: true, value: watch.object });
    return then;
  });
}

const wrapThen: Wrap = (original, watch) => {
  let hasReturnedItself = false;
  return function (...args) {
    const [onValue, onError, ...rest] = inCallersContext(args, watch);
    // A `then` that returns `this` already has both of our handlers, and another could displace one of the caller's.
    const handlers = [
      hasReturnedItself && !isFunction(onValue) ? onValue : valueHandler(onValue, watch),
      hasReturnedItself && !isFunction(onError) ? onError : errorHandler(onError, watch),
    ];
    const result = watch.call(original, this, [...handlers, ...rest]);
    hasReturnedItself ||= result === this;
    return result;
  };
};

const wrapCatch: Wrap = (original, watch) => {
  const passValueOn = wrapFinally(original, watch);
  return function (...args) {
    // Bluebird takes classes of error before the handler.
    const handler = args.at(-1);
    return Reflect.apply(passValueOn, this, isFunction(handler) ? args.with(-1, errorHandler(handler, watch)) : args);
  };
};

/** `finally` and `catch` pass a value on unchanged, so the promise that they give tells of a success. */
const wrapFinally: Wrap = (original, watch) =>
  function (...args) {
    const result = watch.call(original, this, [...args.slice(0, -1), ...inCallersContext(args.slice(-1), watch)]);
    return isPlainPromise(result) ? passOn(result, (value) => watch.end({ ok: true, value }), watch.end) : result;
  };

/** Some thenables, such as jQuery's, give their handlers a `this` and several arguments. */
function valueHandler(handler: unknown, watch: Watch): AnyFunction {
  return function (...args) {
    resolveWith(args[0], watch);
    return isFunction(handler) ? Reflect.apply(handler, this, args) : args[0];
  };
}

function errorHandler(handler: unknown, watch: Watch): AnyFunction {
  return function (...args) {
    const [error] = args;
    watch.end({ ok: false, error });
    if (isFunction(handler)) return Reflect.apply(handler, this, args);
    // The caller gave no handler. A `then` that chains adopts this rejection, and any other ignores it. Throwing
    // would break a `then` of the second kind, which may be running from a timer or looping over its handlers.
    return { then: (_: unknown, reject: (reason: unknown) => unknown) => reject(error) };
  };
}

/** A thenable may resolve to another, which `await` goes on to wait for. The call then ends as that one does. */
function resolveWith(value: unknown, watch: Watch): void {
  const mayBeAnother = isObject(value) && value !== watch.object;
  for (const watcher of watch.stop()) {
    const isWatched = mayBeAnother && inspect(value, (other) => watchThenable(other, watcher));
    if (!isWatched) watcher.onEnd({ ok: true, value });
  }
}
