// An override leads to the parent's member. If that has an advisor already, the override must not run it again.
import { descriptorPart, type Method } from '../../describe/method.js';
import type { MemberKey } from '../../support/types.js';
import { chainOf, parentOf } from '../../support/values.js';
import { WeakList } from '../../support/weak-list.js';
import type { CheckedAdvisor } from '../advisors/advisors.js';
import type { PropertyPatch } from './property-patch.js';

/** The patches in force, by owner and name. */
const patchesOn = new WeakMap<object, Map<MemberKey, readonly PropertyPatch[]>>();
/** The patched objects that inherit from an object, so that their overrides can follow what happens to it. */
const heirsOf = new WeakMap<object, WeakList<object>>();

/** Gives each member of these patches the advisors that were selected for it. */
export function turnOn(patches: readonly PropertyPatch[]): void {
  for (const patch of patches) {
    const byName = patchesOf(patch.owner);
    byName.set(patch.name, byName.has(patch.name) ? othersBeside(patch).concat(patch) : [patch]);
  }
  for (const patch of patches) setAdvisors(patch);
  updateHeirs(patches);
}

/** Takes these patches off, and hands back to overrides the advisors that they had left to them. */
export function turnOff(patches: readonly PropertyPatch[]): void {
  for (const patch of patches) {
    patchesOf(patch.owner).set(patch.name, othersBeside(patch));
    patch.remove();
  }
  updateHeirs(patches);
}

function othersBeside(patch: PropertyPatch): PropertyPatch[] {
  return patchesOf(patch.owner)
    .get(patch.name)!
    .filter((other) => other !== patch);
}

function patchesOf(owner: object): Map<MemberKey, readonly PropertyPatch[]> {
  if (!patchesOn.has(owner)) {
    patchesOn.set(owner, new Map());
    for (const ancestor of chainOf(parentOf(owner))) {
      if (!heirsOf.has(ancestor)) heirsOf.set(ancestor, new WeakList());
      heirsOf.get(ancestor)!.add(owner);
    }
  }
  return patchesOn.get(owner)!;
}

function updateHeirs(changed: readonly PropertyPatch[]): void {
  for (const owner of new Set(changed.map((patch) => patch.owner))) {
    for (const heir of heirsOf.get(owner)?.alive() ?? []) [...patchesOf(heir).values()].flat().forEach(setAdvisors);
  }
}

function setAdvisors(patch: PropertyPatch): void {
  patch.members.forEach((member, index) => {
    const matched = patch.selection[index];
    const inherited = patch.isOverride ? inheritedAdvisors(patch.owner, member.method) : [];
    const leaveToParent = (checked: CheckedAdvisor): CheckedAdvisor =>
      inherited.includes(checked.advisor) ? unlessInherited(checked, patch.owner, member.method) : checked;
    member.setAdvisors(inherited.length > 0 ? matched.map(leaveToParent) : matched);
  });
}

/** Nothing tells us when `owner` or an ancestor is given another prototype, which may lack the advisor. So each call looks. */
function unlessInherited(checked: CheckedAdvisor, owner: object, method: Method): CheckedAdvisor {
  const { advisor, when } = checked;
  const chain = chainOf(owner);
  const links = chain.findLastIndex((holder) => patchesOn.has(holder));
  const isInherited = (): boolean => {
    let index = 0;
    while (index < links && parentOf(chain[index]) === chain[index + 1]) index++;
    return index === links || inheritedAdvisors(owner, method).includes(advisor);
  };
  return { ...checked, when: (args, target) => !isInherited() && (!when || when(args, target)) };
}

/** The users' advisors that a call meets after it has left `owner`, on its way to the member as it was written. */
function inheritedAdvisors(owner: object, { name, kind }: Method): object[] {
  const advisors: object[] = [];
  for (const holder of chainOf(parentOf(owner))) {
    const patches = patchesOn.get(holder)?.get(name) ?? [];
    for (const { members, selection } of patches) {
      const index = members.findIndex(({ method }) => descriptorPart(method.kind) === descriptorPart(kind));
      advisors.push(...(selection[index] ?? []).map(({ advisor }) => advisor));
    }
    if (Object.hasOwn(holder, name) && !patches.some((patch) => patch.isOverride)) break;
  }
  return advisors;
}
