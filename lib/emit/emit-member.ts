// One member's share of a class's source: its override, its stub and its lines of the table.
import type { Expression, Identifier, MethodDefinition, Pattern, Statement } from 'estree';
import { failAbstract, type Method } from '../describe/method.js';
import type { MemberEmitter, PlannedMember } from '../plan/plan.js';
import * as js from './syntax.js';
import { ARGS, THIS, VALUE, call, declare, id, member, returns, type Body } from './syntax.js';
import type { Unit } from './unit.js';

export const BINDER = id('CGLIB$binder');
export const CALLBACKS_OF = id('CGLIB$callbacksOf');
export const STUBS = id('CGLIB$stubs');

export interface ClassPart {
  /** Symbols, which are needed before the class is defined. */
  readonly keys: Body;
  readonly body: MethodDefinition[];
  readonly table: Body;
}

export function emitMember(unit: Unit, part: ClassPart, planned: PlannedMember, index: number): void {
  const { method, route, superName, isShared } = planned;
  if (route && !route.emit) return;
  const loaded = (): Expression => member(unit.import('members', undefined), js.literal(index));
  const constant = (section: Body, suffix: string, value: Expression): Identifier => {
    const name = id(`${superName}$${suffix}`);
    section.push(declare('const', name, value));
    return name;
  };
  // A string key is printed as a literal, which is much faster than a variable. A symbol has no literal.
  const key =
    typeof method.name === 'string'
      ? method.name
      : constant(part.keys, 'Key', member(member(loaded(), 'method'), 'name'));
  const answer = (result: Expression): Statement => (method.kind === 'setter' ? js.statement(result) : returns(result));
  const superCall = method.isAbstract
    ? call(unit.import('failAbstract', failAbstract), member(loaded(), 'method'))
    : emitSuperAccess(method, key);
  const emitter: MemberEmitter = {
    readSlot: (slot) => js.destructure(slot, js.logical(member(BINDER, 'soleTable'), '??', call(CALLBACKS_OF, THIS))),
    superUnless: (slot) => js.when(js.same(slot, js.UNDEFINED), returns(superCall)),
    declareMethod: () => constant(part.table, 'Method', member(loaded(), 'method')),
    declare(suffix, name, factory) {
      const stub = factory.length > 1 ? [member(STUBS, superName)] : [];
      return constant(part.table, suffix, call(unit.import(name, factory), loaded(), ...stub));
    },
    answer,
  };

  const kind = method.kind === 'getter' ? 'get' : method.kind === 'setter' ? 'set' : 'method';
  const params = parametersOf(method);
  if (!route) {
    part.body.push(js.classMember(kind, key, params, [answer(superCall)]));
    return;
  }
  if (isShared) {
    route.emitTable!(emitter);
  } else {
    const list = kind === 'method' ? [] : [declare('const', ARGS, js.array(kind === 'set' ? [VALUE] : []))];
    part.body.push(js.classMember(kind, key, params, [...list, ...route.emit!(emitter)]));
  }
  part.body.push(js.classMember('method', superName, params, [answer(superCall)]));
}

function parametersOf({ kind }: Method): Pattern[] {
  return kind === 'getter' ? [] : kind === 'setter' ? [VALUE] : [js.rest(ARGS)];
}

function emitSuperAccess({ kind }: Method, key: js.Key): Expression {
  if (kind === 'setter') return js.assignment(member(js.SUPER, key), VALUE);
  return kind === 'getter' ? member(js.SUPER, key) : call(member(js.SUPER, key), js.spread(ARGS));
}
