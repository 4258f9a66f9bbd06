import { traitsOf } from '../../describe/method.js';
import { isDeclaredClass, isFunction } from '../../support/values.js';

/**
 * Guesses whether a method that returns a promise was also given a callback to report its failure to, as a command of
 * ioredis can be. Its caller is then right to ignore the promise. The last argument decides:
 *
 * - `'given'`: a function that takes an error and a value, or one that follows other arguments and is not `async`.
 * - `'none'`: no function. Also a sole `() => …` for a method that declares a parameter, as in `transaction(work)`.
 * - `'possible'`: any other function, which could be a callback or work to run.
 */
export function callbackIn(args: readonly unknown[], declaredCount: number): 'given' | 'possible' | 'none' {
  let index = args.length - 1;
  // A wrapper passes on its optional parameters whether or not they were given.
  while (index > 0 && args[index] === undefined) index--;
  const last = args[index];
  if (!isFunction(last) || isDeclaredClass(last)) return 'none';
  if (last.length > 1 || (index > 0 && !traitsOf(last).isAsync)) return 'given';
  if (index > 0 || declaredCount === 0) return 'possible';
  return last.length === 0 && /^(async\s*)?\(\s*\)/.test(Function.prototype.toString.call(last)) ? 'none' : 'possible';
}
