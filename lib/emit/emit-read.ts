import type { Expression } from 'estree';
import type { Method } from '../describe/method.js';
import { nameHotCode } from '../plan/naming.js';
import type { Source } from '../plan/plan.js';
import { TARGET, arrow, member, returns, type Key } from './syntax.js';
import { Unit, print } from './unit.js';

/** The source of a function that reads one member off its argument. */
export function emitRead(method: Method): Source {
  const unit = new Unit();
  const read: Expression = arrow([TARGET], member(TARGET, keyOf(unit, method)));
  return unit.finish(nameHotCode(method, 'read'), [print([returns(read)])]);
}

/** A string key is printed as a literal, which is much faster than a variable. A symbol has no literal. */
export function keyOf(unit: Unit, { name }: Method): Key {
  return typeof name === 'string' ? name : unit.import('key', name);
}
