// Members that an object holds itself, which no class declares at run time.
import { methodOf, type MemberKind, type Method } from './method.js';
import type { WeakCache } from '../support/weak-cache.js';
import { userClassOf } from './user-class.js';
import type { AnyClass, AnyFunction, MemberKey } from '../support/types.js';
import { isCallableMember } from '../support/values.js';

/** The functions in an array, such as a list of listeners, are its data and have to keep their identity. */
export function isFunctionField(holder: object, name: MemberKey, value: unknown): value is AnyFunction {
  return isCallableMember(name, value) && !(holder instanceof Array && typeof name === 'string' && /^\d+$/.test(name));
}

/** One Method for such a member, however many instances there are. */
export function ownMember(
  loader: { readonly cache: WeakCache },
  owner: object | null,
  type: AnyClass,
  name: MemberKey,
  kind: MemberKind,
): Method {
  return loader.cache.remember([owner ?? type, type, 'own', kind, name], () =>
    methodOf(name, kind, userClassOf(type), { owner }),
  );
}
