// An RxJS Observable does its work when it is subscribed to, so only the caller may subscribe.
import type { AnyFunction, Members } from '../../support/types.js';
import { isFunction, isObject } from '../../support/values.js';
import { inCallersContext, wrapMethod, type Wrap } from './method-wrappers.js';
import { Watch, type Watcher } from './watch.js';

export const OBSERVABLE_METHODS = ['subscribe', 'pipe', 'forEach'];

type Handlers = Record<'next' | 'error' | 'complete', AnyFunction>;

/** An Observable has ended when a subscription completes, fails or is cancelled. `false` if it is frozen. */
export function watchObservable(observable: object, watcher: Watcher): boolean {
  return Watch.join(observable, watcher, (watch) => wrapMethod(watch, 'subscribe', wrapSubscribe));
}

const wrapSubscribe: Wrap = (original, watch) =>
  function (first, error, complete) {
    const observer = (isObject(first) && !isFunction(first) ? first : { next: first, error, complete }) as Members;
    const succeed = (): void => watch.end({ ok: true, value: watch.object });
    const handlers = reportingHandlers(observer, watch, succeed);
    // An operator's subscriber must stay one, or cancelling it would not stop a synchronous source.
    const isSubscriber = isFunction(observer.add) && isFunction(observer.unsubscribe);
    const subscription = watch.call(original, this, [isSubscriber ? withHandlers(observer, handlers) : handlers]);
    (subscription as { add?(teardown: () => void): void } | undefined)?.add?.(succeed);
    return isSubscriber ? observer : subscription;
  };

function reportingHandlers(observer: Members, watch: Watch, succeed: () => void): Handlers {
  const [tell] = inCallersContext(
    [(name: string, ...args: unknown[]): unknown => (observer[name] as AnyFunction | undefined)?.apply(observer, args)],
    watch,
  ) as AnyFunction[];
  return {
    next: (value) => tell('next', value),
    error(error) {
      watch.end({ ok: false, error });
      // RxJS reports what a handler throws as it reports an error that has no handler.
      if (!isFunction(observer.error)) throw error;
      tell('error', error);
    },
    complete() {
      succeed();
      tell('complete');
    },
  };
}

function withHandlers(subscriber: Members, handlers: Handlers): Members {
  return new Proxy(subscriber, {
    get(_, key) {
      if (Object.hasOwn(handlers, key)) return handlers[key as keyof Handlers];
      const value = subscriber[key];
      // A subscription keeps its parents by identity.
      return key !== 'constructor' && isFunction(value) ? value.bind(subscriber) : value;
    },
  });
}
