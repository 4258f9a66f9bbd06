// Brings woven advice out to the guard of a required annotation. A class is advised before its decorators run, so that
// its static code meets the advice. It cannot be advised after them instead: legacy decorators, and all of esbuild's,
// run after the last statement that woven code reports from.
import { checkNoCoveredFields, type Unreached } from '../../aop/required/function-fields.js';
import { weaving } from '../../aop/required/weaving.js';
import { findMembers } from '../../describe/find-members.js';
import { contextOf, type MemberKind } from '../../describe/method.js';
import { classLabel } from '../../support/labels.js';
import type { AnyFunction, MemberKey } from '../../support/types.js';
import { classOfPrototype } from '../../support/values.js';
import { ReplacedMember } from './replaced-member.js';
import type { WovenAdvisor } from './selection.js';
import { wovenClassAt } from './woven-class.js';
import { WovenMember } from './woven-member.js';

const BY_WEAVER: Unreached = {
  includes: (type) => !wovenClassAt(type),
  explain: (type) => `the weaver cannot reach, because ${classLabel(type)} is not woven. Add its file to "include".`,
};

/** A woven class may extend one that is not woven, whose function fields its mark covers too. */
export function checkInheritedFields(prototype: object, advisors: readonly WovenAdvisor[]): void {
  checkNoCoveredFields(prototype, advisors, BY_WEAVER);
}

export function serveGuards(): void {
  weaving.onClassMarked = (prototype) => {
    const woven = wovenClassAt(prototype);
    if (woven) checkInheritedFields(prototype, woven.currentAdvisors());
  };
  weaving.adviseGuard = adviseGuard;
  weaving.standInOf = (holder, name, kind) => replacedIn(memberAt(holder, name, kind))?.standIn;
}

function adviseGuard(
  holder: object,
  name: MemberKey,
  kind: MemberKind,
  guarded: AnyFunction,
  madeAt: number,
): AnyFunction | undefined {
  const member = memberAt(holder, name, kind);
  if (!member) return adviseInherited(holder, name, kind, guarded);
  const replaced = replacedIn(member);
  if (!replaced?.standIn || replaced.markings >= madeAt) return undefined;
  replaced.markings = madeAt;
  return replaced.moveAdviceTo(guarded);
}

/** A mark on a class gives it a guard for each member that it inherits, which its record does not list. */
function adviseInherited(
  holder: object,
  name: MemberKey,
  kind: MemberKind,
  guarded: AnyFunction,
): AnyFunction | undefined {
  const type = classOfPrototype(holder);
  const property = type && findMembers([holder], type).find((found) => found.name === name);
  const method = property?.methods.find((found) => found.kind === kind);
  // A class with an empty body has no record of its own.
  const woven = method && (wovenClassAt(holder) ?? wovenClassAt(method.declaringClass));
  if (!woven) return undefined;
  const variable = { value: guarded };
  const member = new WovenMember(method, woven, () => new ReplacedMember(method, variable));
  const change = member.planAdding(woven.currentAdvisors());
  if (!change) return undefined;
  change();
  woven.adopt(member);
  return variable.value;
}

function memberAt(holder: object, name: MemberKey, kind: MemberKind): WovenMember | undefined {
  return wovenClassAt(holder)?.members.find(
    ({ method }) => method.name === name && method.kind === kind && contextOf(method).owner === holder,
  );
}

function replacedIn(member: WovenMember | undefined): ReplacedMember | undefined {
  return member?.holder instanceof ReplacedMember ? member.holder : undefined;
}
