import type { AnyFunction } from '../../support/types.js';
import { isFunction } from '../../support/values.js';
import { isAwaitedDirectly, isPlainPromise } from './promises.js';
import { attempt, passOn, watchMethods, type End, type Wrap } from './watching.js';

/** Query builders and SDK promises often start their work in `catch` and `finally` without going through `then`. */
const METHODS = ['then', 'catch', 'finally'];

const wrap: Wrap = (original, name, end) => {
  const succeed = (value: unknown): void => end({ ok: true, value });
  // Some thenables, such as jQuery's, give their handlers a `this` and several arguments.
  const onValue = (handler: unknown): AnyFunction =>
    function (...args) {
      succeed(args[0]);
      return isFunction(handler) ? Reflect.apply(handler, this, args) : args[0];
    };
  const onError = (handler: unknown, isChained = (): boolean => true): AnyFunction =>
    function (...args) {
      end({ ok: false, error: args[0] });
      if (isFunction(handler)) return Reflect.apply(handler, this, args);
      if (isChained()) throw args[0];
      return undefined;
    };
  if (name === 'then') {
    return function (fulfilled, rejected, ...rest) {
      // A `then` that gives nothing has nowhere to pass an error on to, and would throw ours from a timer.
      let isChained = true;
      const result = attempt(original, this, [onValue(fulfilled), onError(rejected, () => isChained), ...rest], end);
      isChained = result !== undefined;
      return result;
    };
  }
  return function (...args) {
    const given = name === 'catch' && isFunction(args.at(-1)) ? args.with(-1, onError(args.at(-1))) : args;
    const result = attempt(original, this, given, end);
    // These two pass a value on unchanged, so their result tells of a success.
    return isPlainPromise(result) ? passOn(result, succeed, end) : result;
  };
};

/** It has ended when the caller has started it and it settles. `false` if the value is no thenable. */
export function watchThenable(value: object, onEnd: End): boolean {
  if (isAwaitedDirectly(value)) {
    void Promise.prototype.then.call(
      value,
      (settled) => onEnd({ ok: true, value: settled }),
      (error: unknown) => onEnd({ ok: false, error }),
    );
    return true;
  }
  // Asking with `in` first spares a mock, or a proxy with a lazy target, a read that it never had.
  return 'then' in value && watchMethods(value, METHODS, wrap, onEnd);
}
