// A member starts cold, on code that all members share, and may get code of its own once it is hot.
import { returnsPromise, type Method } from '../describe/method.js';

/** By then a member has spent about as long in shared code as compiling its own will take. */
export const HOT_AFTER = 1000;

/**
 * An async member does not. Its promises cost far more than the call, and thousands of lukewarm members would each stay
 * unoptimised, while code that they share is optimised once. The benchmark "warm async calls" shows that.
 */
export function gainsFromOwnCode(method: Method): boolean {
  return !returnsPromise(method);
}
