import { fieldStandIn } from '../../bind/fields.js';
import { returnsPromise } from '../../describe/method.js';
import { emitCall } from '../../emit/emit-call.js';
import { SELF, TARGET, THIS, declare, member } from '../../emit/syntax.js';
import { Tiered } from '../../calls/tiered.js';
import type { AnyFunction } from '../../support/types.js';
import { Callee } from './callee.js';
import type { HotMember } from './hot/emit-chain.js';
import { CONTEXT } from './hot/emit-invocation.js';
import { MethodInvocation } from './invocation.js';
import { JoinPoint } from './join-point.js';

/** All instances share one field's code. This is its `this`, and says whose function to call. */
interface FieldCall {
  readonly self: unknown;
  readonly target: unknown;
  readonly callee: Callee;
}

/** Advice around a member whose function differs from instance to instance, or from call to call. */
export class FieldJoinPoint extends JoinPoint {
  protected readonly code = new Tiered(this.#createColdCode(), returnsPromise(this.method));

  /** A function that passes for `original`, and follows later changes of advice. Its calls have `holder` as target. */
  wrap(holder: object, original: AnyFunction): AnyFunction {
    const callee = new Callee(this.method, { original });
    return fieldStandIn(holder, original, this.code, (self): FieldCall => ({ self, target: holder, callee }));
  }

  #createColdCode(): AnyFunction {
    // eslint-disable-next-line @typescript-eslint/no-this-alias -- the function has a `this` of its own
    const point = this;
    return function advised(...args) {
      point.count(args.length);
      const { self, target, callee } = this as FieldCall;
      return new MethodInvocation(callee, point.chain, point.advisors, self, target, args).proceed();
    };
  }

  protected describeHotCode(): Pick<HotMember, 'hasContext' | 'enter' | 'call'> {
    return {
      hasContext: true,
      enter: () => [
        declare('const', SELF, member(THIS, 'self')),
        declare('const', TARGET, member(THIS, 'target')),
        declare('const', CONTEXT, member(THIS, 'callee')),
      ],
      call: (unit) => emitCall(unit, member(CONTEXT, 'original'), SELF, this.code.argumentCounts),
    };
  }
}
