// The last step of a hot member's code: what callee.ts does, written out.
import type { Expression } from 'estree';
import { isAccessor } from '../../../describe/method.js';
import { ORIGINAL, emitCall, emitCallOnTarget, keyOf, type EmittedCall } from '../../../emit/emit-call.js';
import * as js from '../../../emit/syntax.js';
import { SELF, TARGET, VALUE, call, id, member, type Body } from '../../../emit/syntax.js';
import type { Unit } from '../../../emit/unit.js';
import type { AnyClass, Members } from '../../../support/types.js';
import type { Callee } from '../callee.js';

/** Writes what to call in place of a function that may lead into another layer. A chain with no advice has none. */
export type Onward = ((fn: Expression) => Expression) | undefined;

export function emitCallee(
  unit: Unit,
  constants: Body,
  callee: Callee,
  argumentCounts: number,
  onward: Onward,
): EmittedCall {
  const { method, original, parent, child, isOnTarget } = callee;
  const callOf = (fn: Expression, receiver: Expression): EmittedCall => {
    const { first, result } = emitCall(unit, fn, receiver, argumentCounts);
    return { first, result: method.kind === 'setter' ? js.discard(result) : result };
  };
  if (original) {
    const fn = unit.import('original', original);
    return callOf(onward && !callee.plainFunction ? onward(fn) : fn, isOnTarget ? TARGET : SELF);
  }
  if (!parent && !child) {
    const { first, result } = emitCallOnTarget(unit, method, argumentCounts);
    if (!onward || isAccessor(method)) return { first, result };
    const isPlain = js.same(ORIGINAL, unit.import('plainFunction', callee.plainFunction));
    const intoLayer = call(unit.import('apply', Reflect.apply), onward(ORIGINAL), TARGET, js.ARGS);
    return { first, result: js.choose(isPlain, result, intoLayer) };
  }
  const key = keyOf(unit, method);
  if (!isAccessor(method)) {
    const holder = child
      ? call(unit.import('parentOf', Reflect.getPrototypeOf), unit.import('child', child))
      : unit.import('parent', parent);
    return callOf(member(holder, key), SELF);
  }
  if (child) return callOf(call(member(unit.import('callee', callee), 'functionFor'), TARGET), SELF);

  const access =
    method.kind === 'getter' ? member(js.SUPER, key) : js.discard(js.assignment(member(js.SUPER, key), VALUE));
  const subclass = js.classExpression([js.classMember('method', 'stub', [VALUE], [js.returns(access)])]);
  const stub = id('CGLIB$stub');
  constants.push(
    js.declare('const', stub, call(unit.import('stubOn', stubOn), unit.import('parent', parent), subclass)),
  );
  return emitCall(unit, stub, SELF, argumentCounts);
}

/** Makes `super` in the class's one method look in `parent`. */
function stubOn(parent: object, subclass: AnyClass): unknown {
  return (Object.setPrototypeOf(subclass.prototype, parent) as Members).stub;
}
