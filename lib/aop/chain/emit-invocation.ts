// Each around advice of a hot member gets an invocation class of its own, so that V8 can inline `proceed()`.
import type { Expression, Identifier, MemberExpression } from 'estree';
import * as js from '../../emit/syntax.js';
import {
  ARGS,
  SELF,
  TARGET,
  THIS,
  UNDEFINED,
  assign,
  call,
  declare,
  id,
  returns,
  type Body,
} from '../../emit/syntax.js';
import type { Unit } from '../../emit/unit.js';
import type { Constructor } from '../../support/types.js';
import { observe } from '../observe/observer.js';
import { checkArray, failDetached, proceedAsHeir } from './failures.js';

/** The variable that holds what differs between the objects that share a member's code. */
export const CONTEXT = id('context');

/** `proceed` is the body of that method. It finds `self`, `target`, `args` and `context` in scope. */
export function emitInvocationClass(unit: Unit, method: Identifier, hasContext: boolean, proceed: Body): Expression {
  const [given, onEnd, options] = [id('given'), id('onEnd'), id('options')];
  const own = (name: string): MemberExpression => js.member(THIS, name);
  const context = js.privateField('context');
  const ifContext = <Item>(item: Item): Item[] => (hasContext ? [item] : []);
  const checkAttached = (...name: Expression[]): Body[number] =>
    js.when(js.same(THIS, UNDEFINED), returns(call(unit.import('failDetached', failDetached), ...name)));
  const args = js.choose(js.same(given, UNDEFINED), own('args'), call(unit.import('checkArray', checkArray), given));

  const type = js.classExpression([
    ...ifContext(context.declaration),
    js.classMember(
      'constructor',
      'constructor',
      [SELF, TARGET, ARGS, ...ifContext(CONTEXT)],
      [
        assign(own('proxy'), SELF),
        assign(own('target'), TARGET),
        assign(own('method'), method),
        assign(own('args'), ARGS),
        ...ifContext(assign(context.onThis, CONTEXT)),
      ],
    ),
    js.classMember(
      'method',
      'proceed',
      [given],
      [
        checkAttached(),
        ...ifContext(
          js.when(js.not(context.isOnThis), returns(call(unit.import('asHeir', proceedAsHeir), THIS, given))),
        ),
        declare('const', SELF, own('proxy')),
        declare('const', TARGET, own('target')),
        declare('const', ARGS, args),
        ...ifContext(declare('const', CONTEXT, context.onThis)),
        ...proceed,
      ],
    ),
    js.classMember(
      'method',
      'observe',
      [onEnd, options],
      [checkAttached(js.literal('observe')), returns(call(unit.import('observe', observe), THIS, onEnd, options))],
    ),
  ]);
  return call(unit.import('untyped', untyped), type);
}

/** Once its fields have held numbers too, V8 stops checking the shape of each object that is stored in them. */
function untyped(type: Constructor): Constructor {
  new type(0, 0, 0, 0);
  return type;
}
