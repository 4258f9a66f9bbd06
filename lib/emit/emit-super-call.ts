// The code of a hot `invokeSuper`.
import type { Method } from '../describe/method.js';
import { nameHotCode } from '../plan/naming.js';
import type { Source } from '../plan/plan.js';
import { argumentBranches, emitArgumentCheck, keyOf } from './emit-call.js';
import * as js from './syntax.js';
import { ARGS, TARGET, THIS, call, member, returns } from './syntax.js';
import { Unit, print } from './unit.js';

/** Where a `MethodProxy` keeps the prototype that holds its original. */
export const PARENT = Symbol('CGLIB$parent');

const callFunction = Function.prototype.call.bind(Function.prototype.call);

/**
 * A function of `(target, args)`. V8 has to inline it to drop `args`, and refuses once it has optimised the function on
 * its own with the original inside. So given a `proxy`, the original is read through `this`: V8 then knows it only
 * after inlining.
 */
export function emitSuperCall(method: Method, parent: object, counts: number, proxy: object | undefined): Source {
  const unit = new Unit();
  const key = keyOf(unit, method);
  const onParent = member(unit.import('parent', parent), key);
  const original = proxy ? member(member(THIS, unit.import('PARENT', PARENT)), key) : onParent;
  const isArray = call(unit.import('isArray', Array.isArray), ARGS);
  const isUsual = proxy ? js.logical(js.same(THIS, unit.import('proxy', proxy)), '&&', isArray) : isArray;
  const branches = argumentBranches(counts).map(({ fits, elements }) =>
    js.when(fits, returns(call(unit.import('call', callFunction), original, TARGET, ...elements))),
  );
  const list = emitArgumentCheck(unit, method);
  const body = [
    ...(branches.length > 0 ? [js.when(isUsual, ...branches)] : []),
    returns(call(unit.import('apply', Reflect.apply), onParent, TARGET, list)),
  ];
  const invokeSuper = js.functionExpression([TARGET, ARGS], body);
  return unit.finish(nameHotCode(method, 'invokeSuper'), [print([returns(invokeSuper)])]);
}

/** The source of a function that reads the member from `parent`. */
export function emitRead(method: Method, parent: object): Source {
  const unit = new Unit();
  const read = js.arrow([], member(unit.import('parent', parent), keyOf(unit, method)));
  return unit.finish(nameHotCode(method, 'read'), [print([returns(read)])]);
}
