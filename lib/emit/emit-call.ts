// Calls with a list of arguments, as hot code writes them.
import type { Expression } from 'estree';
import { argumentsFor, failMissing, type Method } from '../describe/method.js';
import { nameHotCode } from '../plan/naming.js';
import type { Source } from '../plan/plan.js';
import * as js from './syntax.js';
import { ARGS, TARGET, call, declare, id, literal, member, type Body } from './syntax.js';
import { Unit, print } from './unit.js';

export interface EmittedCall {
  readonly first: Body;
  readonly result: Expression;
}

/** The variable that holds the function which is about to be called. */
export const ORIGINAL = id('original');

/** A string key is printed as a literal, which is much faster than a variable. A symbol has no literal. */
export function keyOf(unit: Unit, { name }: Method): js.Key {
  return typeof name === 'string' ? name : unit.import('key', name);
}

/**
 * Bit N of `counts` asks for a branch with N arguments written out, where the engine can inline the function and need
 * not build the array `args`.
 */
export function argumentBranches(counts: number): { fits: Expression; elements: Expression[] }[] {
  const branches = [];
  for (let count = 0; counts >> count > 0; count++) {
    if ((counts & (1 << count)) === 0) continue;
    const elements = Array.from({ length: count }, (_, index) => member(ARGS, literal(index)));
    branches.push({ fits: js.same(member(ARGS, 'length'), literal(count)), elements });
  }
  return branches;
}

/** Calls `fn` with the array `args`. */
export function emitCall(unit: Unit, fn: Expression, receiver: Expression, counts: number): EmittedCall {
  // A function can have a `call` property of its own. For a known function this test costs nothing.
  const hasPlainCall = js.same(member(ORIGINAL, 'call'), unit.import('call', Function.prototype.call));
  let result = call(unit.import('apply', Reflect.apply), ORIGINAL, receiver, ARGS);
  for (const { fits, elements } of argumentBranches(counts)) {
    const direct = call(member(ORIGINAL, 'call'), receiver, ...elements);
    result = js.choose(js.logical(fits, '&&', hasPlainCall), direct, result);
  }
  return { first: [declare('const', ORIGINAL, fn)], result };
}

/** Calls, reads or writes the member of `target`. */
export function emitCallOnTarget(unit: Unit, method: Method, counts: number): EmittedCall {
  const access = member(TARGET, keyOf(unit, method));
  if (method.kind === 'getter') return { first: [], result: access };
  if (method.kind === 'setter')
    return { first: [], result: js.discard(js.assignment(access, member(ARGS, literal(0)))) };
  const { first, result } = emitCall(unit, access, TARGET, counts);
  return {
    first: [...first, js.when(js.differ(js.typeOf(ORIGINAL), literal('function')), emitFailure(unit, method))],
    result,
  };
}

/** The source of a hot `invoke`: a function of `(target, args)`. */
export function emitInvoke(method: Method, counts: number): Source {
  const unit = new Unit();
  const { first, result } = emitCallOnTarget(unit, method, counts);
  const checkList = js.when(
    js.negation(call(unit.import('isArray', Array.isArray), ARGS)),
    js.assign(ARGS, emitArgumentCheck(unit, method)),
  );
  const body = [
    js.when(js.isNullish(TARGET), emitFailure(unit, method)),
    ...(method.kind === 'getter' ? [] : [checkList]),
    ...first,
    js.returns(result),
  ];
  return unit.finish(nameHotCode(method, 'invoke'), [print([js.returns(js.arrow([TARGET, ARGS], body))])]);
}

export function emitArgumentCheck(unit: Unit, method: Method): Expression {
  return call(unit.import('argumentsFor', argumentsFor), unit.import('method', method), ARGS);
}

function emitFailure(unit: Unit, method: Method): Body[number] {
  return js.statement(call(unit.import('failMissing', failMissing), unit.import('method', method), TARGET));
}
