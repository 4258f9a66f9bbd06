// The third stage: a plan becomes the source of a subclass.
import type { Expression, Identifier, MethodDefinition, Pattern } from 'estree';
import { failAbstract, type Method } from '../describe/method.js';
import type { AnyClass } from '../support/types.js';
import { uncurry } from './arity.js';
import { VALUE, keyOf } from './calls.js';
import type { ClassEmitSite, ClassPlan, PlannedMember, Route } from '../plan/plan.js';
import * as js from './syntax.js';
import { ARGS, CALLBACKS, THIS, UNDEFINED, call, declare, id, member, returns, type Body } from './syntax.js';
import { Unit, print, type Emitted } from './unit.js';

/** V8 takes more than linear time over a very large class body, so a large plan is written in parts. */
export const MEMBERS_PER_PART = 256;

const BINDER = id('CGLIB$binder');
const TABLE_KEY = id('CGLIB$CALLBACKS');
const IS_INSTANCE = id('CGLIB$isInstance');
const PARTS = id('CGLIB$parts');
const SUPERCLASS = id('CGLIB$superclass');

/** What the source returns: a list of these, the first of which is the class itself. */
export interface EmittedPart {
  readonly type: AnyClass;
  readonly methodProxies: readonly unknown[];
}

interface Part {
  readonly name: Identifier;
  readonly members: MethodDefinition[];
  /** Computed keys need these before the class is defined; the rest need the class. */
  readonly early: Body;
  readonly late: Body;
  readonly methodProxies: Identifier[];
}

export function emitClass(plan: ClassPlan): Emitted {
  const unit = new Unit();
  unit.import('superclass', plan.superclass);
  // The loader supplies one binder for each class that it makes from this source.
  unit.import('binder', undefined);
  const name = id(plan.declaredName);
  const main = emitPart(unit, name, plan.members.slice(0, MEMBERS_PER_PART));
  main.members.unshift(emitConstructor());
  const isPrototypeOf = unit.import('isPrototypeOf', Object.prototype.isPrototypeOf);
  main.late.unshift(
    declare('const', TABLE_KEY, member(BINDER, 'key')),
    declare('const', IS_INSTANCE, call(member(isPrototypeOf, 'bind'), member(name, 'prototype'))),
  );
  const sections = [main.early, [classOf(main)], main.late, [declare('const', PARTS, js.array([summaryOf(main)]))]]
    .filter((section) => section.length > 0)
    .map(print);
  for (let start = MEMBERS_PER_PART; start < plan.members.length; start += MEMBERS_PER_PART) {
    const part = emitPart(unit, id('CGLIB$Part'), plan.members.slice(start, start + MEMBERS_PER_PART));
    const scope = js.arrow([], [...part.early, classOf(part), ...part.late, returns(summaryOf(part))]);
    sections.push(print([js.statement(call(member(PARTS, 'push'), call(scope)))]));
  }
  return unit.finish(plan.declaredName, [...sections, print([returns(PARTS)])]);
}

function classOf(part: Part): Body[number] {
  return js.subclass(part.name, SUPERCLASS, part.members);
}

function summaryOf(part: Part): Expression {
  return js.object({ type: part.name, methodProxies: js.array(part.methodProxies) });
}

function emitConstructor(): MethodDefinition {
  return js.classMember(
    'constructor',
    'constructor',
    [js.rest(ARGS)],
    [
      js.when(member(BINDER, 'constructs'), returns(call(member(BINDER, 'construct'), js.NEW_TARGET, ARGS))),
      js.statement(call(js.SUPER, js.spread(ARGS))),
    ],
  );
}

function emitPart(unit: Unit, name: Identifier, members: readonly PlannedMember[]): Part {
  const part: Part = { name, members: [], early: [], late: [], methodProxies: [] };
  for (const planned of members) emitMember(unit, part, planned);
  return part;
}

function emitMember(unit: Unit, part: Part, { method, route, superName }: PlannedMember): void {
  const constants: Body = [];
  const stub = member(member(part.name, 'prototype'), superName);
  const site: ClassEmitSite = {
    ...unit.openSite(method, superName, THIS, constants),
    superName,
    declareSuperCall: () => site.declare('Super', call(site.import('uncurry', uncurry), stub)),
    publish: (constant) => part.methodProxies.push(constant),
  };
  const key = keyOf(site);
  part.early.push(...constants.splice(0));

  const kind = method.kind === 'getter' ? 'get' : method.kind === 'setter' ? 'set' : 'method';
  const params = parametersOf(method);
  const superCall = emitSuperCall(site, key);
  if (route) part.members.push(js.classMember('method', superName, params, superCall));
  part.members.push(js.classMember(kind, key, params, route ? emitOverride(site, route, stub) : superCall));
  part.late.push(...constants);
}

function parametersOf({ kind }: Method): Pattern[] {
  return kind === 'getter' ? [] : kind === 'setter' ? [VALUE] : [js.rest(ARGS)];
}

function emitSuperCall(site: ClassEmitSite, key: js.Key): Body {
  const { isAbstract, kind } = site.method;
  if (isAbstract) return [returns(call(site.import('failAbstract', failAbstract), site.methodConstant))];
  if (kind === 'setter') return [js.assign(member(js.SUPER, key), VALUE)];
  if (kind === 'getter') return [returns(member(js.SUPER, key))];
  if (typeof key === 'string') return [returns(call(member(js.SUPER, key), js.spread(ARGS)))];
  // V8 never inlines `super[key]` when the key is a symbol.
  const inherited = member(member(SUPERCLASS, 'prototype'), key);
  return [returns(call(site.import('apply', Reflect.apply), inherited, THIS, ARGS))];
}

/**
 * Once V8 knows the receiver's shape it can decide every test here, and nothing of the look-up is left
 * but a load. The fallback takes `arguments` so that `args` never has to exist.
 */
function emitOverride(site: ClassEmitSite, route: Route, stub: Expression): Body {
  const { kind } = site.method;
  const isUnbound = js.same(CALLBACKS, UNDEFINED);
  const fallback = call(member(BINDER, 'fallback'), THIS, site.methodConstant, stub);
  const result = route.emit(site);
  return [
    ...(kind === 'method' ? [] : [declare('const', ARGS, js.array(kind === 'setter' ? [VALUE] : []))]),
    declare('let', CALLBACKS, js.choose(call(IS_INSTANCE, THIS), member(THIS, TABLE_KEY), UNDEFINED)),
    js.when(
      js.logical(isUnbound, '||', js.differ(member(CALLBACKS, 'stale'), UNDEFINED)),
      js.assign(CALLBACKS, call(member(BINDER, 'find'), THIS)),
      js.when(isUnbound, returns(call(member(fallback, 'apply'), THIS, id('arguments')))),
    ),
    kind === 'setter' ? js.statement(result) : returns(result),
  ];
}
