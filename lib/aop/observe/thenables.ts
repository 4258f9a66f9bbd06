import type { AnyFunction } from '../../support/types.js';
import { isFunction } from '../../support/values.js';
import { isPlainPromise } from '../promises.js';
import { attempt, passOn, watchMethods, type End, type Wrap } from './watching.js';

/** Query builders and SDK promises often start their work in `catch` and `finally` without going through `then`. */
const METHODS = ['then', 'catch', 'finally'];

const wrap: Wrap = (original, name, end) => {
  const succeed = (value: unknown): void => end({ ok: true, value });
  const onValue =
    (handler: unknown): AnyFunction =>
    (value) => {
      succeed(value);
      return isFunction(handler) ? handler(value) : value;
    };
  const onError =
    (handler: unknown): AnyFunction =>
    (error) => {
      end({ ok: false, error });
      if (!isFunction(handler)) throw error;
      return handler(error);
    };
  if (name === 'then') {
    return function (fulfilled, rejected, ...rest) {
      return attempt(original, this, [onValue(fulfilled), onError(rejected), ...rest], end);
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
  // Asking with `in` first spares a mock, or a proxy with a lazy target, a read that it never had.
  return 'then' in value && watchMethods(value, METHODS, wrap, onEnd);
}
