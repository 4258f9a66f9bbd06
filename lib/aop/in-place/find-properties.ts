// What `instrument` can reach on a subject. No user code runs, except the getters that compilers write for exports.
import { DECLARED_KINDS, functionIn, methodOf, type MemberKind, type Method } from '../../describe/method.js';
import { isStub, overriddenBy } from '../../describe/provenance.js';
import { classOfInstance, userClassOf } from '../../load/user-class.js';
import type { AnyClass, AnyFunction, MemberKey } from '../../support/types.js';
import {
  chainOf,
  classOfPrototype,
  isCallableMember,
  isDeclaredClass,
  isExtendable,
  isFunction,
  isRootPrototype,
  prototypeOfClass,
} from '../../support/values.js';
import { readExport } from './getter-exports.js';

/** A property that holds a function, a getter, a setter, or both of those. */
export interface FoundProperty {
  /** Where the stand-ins go: the subject, or its `prototype`. */
  readonly owner: object;
  readonly name: MemberKey;
  readonly methods: readonly Method[];
}

/** The engine and `util.inherits` keep these on a function. They are links to other functions, not members. */
const FUNCTION_LINKS: readonly MemberKey[] = ['prototype', 'arguments', 'caller', 'super_'];

export function findProperties(subject: object): FoundProperty[] {
  if (!isExtendable(subject)) return propertiesOf(subject, classOfInstance(subject));
  return [...propertiesOf(subject, subject), ...propertiesOf(prototypeOfClass(subject), subject)];
}

/** `type` stands in as the declaring class until the chain names one. */
function propertiesOf(owner: object, type: AnyClass): FoundProperty[] {
  const found: FoundProperty[] = [];
  const shadowed = new Set<MemberKey>(['constructor', ...(isFunction(owner) ? FUNCTION_LINKS : [])]);
  let declaringClass = userClassOf(type);
  for (const holder of chainOf(owner)) {
    if (isRootPrototype(holder) || isFunctionPrototype(holder)) break;
    const named = isExtendable(holder) ? holder : classOfPrototype(holder);
    if (named) declaringClass = userClassOf(named);
    const isInstance = holder === owner && !named && holder !== type.prototype;
    for (const name of Reflect.ownKeys(holder)) {
      if (shadowed.has(name) || isElement(holder, name)) continue;
      shadowed.add(name);
      const methods = functionsAt(owner, holder, name, isInstance).map(([kind, implementation]) => {
        // Under an earlier stand-in, a member is still what the user wrote.
        const written = overriddenBy(implementation) ?? { kind, declaringClass };
        return methodOf(name, kind === 'field' && written.kind === 'method' ? 'method' : kind, written.declaringClass, {
          owner,
          implementation,
        });
      });
      if (methods.length > 0) found.push({ owner, name, methods });
    }
  }
  return found;
}

function functionsAt(owner: object, holder: object, name: MemberKey, isInstance: boolean): [MemberKind, AnyFunction][] {
  const descriptor = Object.getOwnPropertyDescriptor(holder, name);
  const exported = holder === owner ? readExport(holder, descriptor) : undefined;
  if (isCallableMember(name, exported)) return [['field', exported]];
  // The methods in a class's body are never enumerable.
  const isField = isInstance || (descriptor?.enumerable === true && isDeclaredClass(holder));
  return DECLARED_KINDS.flatMap((kind): [MemberKind, AnyFunction][] => {
    const fn = functionIn(descriptor, kind);
    return isCallableMember(name, fn) && !isStub(fn) ? [[kind === 'method' && isField ? 'field' : kind, fn]] : [];
  });
}

/** Whether this is `Function.prototype`, of any realm. */
function isFunctionPrototype(holder: object): boolean {
  return isFunction(holder) && classOfPrototype(holder) !== undefined;
}

/** The functions in an array, such as a list of listeners, are its data and have to keep their identity. */
function isElement(holder: object, name: MemberKey): boolean {
  return Array.isArray(holder) && typeof name === 'string' && /^\d+$/.test(name);
}
