import type { Route } from '../plan/plan.js';
import { definerOf, type ClassLoader } from './class-loader.js';
import type { Definer } from '../load/definer.js';
import { exactName, hashOf } from '../plan/naming.js';
import { checkList, checkObject } from '../support/checks.js';
import { checkMemberCount, describePrototype, type Description } from '../describe/describe.js';
import { interfacesOn, isDefinedInterface } from '../describe/interfaces.js';
import { methodOf, withFacts, type MemberKind, type Method } from '../describe/method.js';
import type { AllOf, AnyClass, MemberKey } from '../support/types.js';
import { chainOf, classesOn, isCallableMember, isRootPrototype, ownValue, parentOf } from '../support/values.js';
import { Blueprint } from './blueprint.js';
import { CallbackLayout } from './callback-layout.js';
import { dispatcher, dispatcherKind } from './callbacks/dispatcher.js';
import { routeTo } from './callbacks/kinds.js';
import { planMembers, signatureOf } from '../plan/plan-members.js';
import { classOfInstance } from '../load/user-class.js';

interface Assignment {
  readonly methods: Method[];
  readonly routes: (Route | undefined)[];
}

const PROPERTY: readonly MemberKind[] = ['getter', 'setter'];

/** One object that forwards each method, accessor and field to the first delegate that has it. */
export function mixin<Delegates extends readonly object[]>(
  delegates: readonly [...Delegates],
  loader?: ClassLoader,
): AllOf<Delegates> & object {
  const list = checkList<object>(delegates, 'The delegates of a mixin');
  for (const delegate of list) checkObject(delegate, 'A delegate of a mixin', 'INVALID_TARGET');
  const definer = definerOf(loader);
  const descriptions = list.map((delegate) => describePrototype(parentOf(delegate), classOfInstance(delegate)));
  const assignment = assignMembers(list, descriptions);
  const signature = signatureOf(assignment.methods, assignment.routes);
  const symbols = assignment.methods.map(({ name }) => name).filter((name) => typeof name === 'symbol');
  const blueprint = definer.cache.remember([...descriptions, 'mixin', signature, ...symbols], () =>
    defineMixin(definer, list, assignment, `Mixin$$ByCGLIB$$${hashOf(signature)}`),
  );
  return blueprint.instanceMaker(list.map((delegate) => dispatcher(() => delegate)))([]) as AllOf<Delegates> & object;
}

function assignMembers(delegates: readonly object[], descriptions: readonly Description[]): Assignment {
  const assignment: Assignment = { methods: [], routes: [] };
  const taken = new Set<MemberKey>(['constructor']);
  delegates.forEach((delegate, index) => {
    const route = routeTo(dispatcherKind, index);
    for (const group of [ownMembers(delegate), descriptions[index].methods, inheritedData(delegate)]) {
      // Names are taken a group at a time, so that a getter and its setter stay together.
      const free = group.filter(({ name }) => !taken.has(name));
      for (const method of free) {
        taken.add(method.name);
        assignment.routes.push(route);
        checkMemberCount(assignment.methods.push(method), method.declaringClass);
      }
    }
  });
  return assignment;
}

function ownMembers(delegate: object): Method[] {
  return visibleKeys(delegate).flatMap((name) =>
    membersFor(delegate, name, isCallableMember(name, ownValue(delegate, name)) ? ['method'] : PROPERTY),
  );
}

/** Values that sit on a prototype, such as an error's `name`. A description has only functions. */
function inheritedData(delegate: object): Method[] {
  const prototypes = chainOf(parentOf(delegate)).filter((holder) => !isRootPrototype(holder));
  const names = prototypes.flatMap((holder) =>
    visibleKeys(holder).filter((name) => !isCallableMember(name, ownValue(holder, name))),
  );
  return [...new Set(names)].flatMap((name) => membersFor(delegate, name, PROPERTY));
}

/** Hidden symbols are the private state of some library, this one included. */
function visibleKeys(holder: object): MemberKey[] {
  return Reflect.ownKeys(holder).filter(
    (name) => typeof name === 'string' || Object.prototype.propertyIsEnumerable.call(holder, name),
  );
}

/** These records hold none of the delegate's values, because they stay in the cache. */
function membersFor(delegate: object, name: MemberKey, kinds: readonly MemberKind[]): Method[] {
  return kinds.map((kind) => methodOf(name, kind, classOfInstance(delegate), { owner: parentOf(delegate) }));
}

function interfacesOf(delegate: object): AnyClass[] {
  const prototype = parentOf(delegate);
  return [...classesOn(prototype).filter(isDefinedInterface), ...interfacesOn(prototype)];
}

function defineMixin(definer: Definer, delegates: readonly object[], assignment: Assignment, name: string): Blueprint {
  const methods = assignment.methods.map((method) => withFacts(method, { isAbstract: true }));
  const members = planMembers(Object.prototype, methods, assignment.routes);
  const interfaces = delegates.flatMap(interfacesOf);
  const makeClass = definer.defineClass({ superclass: Object, interfaces, members, ...exactName(name) });
  const layout = new CallbackLayout(
    delegates.map(() => dispatcherKind),
    name,
    definer.tableMaker(),
  );
  return new Blueprint(makeClass, layout, { interceptsDuringConstruction: true });
}
