// Which members a proxy shows, and which object answers each. Advice has no part in this.
import { describeClass, describePrototype } from '../../describe/describe.js';
import { groupByName, interfaceMethods, interfacePath, withParents } from '../../describe/interfaces.js';
import { DECLARED_KINDS, contextOf, createMethod, isAccessor, traitsOf, type Method } from '../../describe/method.js';
import { classOfInstance } from '../../describe/user-class.js';
import type { AnyClass, MemberKey } from '../../support/types.js';
import { isFunction, ownValue, parentOf } from '../../support/values.js';
import type { CachePath } from '../../support/weak-cache.js';
import type { CheckedSource } from './target-sources.js';

export interface Introduction {
  readonly type: AnyClass;
  readonly delegate: object;
}

export interface TargetSettings {
  readonly source: CheckedSource | undefined;
  readonly interfaces: readonly AnyClass[];
  readonly introductions: readonly Introduction[];
}

export interface ShownMember {
  readonly method: Method;
  /** The index of the introduction that answers it, if the target does not. */
  readonly introduction?: number;
}

/** It is filled at first use, because making a proxy should not pay for it. */
export class MemberIndex {
  readonly #members: readonly ShownMember[];
  #byName: Map<MemberKey, ShownMember> | undefined;

  constructor(members: readonly ShownMember[]) {
    this.#members = members;
  }

  get(name: MemberKey): ShownMember | undefined {
    return (this.#byName ??= new Map(this.#members.toReversed().map((it) => [it.method.name, it]))).get(name);
  }
}

export interface ShownMembers {
  /** Set when the proxy is an instance of the target's class; otherwise it shows only interfaces. */
  readonly targetClass: AnyClass | undefined;
  readonly interfaces: readonly AnyClass[];
  readonly members: readonly ShownMember[];
  /** Stands for all of the above in the cache. */
  readonly key: CachePath;
  readonly byName: MemberIndex;
}

export function shownMembersOf({ source, interfaces, introductions }: TargetSettings): ShownMembers {
  const showsClass = source !== undefined && interfaces.length === 0;
  const introduced = introductions.map(({ type }) => type);
  const allInterfaces = [...new Set([...interfaces, ...introduced])];
  const description = describePrototype(source?.prototype ?? null, source?.targetClass ?? Object);
  // Refuses members that disagree on their kind.
  interfaceMethods(allInterfaces, showsClass ? description.methods : []);

  const shown = showsClass ? description.methods : implementations(interfaces, description.methods, source?.peek());
  const delegates = introductions.map(({ delegate }) =>
    describePrototype(parentOf(delegate), classOfInstance(delegate)),
  );
  const groups = introductions.map(({ type, delegate }, introduction): ShownMember[] =>
    implementations([type], delegates[introduction].methods, delegate).map((method) => ({ method, introduction })),
  );
  const ofTarget = shown.map((method) => ({ method }));
  const members = groups.length > 0 ? firstOfEach([...groups.flat(), ...ofTarget]) : ofTarget;
  return {
    targetClass: showsClass ? source.targetClass : undefined,
    interfaces: allInterfaces,
    members,
    key: [
      description,
      source?.targetClass ?? Object,
      ...interfacePath(allInterfaces),
      ...delegates,
      `shown:${interfaces.length}:${showsClass}`,
    ],
    byName: new MemberIndex(members),
  };
}

/** Pointcuts and the promise rules go by the implementing member, which may be annotated or async. */
function implementations(
  interfaces: readonly AnyClass[],
  methods: readonly Method[],
  target: object | undefined,
): Method[] {
  if (interfaces.length === 0) return [];
  const proxyTypes = target ? [...interfaces, classOfInstance(target)] : interfaces;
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
    return createMethod(facts, { ...contextOf(concrete), interfaces: declarers.get(declared.name), proxyTypes });
  });
}

function firstOfEach(members: readonly ShownMember[]): ShownMember[] {
  const taken = new Map(DECLARED_KINDS.map((kind) => [kind, new Set()]));
  return members.filter(({ method: { kind, name } }) => !taken.get(kind)!.has(name) && taken.get(kind)!.add(name));
}
