// What forwarder.ts makes, with the name written out. V8 is slow to name a function after a computed key, which the
// benchmark "request" shows where every object gets its own.
import type { Expression, FunctionExpression } from 'estree';
import type { Method } from '../describe/method.js';
import { THIS, UNDEFINED, arrow, call, functionExpression, id, literal, member, returns } from '../emit/syntax.js';
import { Unit, print } from '../emit/unit.js';
import { nameHotCode } from '../plan/naming.js';
import type { Source } from '../plan/plan.js';
import { listOf } from './forwarder.js';

const CODE = id('code');
const ARGUMENTS = id('arguments');

/** They only give a forwarder its `length`, which can be any index of this list. */
export const PARAMETERS = [...'abcdefgh'].map(id);

/** The source gives a function that takes a `Code` and makes a forwarder to it. */
export function emitForwarderMaker(method: Method, name: string, length: number, isTiered: boolean): Source {
  const unit = new Unit();
  const apply = unit.import('apply', Reflect.apply);
  const result = isTiered
    ? call(apply, member(CODE, 'run'), THIS, ARGUMENTS)
    : call(member(CODE, 'call'), THIS, call(apply, unit.import('listOf', listOf), UNDEFINED, ARGUMENTS));
  const value = functionExpression(PARAMETERS.slice(0, length), [returns(result)]) as FunctionExpression;
  const key = literal(name);
  const holder: Expression = {
    type: 'ObjectExpression',
    properties: [{ type: 'Property', kind: 'init', method: true, shorthand: false, computed: false, key, value }],
  };
  return unit.finish(nameHotCode(method, 'forwarder'), [print([returns(arrow([CODE], member(holder, name)))])]);
}
