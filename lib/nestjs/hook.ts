import type { Advisor } from '../aop/advisors/advice.js';
import { instrument } from '../aop/in-place/instrument.js';
import { named } from '../describe/matchers.js';
import { CglibError } from '../support/error.js';
import { isFunction, nameOf, ownValue } from '../support/values.js';

/** Puts advice on one of Nest's own methods. */
export function hook(type: { readonly prototype: object }, name: string, advice: Advisor['advice']): void {
  if (!isFunction(ownValue(type.prototype, name))) throw unknownNestError(`has no ${nameOf(type)}.${name}()`);
  instrument(type.prototype, [{ name: 'AopModule', pointcut: named(name), advice }]);
}

/** `difference` continues the words "this version of Nest, which". */
export function unknownNestError(difference: string): CglibError {
  return new CglibError(
    'UNSUPPORTED_RUNTIME',
    `AopModule does not know this version of Nest, which ${difference}. Use Nest 10, 11 or 12.`,
  );
}
