// Each around advice of a hot member gets an invocation class of its own, so that V8 can inline `proceed()`.
import type { Expression, Identifier, MemberExpression } from 'estree';
import * as js from '../../../emit/syntax.js';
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
} from '../../../emit/syntax.js';
import type { Unit } from '../../../emit/unit.js';
import type { Constructor } from '../../../support/types.js';
import { observe } from '../../outcome/observer.js';
import { checkArray, failDetached } from '../failures.js';
import { addInvocationTraits } from '../invocation-traits.js';

/** The variable that holds what differs between the objects that share a member's code. */
export const CONTEXT = id('context');

const CONTEXT_KEY = Symbol('CGLIB$context');

/** `proceed` is the body of that method. It finds `self`, `target`, `args` and `context` in scope. */
export function emitInvocationClass(unit: Unit, method: Identifier, hasContext: boolean, proceed: Body): Expression {
  const [given, onEnd, options] = [id('given'), id('onEnd'), id('options')];
  const own = (name: string): MemberExpression => js.member(THIS, name);
  const ifContext = <Item>(item: () => Item): Item[] => (hasContext ? [item()] : []);
  const context = (): MemberExpression => js.member(THIS, unit.import('CONTEXT', CONTEXT_KEY));
  const failure = (...name: Expression[]): Expression => call(unit.import('failDetached', failDetached), ...name);
  const checkAttached = (...name: Expression[]): Body[number] =>
    js.when(js.same(THIS, UNDEFINED), returns(failure(...name)));
  const args = js.choose(js.same(given, UNDEFINED), own('args'), call(unit.import('checkArray', checkArray), given));

  const type = js.classExpression([
    js.classMember(
      'constructor',
      'constructor',
      [SELF, TARGET, ARGS, ...ifContext(() => CONTEXT)],
      [
        assign(own('proxy'), SELF),
        assign(own('target'), TARGET),
        assign(own('method'), method),
        assign(own('args'), ARGS),
        ...ifContext(() => assign(context(), CONTEXT)),
      ],
    ),
    js.classMember(
      'method',
      'proceed',
      [given],
      [
        checkAttached(),
        declare('const', SELF, own('proxy')),
        declare('const', TARGET, own('target')),
        declare('const', ARGS, args),
        ...ifContext(() => declare('const', CONTEXT, js.logical(context(), '??', failure()))),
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
  return call(unit.import('prepared', prepared), type);
}

function prepared(type: Constructor): Constructor {
  addInvocationTraits(type);
  // Once its fields have held numbers too, V8 stops checking the shape of each object that is stored in them.
  new type(0, 0, 0, 0);
  return type;
}
