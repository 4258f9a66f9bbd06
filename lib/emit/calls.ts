// Code that routes share: reaching a member by its key, and calling it with an argument array.
import type { Expression, Identifier } from 'estree';
import { failMissing } from '../describe/method.js';
import { arityOf } from './arity.js';
import type { EmitSite } from '../plan/plan.js';
import {
  ARGS,
  TARGET,
  UNDEFINED,
  arrow,
  assign,
  call,
  choose,
  declare,
  differ,
  id,
  literal,
  logical,
  member,
  rest,
  returns,
  same,
  statement,
  typeOf,
  when,
  type Key,
} from './syntax.js';

export const VALUE = id('value');
const MAX_WRITTEN_OUT = 8;

/** A string key is printed as a literal, which is much faster than a variable. A symbol has no literal. */
export function keyOf(site: EmitSite): Key {
  const { name } = site.method;
  return typeof name === 'string' ? name : site.declare('Key', member(site.methodConstant, 'name'));
}

/** Calls `fn`, a function of `(self, ...args)`, with the elements of `args`. */
export function callWithArgs(site: EmitSite, fn: Expression, self: Expression): Expression {
  return call(member(call(site.import('arityOf', arityOf), ARGS), 'call'), fn, self, ARGS);
}

/** Calls, reads or writes the site's member on `target`, with the elements of `args`. */
export function callOnTarget(site: EmitSite, target: Expression): Expression {
  return callWithArgs(site, declareTargetCall(site), target);
}

/**
 * The same, with the usual call written out for a method that the target's class is known to have. V8 inlines
 * only so much code, and a chain of advice needs that room.
 */
export function callOnKnownTarget(site: EmitSite, target: Expression): Expression {
  const { kind, isAbstract, length } = site.method;
  const general = callOnTarget(site, target);
  if (kind !== 'method' || isAbstract || !(Number.isInteger(length) && length >= 0 && length <= MAX_WRITTEN_OUT))
    return general;
  const elements = Array.from({ length }, (_, index) => member(ARGS, literal(index)));
  return choose(same(member(ARGS, 'length'), literal(length)), call(member(target, keyOf(site)), ...elements), general);
}

function declareTargetCall(site: EmitSite): Identifier {
  const access = member(TARGET, keyOf(site));
  const fail = statement(call(site.import('failMissing', failMissing), site.methodConstant, TARGET));
  const checkTarget = when(logical(same(TARGET, UNDEFINED), '||', same(TARGET, literal(null))), fail);
  switch (site.method.kind) {
    case 'getter':
      return site.declare('OnTarget', arrow([TARGET], [checkTarget, returns(access)]));
    case 'setter':
      return site.declare('OnTarget', arrow([TARGET, VALUE], [checkTarget, assign(access, VALUE)]));
    default:
      return site.declare(
        'OnTarget',
        arrow(
          [TARGET, rest(ARGS)],
          [
            checkTarget,
            declare('const', VALUE, access),
            when(differ(typeOf(VALUE), literal('function')), fail),
            returns(call(site.import('apply', Reflect.apply), VALUE, TARGET, ARGS)),
          ],
        ),
      );
  }
}
