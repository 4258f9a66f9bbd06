// The first statements of a hot member's code: what `begin` in join-point.ts does, written out.
import type { Expression } from 'estree';
import { isAccessor, type Method } from '../../../describe/method.js';
import { keyOf } from '../../../emit/emit-call.js';
import * as js from '../../../emit/syntax.js';
import { ARGS, SELF, TARGET, THIS, call, declare, member, type Body } from '../../../emit/syntax.js';
import type { Unit } from '../../../emit/unit.js';
import type { Entrance, Premise } from '../entrance.js';

/** The member's shared code, to which a call goes back if the hot code may not suit it. */
interface ColdMember {
  readonly method: Method;
  holds(premises: Premise | undefined): boolean;
  call(self: unknown, args: unknown[]): unknown;
}

export function emitEntrance(unit: Unit, entrance: Entrance, cold: ColdMember): Body {
  const test = emitNeedsColdCode(unit, entrance, cold);
  return [
    ...(test ? [js.when(test, js.returns(call(member(unit.import('joinPoint', cold), 'call'), THIS, ARGS)))] : []),
    declare('const', SELF, entrance.owner ? unit.import('owner', entrance.owner) : THIS),
    declare('const', TARGET, SELF),
  ];
}

function emitNeedsColdCode(unit: Unit, { premises, handover }: Entrance, cold: ColdMember): Expression | undefined {
  if (!premises && !handover) return undefined;
  // The usual case, an override of a plain method, is written out so that V8 can fold it away.
  if (premises?.inherited && !premises.next && !handover && !isAccessor(cold.method)) {
    const { parent, child } = premises;
    const prototype = child
      ? call(unit.import('parentOf', Reflect.getPrototypeOf), unit.import('child', child))
      : unit.import('parent', parent);
    return js.differ(member(prototype, keyOf(unit, cold.method)), unit.import('inherited', premises.inherited));
  }
  return call(unit.import('needsColdCode', () => handover?.pending !== undefined || !cold.holds(premises)));
}
