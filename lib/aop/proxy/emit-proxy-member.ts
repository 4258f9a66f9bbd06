// The code of a hot member of a proxy. The class is shared, so the target and the advice come from the receiver.
import type { Expression, Statement } from 'estree';
import * as js from '../../emit/syntax.js';
import { SELF, TARGET, THIS, declare, id, member, type Body } from '../../emit/syntax.js';
import type { Unit } from '../../emit/unit.js';
import type { Tiered } from '../../calls/tiered.js';
import type { Source } from '../../plan/plan.js';
import type { Callee } from '../engine/callee.js';
import type { Chain } from '../engine/chain.js';
import { emitCallee } from '../engine/hot/emit-callee.js';
import { emitChain } from '../engine/hot/emit-chain.js';
import { CONTEXT } from '../engine/hot/emit-invocation.js';
import { STATE } from './proxy-state.js';

/** `delegate` is the index of the introduction that answers, if one does. Other receivers go to the cold code. */
export function emitProxyMember(
  code: Tiered,
  callee: Callee,
  chain: Chain,
  classId: number,
  delegate?: number,
): Source {
  const state = id('state');
  const target =
    delegate === undefined ? member(state, 'target') : member(member(state, 'delegates'), js.literal(delegate));
  const leaveIf = (unit: Unit, test: Expression): Statement =>
    js.when(
      test,
      js.returns(js.call(unit.import('apply', Reflect.apply), unit.import('cold', code.cold), THIS, js.ARGS)),
    );
  // One test at a time: with `?.` V8 merges the cases, which costs more than the rest of the call.
  const enter = (unit: Unit): Body => [
    leaveIf(unit, js.isNullish(THIS)),
    declare('const', state, member(THIS, unit.import('STATE', STATE))),
    leaveIf(unit, js.isNullish(state)),
    declare('const', CONTEXT, member(state, 'plan')),
    leaveIf(unit, js.logical(js.isNullish(CONTEXT), '||', js.differ(member(CONTEXT, 'classId'), js.literal(classId)))),
    declare('const', SELF, THIS),
    declare('let', TARGET, target),
  ];
  return emitChain({
    method: callee.method,
    chain,
    advisors: undefined,
    hasContext: true,
    enter,
    call: (unit, constants) => emitCallee(unit, constants, callee, code.argumentCounts),
  });
}
