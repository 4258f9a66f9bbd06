import { isDeclaredClass, isFunction } from '../../support/values.js';

/**
 * Guesses whether a method that returns a promise was also given a callback to report its failure to, as a command of
 * ioredis can be. Its caller is then right to ignore the promise. A last argument that is a function may be one, but
 * not a sole `() => …` for a method that declares a parameter, as in `transaction(work)`.
 */
export function mayHaveCallback(args: readonly unknown[], declaredCount: number): boolean {
  let index = args.length - 1;
  // A wrapper passes on its optional parameters whether or not they were given.
  while (index > 0 && args[index] === undefined) index--;
  const last = args[index];
  if (!isFunction(last) || isDeclaredClass(last)) return false;
  if (last.length > 0 || index > 0 || declaredCount === 0) return true;
  return !/^(async\s*)?\(\s*\)/.test(Function.prototype.toString.call(last));
}
