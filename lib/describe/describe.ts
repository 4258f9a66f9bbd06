// The first stage: a prototype chain becomes Method records. Only descriptors are read, so no user code runs.
import { CglibError } from '../support/error.js';
import { classLabel } from '../support/labels.js';
import { DECLARED_KINDS, createMethod, functionIn, traitsOf, type MemberKind, type Method } from './method.js';
import { isAbstractFunction, isStub, overriddenBy } from './provenance.js';
import type { AnyClass, AnyFunction, MemberKey } from '../support/types.js';
import { chainOf, classOfPrototype, isDeclaredClass, isRootPrototype } from '../support/values.js';

const MAX_MEMBERS = 65_535;

/** One object stands for one state of a prototype chain, so a cache can be keyed by it. */
export interface Description {
  readonly methods: readonly Method[];
}

interface FoundMember {
  readonly name: MemberKey;
  readonly kind: MemberKind;
  readonly implementation: AnyFunction;
  readonly declaringClass: AnyClass;
}

const NO_MEMBERS: Description = { methods: [] };
/** By prototype and then by class, because constructors can share a prototype, as those of decimal.js do. */
const described = new WeakMap<object, WeakMap<AnyClass, { found: readonly FoundMember[]; description: Description }>>();

export function describeClass(type: AnyClass): Description {
  return describePrototype(type.prototype as object, type);
}

/** `type` stands in as the declaring class until the chain names one. */
export function describePrototype(prototype: object | null, type: AnyClass): Description {
  if (prototype === null) return NO_MEMBERS;
  // Prototypes can be patched at any time, so a known description is checked before it is reused.
  const found = findMembers(prototype, type);
  if (!described.has(prototype)) described.set(prototype, new WeakMap());
  const byClass = described.get(prototype)!;
  const known = byClass.get(type);
  if (known && sameMembers(known.found, found)) return known.description;
  const description = { methods: found.map((member) => toMethod(member, prototype)) };
  byClass.set(type, { found, description });
  return description;
}

export function checkMemberCount(count: number, type: AnyClass): void {
  if (count <= MAX_MEMBERS) return;
  throw new CglibError(
    'TOO_MANY_MEMBERS',
    `${classLabel(type)} has more than ${MAX_MEMBERS} methods, getters and setters. Split it into smaller classes.`,
  );
}

function findMembers(prototype: object, type: AnyClass): FoundMember[] {
  const found: FoundMember[] = [];
  const shadowed = new Set<MemberKey>(['constructor']);
  let declaringClass = type;
  for (const holder of chainOf(prototype)) {
    if (isRootPrototype(holder)) break;
    declaringClass = classOfPrototype(holder) ?? declaringClass;
    for (const name of Reflect.ownKeys(holder)) {
      if (shadowed.has(name)) continue;
      shadowed.add(name);
      const descriptor = Object.getOwnPropertyDescriptor(holder, name);
      for (const kind of DECLARED_KINDS) {
        const implementation = functionIn(descriptor, kind);
        if (!implementation || isStub(implementation) || isDeclaredClass(implementation)) continue;
        checkMemberCount(found.push({ name, kind, implementation, declaringClass }), type);
      }
    }
  }
  return found;
}

function sameMembers(before: readonly FoundMember[], now: readonly FoundMember[]): boolean {
  return (
    before.length === now.length &&
    before.every(({ name, kind, implementation, declaringClass }, index) => {
      const other = now[index];
      return (
        other.implementation === implementation &&
        other.name === name &&
        other.kind === kind &&
        other.declaringClass === declaringClass
      );
    })
  );
}

function toMethod({ name, kind, implementation, declaringClass }: FoundMember, owner: object): Method {
  return createMethod(
    {
      name,
      kind,
      // Through stacked layers a member still belongs to the user's class.
      declaringClass: overriddenBy(implementation)?.declaringClass ?? declaringClass,
      ...traitsOf(implementation),
      isAbstract: isAbstractFunction(implementation),
    },
    { owner, implementation },
  );
}
