// What `instrument` can reach on a subject. No user code runs, except the getters that compilers write for exports.
import { describePrototype, type Description } from '../../describe/describe.js';
import { findMembers, isClassLike, type FoundProperty } from '../../describe/find-members.js';
import { isBuiltInFunctionPrototype } from '../../describe/method.js';
import { classOfInstance } from '../../describe/user-class.js';
import type { AnyClass, MemberKey } from '../../support/types.js';
import {
  chainOf,
  isCallableMember,
  isFunction,
  ownDescriptor,
  parentOf,
  prototypeOfClass,
} from '../../support/values.js';
import { hasMarkedMembers } from '../decorators/annotation-store.js';
import { readExport } from './getter-exports.js';
import { OverrideTemplate } from './override-template.js';

export interface ReachedProperty extends FoundProperty {
  /** For a plain method that the objects of a class inherit. */
  readonly template?: OverrideTemplate | undefined;
}

/** The prototypes of which an object has been searched. Most have only the one, as a NestJS provider has. */
const searched = new WeakSet<object>();
const inheritedProperties = new WeakMap<Description, readonly ReachedProperty[]>();

/** Of an object, its own and inherited members. Of a class, its static members and those of its instances. */
export function findProperties(subject: object): ReachedProperty[] {
  if (!isClassLike(subject)) return propertiesOfObject(subject, classOfInstance(subject));
  return [subject, prototypeOfClass(subject)].flatMap((owner) => propertiesOn(chainOf(owner), subject, false));
}

function propertiesOfObject(owner: object, type: AnyClass): ReachedProperty[] {
  const inherited = sharedProperties(owner, type);
  if (!inherited) return propertiesOn(chainOf(owner), type, true);
  const found = propertiesOn([owner], type, true);
  for (const { name, methods, template } of inherited) {
    if (!Object.hasOwn(owner, name)) found.push({ owner, name, methods, template });
  }
  return found;
}

/** What an object inherits, as found on an empty object of its class. From the second on, all such objects share that. */
function sharedProperties(object: object, type: AnyClass): readonly ReachedProperty[] | undefined {
  const prototype = parentOf(object);
  const isOrdinary = !isFunction(object) && !Object.hasOwn(object, 'constructor') && !hasMarkedMembers(object);
  if (prototype === null || !isOrdinary) return undefined;
  if (!searched.has(prototype)) return void searched.add(prototype);
  const description = describePrototype(prototype, type);
  let properties = inheritedProperties.get(description);
  if (!properties) {
    const found = propertiesOn(chainOf(Object.create(prototype) as object), type, true);
    properties = found.map((property) => ({ ...property, template: OverrideTemplate.of(property.methods[0]) }));
    inheritedProperties.set(description, properties);
  }
  return properties;
}

function propertiesOn(chain: readonly object[], type: AnyClass, isInstance: boolean): ReachedProperty[] {
  const [owner] = chain;
  const end = chain.findIndex((holder) => isFunction(holder) && isBuiltInFunctionPrototype(holder));
  const read = (holder: object, name: MemberKey): PropertyDescriptor | undefined => {
    const descriptor = ownDescriptor(holder, name);
    const exported = holder === owner && descriptor ? readExport(holder, descriptor) : undefined;
    return isCallableMember(name, exported) ? { value: exported, enumerable: true } : descriptor;
  };
  return findMembers(end < 0 ? chain : chain.slice(0, end), type, read, isInstance);
}
