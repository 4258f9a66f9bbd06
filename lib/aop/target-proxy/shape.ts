// Which members a proxy shows, and which object answers each. Advice has no part in this.
import type { CachePath } from '../../support/weak-cache.js';
import type { Definer } from '../../load/definer.js';
import { interfacePath } from '../../core/enhancement.js';
import { superclassForInterfaces } from '../../core/interface-proxy.js';
import { classOfInstance } from '../../load/user-class.js';
import { describeClass, describePrototype } from '../../describe/describe.js';
import { groupByName, interfaceMethods, withParents } from '../../describe/interfaces.js';
import { DECLARED_KINDS, contextOf, createMethod, isAccessor, traitsOf, type Method } from '../../describe/method.js';
import type { AnyClass } from '../../support/types.js';
import { isFunction, ownValue, parentOf } from '../../support/values.js';
import type { Supply } from '../target-sources.js';
import { forwardingSuperclass } from './forwarding-superclass.js';

export interface Introduction {
  readonly type: AnyClass;
  readonly delegate: object;
}

export interface ShapeSettings {
  readonly supply: Supply | undefined;
  readonly interfaces: readonly AnyClass[];
  readonly introductions: readonly Introduction[];
}

export interface ShownMember {
  readonly method: Method;
  /** The index of the introduction that answers it, if the target does not. */
  readonly introduction?: number;
}

export interface Shape {
  /** Set when the proxy is an instance of the target's class; otherwise it shows only interfaces. */
  readonly targetClass: AnyClass | undefined;
  readonly interfaces: readonly AnyClass[];
  readonly members: readonly ShownMember[];
  readonly path: CachePath;
  /** One for all plans of this shape, so that a proxy keeps it when its advice changes. */
  superclass(): AnyClass;
}

export function shapeOf({ supply, interfaces, introductions }: ShapeSettings, definer: Definer): Shape {
  const showsClass = supply !== undefined && interfaces.length === 0;
  const introduced = introductions.map(({ type }) => type);
  const allInterfaces = [...new Set([...interfaces, ...introduced])];
  const description = describePrototype(supply?.prototype ?? null, supply?.targetClass ?? Object);
  // Refuses members that disagree on their kind.
  interfaceMethods(allInterfaces, showsClass ? description.methods : []);

  const shown = showsClass ? description.methods : implementations(interfaces, description.methods, supply?.peek());
  const delegates = introductions.map(({ delegate }) =>
    describePrototype(parentOf(delegate), classOfInstance(delegate)),
  );
  const groups = introductions.map(({ type, delegate }, introduction): ShownMember[] =>
    implementations([type], delegates[introduction].methods, delegate).map((method) => ({ method, introduction })),
  );
  const members = firstOfEach([...groups.flat(), ...shown.map((method) => ({ method }))]);
  const path: CachePath = [
    description,
    supply?.targetClass ?? Object,
    ...interfacePath(allInterfaces),
    ...delegates,
    `advised:${interfaces.length}:${showsClass}`,
  ];
  const makeSuperclass = (): AnyClass =>
    showsClass ? forwardingSuperclass(supply.targetClass, supply.prototype) : superclassForInterfaces(allInterfaces);
  return {
    targetClass: showsClass ? supply.targetClass : undefined,
    interfaces: allInterfaces,
    members,
    path,
    superclass: () => definer.cache.remember(path, makeSuperclass),
  };
}

/** Pointcuts and the promise rules go by the implementing member, which may be annotated or async. */
function implementations(
  interfaces: readonly AnyClass[],
  methods: readonly Method[],
  target: object | undefined,
): Method[] {
  if (interfaces.length === 0) return [];
  const byName = groupByName(methods);
  const declarers = new Map<Method['name'], AnyClass[]>();
  for (const type of withParents(interfaces)) {
    for (const { name } of describeClass(type).methods) {
      const known = declarers.get(name);
      if (known) known.push(type);
      else declarers.set(name, [type]);
    }
  }
  return interfaceMethods(interfaces).map((declared) => {
    const concrete = byName.get(declared.name)?.find(({ kind }) => kind === declared.kind) ?? declared;
    const field = target && !isAccessor(declared) ? ownValue(target, declared.name) : undefined;
    const facts = { ...concrete, ...(isFunction(field) && traitsOf(field)) };
    return createMethod(facts, { ...contextOf(concrete), interfaces: declarers.get(declared.name) });
  });
}

function firstOfEach(members: readonly ShownMember[]): ShownMember[] {
  const taken = new Map(DECLARED_KINDS.map((kind) => [kind, new Set()]));
  return members.filter(({ method: { kind, name } }) => !taken.get(kind)!.has(name) && taken.get(kind)!.add(name));
}
