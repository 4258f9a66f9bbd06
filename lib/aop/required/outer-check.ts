// Woven advice runs where the guard stands among a method's decorators. One above it, such as a memoizer, could then
// answer ahead of the check. No decorator is told of those above it, so this is mended when the guard is first reached.
import { descriptorPart, functionIn } from '../../describe/method.js';
import { replacementOf } from '../../describe/provenance.js';
import { loaderOf } from '../../load/class-loader.js';
import type { CheckedAdvisor } from '../advisors/advisors.js';
import type { AppliedAdvice } from '../engine/layer.js';
import { MemberJoinPoint } from '../engine/member-join-point.js';
import { serves, type Requirement } from './requirements.js';

/** Has the checks among the woven advisors, and the advisors outside them, run around the decorators above a guard. */
export function checkOutsideDecorators(holder: object, woven: AppliedAdvice, required: readonly Requirement[]): void {
  const { name, kind } = woven.method;
  const checks = required.filter(({ traits }) => traits.isCheck);
  const original = functionIn(Object.getOwnPropertyDescriptor(holder, name), kind);
  if (checks.length === 0 || !original || replacementOf(original)) return;

  function find(): readonly CheckedAdvisor[] {
    const advisors = woven.ownAdvisors();
    return advisors.slice(0, advisors.findLastIndex((advisor) => checks.some((it) => serves(advisor, it))) + 1);
  }
  // Nothing says when the woven advisors change, so each call asks.
  const point = new MemberJoinPoint(woven.method, { original }, loaderOf()).setAdvisors({ find, isFinal: () => false });
  Reflect.defineProperty(holder, name, { [descriptorPart(kind)]: point.createStandIn(original) });
}
