import { wrapField } from '../../bind/fields.js';
import type { AnyFunction } from '../../support/types.js';
import { JoinPoint } from './join-point.js';

/** Advice around a member whose function differs from instance to instance, or from call to call. */
export class FieldJoinPoint extends JoinPoint {
  /** A function that passes for `original`, and follows later changes of advice. Its calls have `holder` as target. */
  wrap(holder: object, original: AnyFunction): AnyFunction {
    return wrapField(holder, original, (self, args) => this.call(original, self, args, holder));
  }

  /** One call of `original` under the advice, with `self` as its `this` and as the target. */
  invoke(self: unknown, original: AnyFunction, args: unknown[]): unknown {
    return this.call(original, self, args, self as object);
  }
}
