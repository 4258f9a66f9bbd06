// Puts advice on the function-valued fields of one woven class, as each is initialised.
import type { Run } from '../../aop/advised-functions.js';
import { mimic } from '../../load/mimic.js';
import { completeField, wrapField } from '../../bind/fields.js';
import { createMethod, methodOf, type Method } from '../../describe/method.js';
import { markOverride } from '../../describe/provenance.js';
import type { AnyFunction, MemberKey } from '../../support/types.js';
import { isConstructor, ownValue, prototypeOfClass } from '../../support/values.js';
import type { ClassRecord } from '../protocol.js';
import { ask, type AdviserSource, type Answer } from './adviser-source.js';
import { runOf } from './woven-member.js';

export class WovenFields {
  readonly #record: ClassRecord;
  readonly #adviserOf: AdviserSource;
  readonly #onInstances = new Map<MemberKey, Method>();
  readonly #onClass = new Map<MemberKey, Method>();
  /** Fields that were wrapped before decorators could have run. */
  readonly #undecided = new Set<Method>();
  /** Replaced when the advisors change, which tells wrapped fields to plan again. */
  #answers = new Map<Method, Answer>();

  constructor(record: ClassRecord, adviserOf: AdviserSource) {
    this.#record = record;
    this.#adviserOf = adviserOf;
  }

  advise(holder: object, name: MemberKey, original: AnyFunction): AnyFunction {
    const method = this.#methodOf(holder, name, original);
    const { adviser, mayChange } = this.#answer(method);
    return adviser || mayChange ? this.#wrap(holder, method, original) : original;
  }

  /** A class is made only once, so its public fields are replaced where they stand, like its methods. */
  plan(adviserOf: AdviserSource): () => void {
    const { type, plainStatics } = this.#record;
    const replacements = plainStatics.flatMap(([name, original]) => {
      const method = this.#methodOf(type, name, original);
      return ownValue(type, name) === original && adviserOf(method) ? { method, original } : [];
    });
    return () => {
      this.#answers = new Map();
      for (const { method, original } of replacements) {
        Reflect.defineProperty(type, method.name, { value: this.#wrap(type, method, original) });
      }
    };
  }

  probe(): void {
    for (const method of this.#undecided) this.#answer(method);
  }

  #wrap(holder: object, method: Method, original: AnyFunction): AnyFunction {
    let run: Run;
    let plannedWith: unknown;
    const wrapper = wrapField(holder, original, (self, args) => {
      if (plannedWith !== this.#answers) {
        const { adviser, mayChange } = this.#answer(method);
        run = runOf(original, adviser, holder);
        if (!mayChange) plannedWith = this.#answers;
      }
      return run(self, args);
    });
    const standIn =
      Object.hasOwn(original, 'prototype') && isConstructor(original) ? keepingNew(wrapper, original) : wrapper;
    // `inspectClass` reads a static field's parameters from the function that it holds.
    if (holder === this.#record.type)
      markOverride(standIn, createMethod(method, { owner: holder, implementation: original }));
    return standIn;
  }

  #methodOf(holder: object, name: MemberKey, original: AnyFunction): Method {
    const { type } = this.#record;
    const [known, owner] = holder === type ? [this.#onClass, type] : [this.#onInstances, prototypeOfClass(type)];
    if (!known.has(name)) known.set(name, methodOf(name, 'field', type, { owner }));
    return completeField(known.get(name)!, original);
  }

  #answer(method: Method): Answer {
    const answer = this.#answers.get(method) ?? ask(this.#adviserOf, method, this.#record);
    if (answer.mayChange) this.#undecided.add(method);
    else this.#answers.set(method, answer);
    return answer;
  }
}

/** A field's `function` is wrapped before its prototype is filled in, too early to tell whether it is for `new`. */
function keepingNew(wrapper: AnyFunction, original: AnyFunction): AnyFunction {
  function standIn(this: unknown, ...args: unknown[]): unknown {
    return new.target ? Reflect.construct(original, args, new.target) : Reflect.apply(wrapper, this, args);
  }
  standIn.prototype = original.prototype as unknown;
  return mimic(standIn, original);
}
