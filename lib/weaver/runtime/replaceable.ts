import { DECLARED_KINDS, contextOf, functionIn, type Method } from '../../describe/method.js';

/**
 * Advice reaches a public member by replacing it, which fails once the program has frozen the class or removed the member.
 * Advisors are not asked about such a member, so that they do not count as matched.
 */
export function isOutOfReach(method: Method): boolean {
  const { name, kind } = method;
  const isPrivate = typeof name === 'string' && name.startsWith('#');
  if (isPrivate || !(kind === 'field' || DECLARED_KINDS.includes(kind))) return false;
  const descriptor = Object.getOwnPropertyDescriptor(contextOf(method).owner!, name);
  return !functionIn(descriptor, kind) || !(descriptor!.configurable || descriptor!.writable);
}
