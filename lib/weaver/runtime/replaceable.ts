// Advice reaches a public member or a static field by replacing it, for which an advisor can come too late.
import { settle } from '../../aop/pointcut/pointcut.js';
import { DECLARED_KINDS, contextOf, createMethod, functionIn, type Method } from '../../describe/method.js';
import { CglibError } from '../../support/error.js';
import { memberLabel } from '../../support/labels.js';
import type { MemberKey } from '../../support/types.js';
import type { WovenAdvisor } from './selection.js';

export function isPrivateName(name: MemberKey): boolean {
  return typeof name === 'string' && name.startsWith('#');
}

/**
 * Where it cannot, an advisor that singles the member out is refused. One for all members takes what it can get, or a
 * single frozen class would rule it out for the whole program.
 */
export function canTakeAdvice(method: Method, added: readonly WovenAdvisor[]): boolean {
  const { name, kind } = method;
  if (isPrivateName(name)) return kind !== 'field' || refuseIfNamed(method, added, 'it is a private field that is set');
  if (kind !== 'field' && !DECLARED_KINDS.includes(kind)) return true;
  const descriptor = Object.getOwnPropertyDescriptor(contextOf(method).owner!, name);
  if (!functionIn(descriptor, kind)) return false;
  return descriptor!.configurable || descriptor!.writable || refuseIfNamed(method, added, 'it has been made read-only');
}

function refuseIfNamed(method: Method, added: readonly WovenAdvisor[], cause: string): false {
  const selects = ({ pointcut }: WovenAdvisor, it: Method): boolean => settle(pointcut.selects(it), it);
  if (!added.some((advisor) => selects(advisor, method) && !selects(advisor, strangerLike(method)))) return false;
  throw new CglibError(
    'CANNOT_REPLACE',
    `The advisor comes too late for ${memberLabel(method)}, because ${cause}. ` +
      'Add the advisor before the class loads, or leave the member out of the pointcut.',
  );
}

/** A member of the same kind that no pointcut can know by its name, its class or its annotations. */
function strangerLike(method: Method): Method {
  class CGLIB$Stranger {}
  const name = isPrivateName(method.name) ? '#CGLIB$stranger' : 'CGLIB$stranger';
  const owner = contextOf(method).owner === method.declaringClass ? CGLIB$Stranger : CGLIB$Stranger.prototype;
  return createMethod({ ...method, name, declaringClass: CGLIB$Stranger }, { owner });
}
