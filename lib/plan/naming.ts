import type { Method } from '../describe/method.js';
import { classIdentifier, namePart } from './safe-names.js';
import { wrongValue } from '../support/checks.js';
import { classLabel } from '../support/labels.js';
import type { AnyClass } from '../support/types.js';
import { nameOf } from '../support/values.js';

/** Names a generated class, given its superclass's name and a hash of its plan. */
export type NamingPolicy = (superclassName: string, hash: string) => string;

export interface ClassNames {
  readonly declaredName: string;
  readonly name: string;
}

/** Without a policy the `name` stays the user's, because errors, loggers and ORMs read it. */
export function nameSubclass(userClass: AnyClass, hash: string, policy?: NamingPolicy): ClassNames {
  const superclassName = nameOf(userClass);
  if (!policy) {
    return {
      declaredName: classIdentifier(`${namePart(superclassName)}$$EnhancerByCGLIB$$${hash}`),
      name: superclassName,
    };
  }
  const name = policy(superclassName, hash);
  if (typeof name !== 'string' || name === '') {
    throw wrongValue(`The naming policy's answer for ${classLabel(userClass)}`, 'a string that is not empty', name);
  }
  return exactName(name);
}

export function exactName(name: string): ClassNames {
  return { declaredName: classIdentifier(name), name };
}

/** FNV-1a. It only labels classes: the cache compares whole signatures. */
export function hashOf(text: string): string {
  let hash = 0x811c9dc5;
  for (let index = 0; index < text.length; index++) hash = Math.imul(hash ^ text.charCodeAt(index), 0x01000193);
  return (hash >>> 0).toString(16).padStart(8, '0');
}

/** Names the code that a hot member gets, for stack frames and debug files. */
export function nameHotCode({ declaringClass, name, kind }: Method, key: string): string {
  return classIdentifier(`${namePart(nameOf(declaringClass))}$${namePart(name)}$$HotByCGLIB$$${hashOf(kind + key)}`);
}
