// An `async` interceptor or handler gets a MethodProxy or a Method that watches for a plain result. No other pays for that.
import { AsyncInvoker, mayGivePlainResult } from '../../calls/async-invoke.js';
import type { Method } from '../../describe/method.js';

/** What stands in for a MethodProxy or a Method, and the invoker that it reports to. */
interface Watched<Original> {
  readonly copy: Original;
  readonly invoker: AsyncInvoker;
}

/** A callback may use either as a key, so it gets the same one in each call. */
const known = new WeakMap<object, Watched<object>>();

/** `undefined` for a member that needs no watching. An interface does not say whether its callers expect a promise. */
export function watched<Original extends object>(
  original: Original,
  method: Method,
  copyOf: (original: Original, invoker: AsyncInvoker) => Original,
): Watched<Original> | undefined {
  if (method.isAbstract || !mayGivePlainResult(method)) return undefined;
  if (!known.has(original)) {
    const invoker = new AsyncInvoker(method);
    known.set(original, { copy: copyOf(original, invoker), invoker });
  }
  return known.get(original) as Watched<Original>;
}
