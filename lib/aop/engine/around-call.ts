import type { CheckedAdvisor } from '../advisors/advisors.js';
import { NEW_PROMISE } from '../outcome/results.js';
import type { Callee } from './callee.js';
import type { Chain } from './chain.js';
import { endWithError, endWithResult } from './ending.js';
import { MethodInvocation, aroundAdviceFor } from './invocation.js';

/**
 * The start of a call whose chain opens with around advice, as most do. A whole invocation for that short way would add
 * a twentieth to the instructions of the benchmark "warm async calls".
 */
export class AroundCall {
  declare private readonly chain: Chain;
  declare private readonly advisors: readonly CheckedAdvisor[];
  declare private readonly inner: MethodInvocation;

  constructor(
    callee: Callee,
    chain: Chain,
    advisors: readonly CheckedAdvisor[],
    proxy: unknown,
    target: unknown,
    args: unknown[],
  ) {
    this.chain = chain;
    this.advisors = advisors;
    this.inner = new MethodInvocation(callee, chain.inner!, advisors, proxy, target, args);
  }

  proceed(): unknown {
    const { chain, advisors, inner } = this;
    const { method, proxy, target, args } = inner;
    let result: unknown;
    try {
      result = aroundAdviceFor(inner, advisors[chain.last!.advisor]).invoke(inner);
    } catch (error) {
      return endWithError({ method, proxy, target }, chain, chain.exit, advisors, target, args, error);
    }
    const isHandedOn = result === inner[NEW_PROMISE] && result !== undefined;
    if (isHandedOn && (chain.exit === undefined || MethodInvocation.hidesTargetToo(inner))) return result;
    return endWithResult({ method, proxy, target }, chain, chain.exit, advisors, target, args, result);
  }
}
