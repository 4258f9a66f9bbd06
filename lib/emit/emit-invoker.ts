import type { Method } from '../describe/method.js';
import type { FreeRoute } from '../plan/plan.js';
import { namePart } from '../plan/safe-names.js';
import { ARGS, CALLBACKS, SELF, arrow, returns, type Body } from './syntax.js';
import { Unit, print, type Emitted } from './unit.js';

/** The source of one route as a free function, for a member that no subclass can override. */
export function emitInvoker(method: Method, route: FreeRoute, name: string): Emitted {
  const unit = new Unit();
  const constants: Body = [];
  const result = route.emit(unit.openSite(method, `CGLIB$${namePart(method.name)}$0`, SELF, constants));
  return unit.finish(name, [print([...constants, returns(arrow([SELF, CALLBACKS, ARGS], result))])]);
}
