import { prototypeOfClass } from '../../support/values.js';
import type { ClassRecord } from '../protocol.js';
import { membersOf, movedMember } from './class-members.js';
import { nestedMembers } from './nested-functions.js';
import { canTakeAdvice } from './replaceable.js';
import type { Change, CurrentAdvisors, WovenAdvisor } from './selection.js';
import { WovenFields } from './woven-fields.js';
import type { MemberOwner, WovenMember } from './woven-member.js';

const byHolder = new WeakMap<object, WovenClass>();

/** The woven class of which `holder` is the constructor or the prototype. */
export function wovenClassAt(holder: object): WovenClass | undefined {
  return byHolder.get(holder);
}

/** Puts advice on the members of one woven class, or on the functions of one module. */
export class WovenClass implements MemberOwner {
  readonly record: ClassRecord;
  readonly currentAdvisors: CurrentAdvisors;
  readonly #members: WovenMember[];
  #movedCount: number;
  #fields: WovenFields | undefined;

  constructor(record: ClassRecord, currentAdvisors: CurrentAdvisors) {
    this.record = record;
    this.currentAdvisors = currentAdvisors;
    byHolder.set(record.type, this).set(prototypeOfClass(record.type), this);
    const { moved = [] } = record;
    this.#members = [...membersOf(this), ...nestedMembers(this), ...moved.map((method) => movedMember(this, method))];
    this.#movedCount = moved.length;
    record.onField = (holder, name, value) => (this.#fields ??= new WovenFields(this)).advise(holder, name, value);
    record.onMadeField = (holder, name, value) =>
      (this.#fields ??= new WovenFields(this)).adviseIfCovered(holder, name, value);
  }

  /** The members that may have advice. */
  get members(): readonly WovenMember[] {
    return this.#fields ? [...this.#members, ...this.#fields.members] : this.#members;
  }

  /** Asks only the added advisors, so that the cost does not grow with those that were there before. */
  planAdding(added: readonly WovenAdvisor[]): Change[] {
    const changes: Change[] = [];
    for (const member of this.#members) {
      // A member that was replaced in time can still change its advice.
      const change = member.holder || canTakeAdvice(member.method, added) ? member.planAdding(added) : undefined;
      if (change) changes.push(change);
    }
    if (this.record.plainStatics.length > 0) this.#fields ??= new WovenFields(this);
    return this.#fields ? [...changes, this.#fields.planAdding(added)] : changes;
  }

  /** For a member that the class's body does not have. */
  adopt(member: WovenMember): void {
    this.#members.push(member);
  }

  /** A private method that a compiler has moved out of the class reports after the class, just before its decorators run. */
  adviseMovedMethods(): void {
    for (const method of this.record.moved?.slice(this.#movedCount) ?? []) {
      const member = movedMember(this, method);
      this.#movedCount++;
      this.adopt(member);
      member.planAdding(this.currentAdvisors(), true)?.();
    }
  }
}
