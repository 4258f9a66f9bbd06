// An override leads to the parent's member. If that has an advisor already, the override must not run it again.
import { descriptorPart, type Method } from '../../describe/method.js';
import { chainOf, isRootPrototype, parentOf } from '../../support/values.js';
import { WeakList } from '../../support/weak-list.js';
import { onlyFor, type CheckedAdvisor } from '../advisors/advisors.js';

/** What this file needs to know of a patch. */
interface Patch {
  readonly owner: object;
  readonly method: Method;
  readonly matched: readonly CheckedAdvisor[] | undefined;
  readonly isOverride: boolean;
  reset(): unknown;
}

/** The work of one instrumentation. That of a class has two owners: the class and its prototype. */
type Patches = readonly (Patch | undefined)[];

/** The patches in force, by owner. */
const patchesOn = new WeakMap<object, Patches[]>();
/** The patched objects that inherit from an object, and whose overrides have been called. They follow its advice. */
const dependants = new WeakMap<object, WeakList<object>>();
const listedAsDependant = new WeakSet<object>();

/** Records that one instrumentation's patches, which were `before`, are now `after`. */
export function notePatches(before: Patches, after: Patches): void {
  const owners = new Set<object>();
  for (const patch of after.length > 0 ? after : before) if (patch) owners.add(patch.owner);
  for (const owner of owners) {
    const others = patchesOn.get(owner)?.filter((patches) => patches !== before) ?? [];
    patchesOn.set(owner, after.length > 0 ? [...others, after] : others);
    for (const dependant of dependants.get(owner)?.alive() ?? []) {
      for (const patch of patchesOf(dependant)) if (patch.isOverride) patch.reset();
    }
  }
}

/** The advisors of an override. One that the inherited member has as well is left to that. */
export function leaveSharedToParents(patch: Patch, matched: readonly CheckedAdvisor[]): readonly CheckedAdvisor[] {
  followParents(patch.owner);
  const inherited = inheritedAdvisors(patch);
  if (inherited.length === 0) return matched;
  return matched.map((checked) => (inherited.includes(checked.advisor) ? unlessInherited(checked, patch) : checked));
}

/** The patches that are in force on an object. */
export function patchesOf(owner: object): Patch[] {
  return (patchesOn.get(owner)?.flat() ?? []).filter((patch): patch is Patch => patch?.owner === owner);
}

function followParents(owner: object): void {
  if (listedAsDependant.has(owner)) return;
  listedAsDependant.add(owner);
  for (const ancestor of chainOf(parentOf(owner))) {
    if (isRootPrototype(ancestor)) break;
    if (!dependants.has(ancestor)) dependants.set(ancestor, new WeakList());
    dependants.get(ancestor)!.add(owner);
  }
}

/** Nothing tells us when the owner or an ancestor is given another prototype, which may lack the advisor. So each call looks. */
function unlessInherited(checked: CheckedAdvisor, patch: Patch): CheckedAdvisor {
  const chain = chainOf(patch.owner);
  const links = chain.findLastIndex((holder) => patchesOn.has(holder));
  return onlyFor(checked, () => {
    let index = 0;
    while (index < links && parentOf(chain[index]) === chain[index + 1]) index++;
    return index !== links && !inheritedAdvisors(patch).includes(checked.advisor);
  });
}

/** The users' advisors that a call meets after it has left the override, on its way to the member as it was written. */
function inheritedAdvisors({ owner, method: { name, kind } }: Patch): object[] {
  const advisors: object[] = [];
  for (let holder = parentOf(owner); holder !== null; holder = parentOf(holder)) {
    const patches = patchesOf(holder).filter(({ method }) => method.name === name);
    for (const { method, matched = [] } of patches) {
      if (descriptorPart(method.kind) === descriptorPart(kind)) advisors.push(...matched.map(({ advisor }) => advisor));
    }
    if (Object.hasOwn(holder, name) && !patches.some((patch) => patch.isOverride)) break;
  }
  return advisors;
}
