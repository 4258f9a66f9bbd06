// What `instrument` can reach on a subject. No user code runs, except the getters that compilers write for exports.
import { findMembers, isClassLike, type FoundProperty } from '../../describe/find-members.js';
import { classOfInstance } from '../../describe/user-class.js';
import type { AnyClass, MemberKey } from '../../support/types.js';
import {
  chainOf,
  classOfPrototype,
  isCallableMember,
  isFunction,
  ownDescriptor,
  prototypeOfClass,
} from '../../support/values.js';
import { readExport } from './getter-exports.js';

export type { FoundProperty };

/** Of an object, its own and inherited members. Of a class, its static members and those of its instances. */
export function findProperties(subject: object): FoundProperty[] {
  if (!isClassLike(subject)) return propertiesOf(subject, classOfInstance(subject), true);
  return propertiesOf(subject, subject, false).concat(propertiesOf(prototypeOfClass(subject), subject, false));
}

function propertiesOf(owner: object, type: AnyClass, isInstance: boolean): FoundProperty[] {
  const chain = chainOf(owner);
  const end = chain.findIndex(isFunctionPrototype);
  const read = (holder: object, name: MemberKey): PropertyDescriptor | undefined => {
    const descriptor = ownDescriptor(holder, name);
    const exported = holder === owner && descriptor ? readExport(holder, descriptor) : undefined;
    return isCallableMember(name, exported) ? { value: exported, enumerable: true } : descriptor;
  };
  return findMembers(end < 0 ? chain : chain.slice(0, end), type, read, isInstance);
}

/** Whether this is `Function.prototype`, of any realm. */
function isFunctionPrototype(holder: object): boolean {
  return isFunction(holder) && Object.hasOwn(holder, Symbol.hasInstance) && classOfPrototype(holder) !== undefined;
}
