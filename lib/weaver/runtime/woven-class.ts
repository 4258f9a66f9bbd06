// Puts advice on the members of one woven class.
import type { FunctionAdviser, Run } from '../../aop/advised-functions.js';
import { annotationLookups } from '../../aop/annotation-store.js';
import { completeField, wrapField } from '../../proxy/fields.js';
import { descriptorPart, functionIn, methodOf, type MemberKind, type Method } from '../../reflect/method.js';
import type { AnyFunction, MemberKey } from '../../reflect/types.js';
import { isCallableMember, prototypeOfClass } from '../../reflect/values.js';
import type { ClassRecord } from '../protocol.js';
import { WovenMember, runOf, type Wrap } from './woven-member.js';

/** Asks the current advisors about a member. */
export type AdviserSource = (method: Method) => FunctionAdviser | undefined;

export class WovenClass {
  readonly #record: ClassRecord;
  readonly #adviserOf: AdviserSource;
  readonly #members: WovenMember[];
  readonly #instanceFields = new Map<MemberKey, Method>();
  /** Replaced when the advisors change, which tells wrapped fields to plan again. */
  #fieldAdvisers = new Map<Method, FunctionAdviser | undefined>();

  constructor(record: ClassRecord, adviserOf: AdviserSource) {
    this.#record = record;
    this.#adviserOf = adviserOf;
    const { type } = record;
    this.#members = [
      ...this.#publicMembers(prototypeOfClass(type)),
      ...this.#publicMembers(type),
      ...this.#privateMembers(),
    ];
    record.onField = (holder, name, value) => this.#adviseField(holder, name, value);
  }

  /** Gives the function that makes the change, so that a pointcut that throws leaves everything as it was. */
  plan(adviserOf: AdviserSource, isBeingDefined: boolean): () => void {
    const changes = this.#members.map((member): (() => void) => {
      const lookups = annotationLookups();
      const adviser = adviserOf(member.method);
      // Decorators run after the class has reported in, so an answer that rests on annotations has to wait.
      if (isBeingDefined && annotationLookups() !== lookups)
        return () => member.adviseAtFirstCall(() => this.#adviserOf(member.method));
      return () => member.advise(adviser);
    });
    return () => {
      this.#fieldAdvisers = new Map();
      for (const change of changes) change();
    };
  }

  /** Answers for the members that have not been called yet, which counts their advisors as matched. */
  probe(): void {
    for (const { method } of this.#members) this.#adviserOf(method);
  }

  #publicMembers(holder: object): WovenMember[] {
    return Reflect.ownKeys(holder).flatMap((name) => {
      const descriptor = Object.getOwnPropertyDescriptor(holder, name)!;
      return (['method', 'getter', 'setter'] as const).flatMap((kind): WovenMember[] => {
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

  #adviseField(holder: object, name: MemberKey, original: AnyFunction): AnyFunction {
    const method = completeField(this.#fieldNamed(holder, name), original);
    if (!this.#fieldAdviser(method)) return original;
    let run: Run;
    let plannedWith: unknown;
    return wrapField(holder, original, (self, args) => {
      if (plannedWith !== this.#fieldAdvisers) {
        run = runOf(original, this.#fieldAdviser(method), holder);
        plannedWith = this.#fieldAdvisers;
      }
      return run(self, args);
    });
  }

  #fieldNamed(holder: object, name: MemberKey): Method {
    const { type } = this.#record;
    if (holder === type) return methodOf(name, 'field', type, { owner: type });
    if (!this.#instanceFields.has(name)) {
      this.#instanceFields.set(name, methodOf(name, 'field', type, { owner: prototypeOfClass(type) }));
    }
    return this.#instanceFields.get(name)!;
  }

  #fieldAdviser(method: Method): FunctionAdviser | undefined {
    if (!this.#fieldAdvisers.has(method)) this.#fieldAdvisers.set(method, this.#adviserOf(method));
    return this.#fieldAdvisers.get(method);
  }
}

/** A class that was frozen before the advisor came keeps its members. */
function replaceMember(holder: object, name: MemberKey, kind: MemberKind, wrap: Wrap): void {
  // What is there now may be a decorator's work, and has to stay in the call's way.
  const current = functionIn(Object.getOwnPropertyDescriptor(holder, name), kind);
  if (current) Reflect.defineProperty(holder, name, { [descriptorPart(kind)]: wrap(current) });
}
