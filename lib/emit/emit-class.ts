// The third stage: a plan becomes the source of a subclass.
import type { Identifier, MethodDefinition } from 'estree';
import type { ClassPlan, PlannedMember, Source } from '../plan/plan.js';
import { namePart } from '../plan/safe-names.js';
import { brandOf } from '../support/values.js';
import { BINDER, CALLBACKS_OF, STUBS, emitMember, type ClassPart } from './emit-member.js';
import * as js from './syntax.js';
import { ARGS, CALLBACKS, UNDEFINED, call, declare, id, member, returns, type Body } from './syntax.js';
import { Unit, print } from './unit.js';

/** V8 takes more than linear time over a very large class body, so a large plan is written in parts. */
export const MEMBERS_PER_PART = 256;

const SUPERCLASS = id('CGLIB$superclass');
const PART = id('CGLIB$Part');

/** The source gives a list of classes: the subclass, and then the further parts of a large one. */
export function emitClass(plan: ClassPlan): Source {
  const unit = new Unit();
  unit.import('superclass', plan.superclass);
  // The loader supplies a binder and members for each class that it makes from this source.
  unit.import('binder', undefined);
  const name = id(plan.declaredName);
  const main = emitPart(unit, plan.members, 0);
  main.body.unshift(emitConstructor());
  const sections = [print(main.keys), print([js.subclass(name, SUPERCLASS, main.body)]), print(tableOf(name, main))];
  if (plan.members.some(({ route, isShared }) => route && !isShared)) sections.push(print(emitCallbacksOf(unit, name)));

  const classes = [name];
  for (let start = MEMBERS_PER_PART; start < plan.members.length; start += MEMBERS_PER_PART) {
    const part = emitPart(unit, plan.members, start);
    const scope = [...part.keys, js.subclass(PART, SUPERCLASS, part.body), ...tableOf(PART, part), returns(PART)];
    const partName = id(`${PART.name}${classes.length}`);
    sections.push(print([declare('const', partName, call(js.arrow([], scope)))]));
    classes.push(partName);
  }
  return unit.finish(plan.declaredName, [...sections, listLinked(plan.members), print([returns(js.array(classes))])]);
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

function emitPart(unit: Unit, members: readonly PlannedMember[], start: number): ClassPart {
  const part: ClassPart = { keys: [], body: [], table: [] };
  members.slice(start, start + MEMBERS_PER_PART).forEach((planned, at) => emitMember(unit, part, planned, start + at));
  return part;
}

function tableOf(name: Identifier, { table }: ClassPart): Body {
  if (table.length === 0) return [];
  return [
    js.commented('The Method and MethodProxy table', declare('const', STUBS, member(name, 'prototype'))),
    ...table,
  ];
}

/** Once V8 knows the receiver's shape it can decide every test here, and nothing is left but a load. */
function emitCallbacksOf(unit: Unit, name: Identifier): Body {
  const [obj, key, brand] = [id('obj'), id('CGLIB$CALLBACKS'), id('CGLIB$Instance')];
  const isCurrent = js.logical(js.differ(CALLBACKS, UNDEFINED), '&&', js.same(member(CALLBACKS, 'stale'), UNDEFINED));
  const lookUp = [
    declare('const', CALLBACKS, js.choose(js.instanceOf(obj, brand), member(obj, key), UNDEFINED)),
    returns(js.choose(isCurrent, CALLBACKS, call(member(BINDER, 'callbacksOf'), obj))),
  ];
  return [
    js.commented('How an instance finds its callbacks', declare('const', key, member(BINDER, 'key'))),
    declare('const', brand, call(unit.import('brandOf', brandOf), name)),
    declare('const', CALLBACKS_OF, js.arrow([obj], lookUp)),
  ];
}

/** The members that have no text here would otherwise seem to be left alone. */
function listLinked(members: readonly PlannedMember[]): string {
  let list = '';
  for (const { method, route } of members) {
    if (route && !route.emit) list += `//   ${method.kind} ${namePart(method.name)}: ${route.key}\n`;
  }
  if (list) return `// The loader adds these overrides, which start on shared code:\n${list}`;
  const hasAsync = members.some(({ isShared }) => isShared);
  return hasAsync ? '// An async member has only its stub here. The loader adds its override, on shared code.\n' : '';
}
