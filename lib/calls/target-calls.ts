// `invoke`: a call of one member on any object, with a list of arguments. It starts on shared code.
import { callMember, type Method } from '../describe/method.js';
import { emitInvoke } from '../emit/emit-call.js';
import type { HotCompiler } from '../plan/plan.js';
import { TieredFunction } from './tiered.js';

export type MemberCall = (receiver: unknown, args?: readonly unknown[]) => unknown;

/** Calls, reads or writes the member on the receiver itself. */
export function callOnTarget({ method, compiler }: { method: Method; compiler: HotCompiler }): MemberCall {
  const code: TieredFunction = new TieredFunction((target, args) => {
    const list = args as readonly unknown[] | undefined;
    if (code.turnsHot(Array.isArray(list) ? list.length : 0, compiler)) heat(code, method, compiler);
    return callMember(method, target, list);
  });
  return compiler.generates ? callThrough(code) : (target, args) => callMember(method, target, args);
}

function heat(code: TieredFunction, method: Method, compiler: HotCompiler): void {
  code.heat(compiler.evaluate(() => emitInvoke(method, code.argumentCounts)));
}

/** Small enough for V8 to inline wherever it is called. */
function callThrough(code: TieredFunction): MemberCall {
  return (receiver, args) => code.run(receiver, args);
}
