// The last step of a hot member's code: what callee.ts does, written out.
import type { Expression } from 'estree';
import { failMissing, isAccessor } from '../../describe/method.js';
import { keyOf } from '../../emit/emit-read.js';
import * as js from '../../emit/syntax.js';
import { ARGS, SELF, TARGET, VALUE, call, declare, id, literal, member, type Body } from '../../emit/syntax.js';
import type { Unit } from '../../emit/unit.js';
import type { AnyClass, Members } from '../../support/types.js';
import type { Callee } from './callee.js';

export interface EmittedCall {
  readonly first: Body;
  readonly result: Expression;
}

const FUNCTION = id('original');

export function emitCallee(unit: Unit, constants: Body, callee: Callee, argumentCounts: number): EmittedCall {
  const { method, original, parent, isOnTarget } = callee;
  const receiver = isOnTarget ? TARGET : SELF;
  const calling = (fn: Expression): EmittedCall => emitCallOf(unit, fn, receiver, argumentCounts);
  if (original) return calling(unit.import('original', original));
  const key = keyOf(unit, method);
  const access = (holder: Parameters<typeof member>[0], value: Expression): Expression =>
    method.kind === 'getter' ? member(holder, key) : js.discard(js.assignment(member(holder, key), value));

  if (parent && isAccessor(method)) {
    const heir = js.classExpression([js.classMember('method', 'stub', [VALUE], [js.returns(access(js.SUPER, VALUE))])]);
    const stub = id('CGLIB$stub');
    constants.push(declare('const', stub, call(unit.import('stubOn', stubOn), unit.import('parent', parent), heir)));
    return calling(stub);
  }
  if (parent) return calling(member(unit.import('parent', parent), key));
  if (isAccessor(method)) return { first: [], result: access(TARGET, member(ARGS, literal(0))) };
  const { first, result } = calling(member(TARGET, key));
  const fail = call(unit.import('failMissing', failMissing), unit.import('method', method), TARGET);
  return {
    first: [...first, js.when(js.differ(js.typeOf(FUNCTION), literal('function')), js.statement(fail))],
    result,
  };
}

/** With the number of arguments written out, V8 can inline the function and need not build `args`. */
export function emitCallOf(unit: Unit, fn: Expression, receiver: Expression, argumentCounts: number): EmittedCall {
  let result = call(unit.import('apply', Reflect.apply), FUNCTION, receiver, ARGS);
  for (let count = 0; argumentCounts >> count > 0; count++) {
    if ((argumentCounts & (1 << count)) === 0) continue;
    const elements = Array.from({ length: count }, (_, index) => member(ARGS, literal(index)));
    // Not `original.call`, which a function can have a property for.
    const exact = call(member(unit.import('call', Function.prototype.call), 'call'), FUNCTION, receiver, ...elements);
    result = js.choose(js.same(member(ARGS, 'length'), literal(count)), exact, result);
  }
  return { first: [declare('const', FUNCTION, fn)], result };
}

/** Makes `super` in the class's one method look in `parent`. */
function stubOn(parent: object, heir: AnyClass): unknown {
  return (Object.setPrototypeOf(heir.prototype, parent) as Members).stub;
}
