import type { Route } from '../plan/plan.js';
import { loaderOf, type ClassLoader } from '../load/class-loader.js';
import type { Loader } from '../load/loader.js';
import { exactName } from '../plan/naming.js';
import { checkList, checkObject } from '../support/checks.js';
import { checkMemberCount, describePrototype, type Description } from '../describe/describe.js';
import { interfacesOn, isDefinedInterface } from '../describe/interfaces.js';
import { methodOf, withFacts, type MemberKind, type Method } from '../describe/method.js';
import type { AllOf, AnyClass, MemberKey } from '../support/types.js';
import { chainOf, classesOn, isCallableMember, isRootPrototype, ownValue, parentOf } from '../support/values.js';
import { ClassFactory } from '../enhancer/class-factory.js';
import { dispatcher, dispatcherKind } from '../enhancer/callbacks/dispatcher.js';
import { routeTo } from '../enhancer/callbacks/kinds.js';
import { defineClass } from '../pipeline.js';
import { classOfInstance, emptySuperclass } from '../describe/user-class.js';

interface Assignment {
  readonly methods: Method[];
  readonly routes: (Route | undefined)[];
}

const delegatesOf = new WeakMap<object, readonly object[]>();

/** Stands behind the generated prototype, and so hears only of the names that no delegate had when the mixin was made. */
const LATER_FIELDS: ProxyHandler<object> = {
  get(inherited, name, mixed: object): unknown {
    const holder = holderOf(mixed, name);
    if (!holder) return Reflect.get(inherited, name, mixed);
    const value: unknown = Reflect.get(holder, name);
    return isCallableMember(name, value) ? value.bind(holder) : value;
  },
  set: (inherited, name, value, mixed: object) => {
    const holder = holderOf(mixed, name);
    return holder ? Reflect.set(holder, name, value) : Reflect.set(inherited, name, value, mixed);
  },
};

const PROPERTY: readonly MemberKind[] = ['getter', 'setter'];

/**
 * One object that forwards each method, accessor and field to the first delegate that has it.
 *
 * @example
 * ```ts
 * import { mixin } from 'cglib-ts';
 *
 * const both = mixin([{ greet: () => 'hello' }, new Set(['tea'])]);
 * console.log(both.greet(), both.has('tea')); // → hello true
 * ```
 */
export function mixin<Delegates extends readonly object[]>(
  delegates: readonly [...Delegates],
  loader?: ClassLoader,
): AllOf<Delegates> & object {
  const list = checkList<object>(delegates, 'The delegates of a mixin');
  for (const delegate of list) checkObject(delegate, 'A delegate of a mixin', 'INVALID_TARGET');
  const factory = defineMixin(list, loaderOf(loader));
  const mixed = factory.instanceMaker(list.map((delegate) => dispatcher(() => delegate)))([]);
  delegatesOf.set(mixed, list);
  return mixed as AllOf<Delegates> & object;
}

function holderOf(mixed: object, name: MemberKey): object | undefined {
  return name in Object.prototype ? undefined : delegatesOf.get(mixed)?.find((delegate) => name in delegate);
}

function defineMixin(delegates: readonly object[], loader: Loader): ClassFactory {
  const descriptions = delegates.map((delegate) => describePrototype(parentOf(delegate), classOfInstance(delegate)));
  const { methods, routes } = assignMembers(delegates, descriptions);
  const kinds = delegates.map(() => dispatcherKind);
  const names = methods.map(({ name }) => name);
  return defineClass(
    {
      methods: methods.map((method) => withFacts(method, { isAbstract: true })),
      // Delegates of one class can differ in what they hold themselves.
      key: [...descriptions, ...names.filter((name) => typeof name === 'symbol')],
      variant: `mixin ${JSON.stringify(methods.map(({ name, kind }) => [String(name), typeof name, kind]))}`,
      interfaces: delegates.flatMap(interfacesOf),
      routeOf: (_, index) => routes[index],
      superclass: () => emptySuperclass(Object, new Proxy({}, LATER_FIELDS)),
      names: (hash) => exactName(`Mixin$$ByCGLIB$$${hash}`),
      bind: (makeClass, plan) =>
        new ClassFactory(makeClass, kinds, plan.name, plan, loader, {
          interceptsDuringConstruction: true,
        }),
    },
    loader,
  );
}

function assignMembers(delegates: readonly object[], descriptions: readonly Description[]): Assignment {
  const assignment: Assignment = { methods: [], routes: [] };
  const taken = new Set<MemberKey>(['constructor']);
  delegates.forEach((delegate, index) => {
    const route = routeTo(dispatcherKind, index);
    for (const group of [ownProperties(delegate), descriptions[index].methods, inheritedData(delegate)]) {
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

function ownProperties(delegate: object): Method[] {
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
