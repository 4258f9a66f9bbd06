// Puts advice on the members of one woven class.
import { DECLARED_KINDS, descriptorPart, functionIn, methodOf, type MemberKind } from '../../describe/method.js';
import type { MemberKey } from '../../support/types.js';
import { isCallableMember, prototypeOfClass } from '../../support/values.js';
import type { ClassRecord } from '../protocol.js';
import { ask, type AdviserSource } from './adviser-source.js';
import { WovenFields } from './woven-fields.js';
import { WovenMember, type Wrap } from './woven-member.js';

export class WovenClass {
  readonly #record: ClassRecord;
  readonly #adviserOf: AdviserSource;
  readonly #members: WovenMember[];
  readonly #fields: WovenFields;

  constructor(record: ClassRecord, adviserOf: AdviserSource) {
    this.#record = record;
    this.#adviserOf = adviserOf;
    const { type } = record;
    this.#members = [
      ...this.#publicMembers(prototypeOfClass(type)),
      ...this.#publicMembers(type),
      ...this.#privateMembers(),
    ];
    this.#fields = new WovenFields(record, adviserOf);
    record.onField = (holder, name, value) => this.#fields.advise(holder, name, value);
  }

  /** Gives the function that makes the change, so that a pointcut that throws leaves everything as it was. */
  plan(adviserOf: AdviserSource): () => void {
    const isComplete = (): boolean => this.#record.isComplete === true;
    const changes = this.#members.map((member): (() => void) => {
      const { adviser, mayChange } = ask(adviserOf, member.method, this.#record);
      if (mayChange) return () => member.adviseWhenCalled(() => this.#adviserOf(member.method), isComplete);
      return () => member.advise(adviser);
    });
    changes.push(this.#fields.plan(adviserOf));
    return () => {
      for (const change of changes) change();
    };
  }

  /** Answers for the members that have not been called yet, which counts their advisors as matched. */
  probe(): void {
    for (const { method } of this.#members) this.#adviserOf(method);
    this.#fields.probe();
  }

  #publicMembers(holder: object): WovenMember[] {
    return Reflect.ownKeys(holder).flatMap((name) => {
      const descriptor = Object.getOwnPropertyDescriptor(holder, name)!;
      return DECLARED_KINDS.flatMap((kind): WovenMember[] => {
        const implementation = functionIn(descriptor, kind);
        // What the class's body declares is never enumerable.
        if (descriptor.enumerable || !isCallableMember(name, implementation)) return [];
        const method = methodOf(name, kind, this.#record.type, { owner: holder, implementation });
        return [new WovenMember(method, (wrap) => replaceMember(holder, name, kind, wrap))];
      });
    });
  }

  #privateMembers(): WovenMember[] {
    const record = this.#record;
    const { type } = record;
    return record.privates.map(([name, kind, isStatic, implementation], index) => {
      const method = methodOf(name, kind, type, { owner: isStatic ? type : prototypeOfClass(type), implementation });
      return new WovenMember(method, (wrap) => (record[`advised${index}`] = wrap(implementation)));
    });
  }
}

/** A class that was frozen before the advisor came keeps its members. */
function replaceMember(holder: object, name: MemberKey, kind: MemberKind, wrap: Wrap): void {
  // What is there now may be a decorator's work, and has to stay in the call's way.
  const current = functionIn(Object.getOwnPropertyDescriptor(holder, name), kind);
  if (current) Reflect.defineProperty(holder, name, { [descriptorPart(kind)]: wrap(current) });
}
