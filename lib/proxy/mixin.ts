import type { Route } from '../codegen/plan.js';
import { definerOf, type ClassLoader } from '../loader/class-loader.js';
import type { Definer } from '../loader/definer.js';
import { exactName, hashOf } from '../loader/naming.js';
import { checkList, checkObject } from '../reflect/checks.js';
import { checkMemberCount, describePrototype, type Description } from '../reflect/describe.js';
import { interfacesOn } from '../reflect/interfaces.js';
import { contextOf, createMethod, methodOf, type MemberKind, type Method } from '../reflect/method.js';
import type { AllOf, AnyClass, MemberKey } from '../reflect/types.js';
import { isCallableMember, parentOf } from '../reflect/values.js';
import { Blueprint } from './blueprint.js';
import { CallbackLayout } from './callback-layout.js';
import { dispatcher, dispatcherKind } from './callbacks/dispatcher.js';
import { routeTo } from './callbacks/kinds.js';
import { planMembers, signatureOf } from './plan-members.js';
import { classOfInstance } from './user-class.js';

interface Assignment {
  readonly methods: Method[];
  readonly routes: (Route | undefined)[];
}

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
    for (const group of [ownMembers(delegate), descriptions[index].methods]) {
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

/** These records hold none of the delegate's values, because they stay in the cache. */
function ownMembers(delegate: object): Method[] {
  const declaringClass = classOfInstance(delegate);
  return Reflect.ownKeys(delegate).flatMap((name) => {
    const { value, enumerable } = Object.getOwnPropertyDescriptor(delegate, name) as {
      value: unknown;
      enumerable: boolean;
    };
    // Hidden symbols are the private state of some library, this one included.
    if (typeof name === 'symbol' && !enumerable) return [];
    const kinds: MemberKind[] = isCallableMember(name, value) ? ['method'] : ['getter', 'setter'];
    return kinds.map((kind) => methodOf(name, kind, declaringClass, { owner: parentOf(delegate) }));
  });
}

function defineMixin(definer: Definer, delegates: readonly object[], assignment: Assignment, name: string): Blueprint {
  const methods = assignment.methods.map((method) => createMethod({ ...method, isAbstract: true }, contextOf(method)));
  const members = planMembers(Object.prototype, methods, assignment.routes);
  const interfaces: AnyClass[] = delegates.flatMap((delegate) => interfacesOn(parentOf(delegate)));
  const makeClass = definer.defineClass({ superclass: Object, interfaces, members, ...exactName(name) });
  const layout = new CallbackLayout(
    delegates.map(() => dispatcherKind),
    name,
    definer.tableMaker(),
  );
  return new Blueprint(makeClass, layout, { interceptsDuringConstruction: true });
}
