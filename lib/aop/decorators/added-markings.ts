// A subclass must not open what its parent has closed. So where other annotations go by the nearest mark alone, a
// required check adds the mark of a subclass to what an inherited member asks for.
import { contextOf, type Method } from '../../describe/method.js';
import { chainOf, isFunction, isRootPrototype } from '../../support/values.js';
import { behind, markingsOnClassAt, markingsOnMember, type Marking } from './annotation-store.js';

/** The marks of the classes that inherit the member, and those that the member itself asks for. They may repeat. */
export function markingsThatAddUp(method: Method, annotation: object): Marking[] {
  const found: Marking[] = [];
  if (typeof method.name === 'string' && method.name.startsWith('#')) return found;
  for (let layer: Method | undefined = method; layer; layer = behind(layer)) found.push(...upFrom(layer, annotation));
  return found;
}

function upFrom(method: Method, annotation: object): Marking[] {
  const { name, kind } = method;
  const isWanted = ([marked, , position]: Marking): boolean => marked === annotation && position === undefined;
  const holders = chainOf(contextOf(method).owner).filter((holder) => !isRootPrototype(holder));
  const found: Marking[] = [];
  for (const [index, holder] of holders.entries()) {
    const onMember = markingsOnMember(holder, isFunction(holder), name).filter(isWanted);
    if (onMember.length > 0) return [...found, ...onMember];
    const onClass = markingsOnClassAt(holder, name).filter(isWanted);
    found.push(...onClass);
    // Nothing tells which class has declared a field, so it counts as inherited.
    const isInherited = kind === 'field' || holders.slice(index + 1).some((parent) => Object.hasOwn(parent, name));
    if (onClass.length > 0 && !isInherited) break;
  }
  return found;
}
