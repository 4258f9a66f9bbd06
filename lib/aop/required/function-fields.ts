// A class's required mark covers its function fields. Advice on the class itself never sees an instance being made, so
// it cannot reach them, and they have no guard that would refuse a call.
import { functionFieldsOf } from '../../describe/function-fields.js';
import { createMethod } from '../../describe/method.js';
import { CglibError } from '../../support/error.js';
import { classLabel, memberLabel } from '../../support/labels.js';
import type { AnyClass } from '../../support/types.js';
import { classesOn, nameOf } from '../../support/values.js';
import type { CheckedAdvisor } from '../advisors/advisors.js';
import { settle } from '../pointcut/pointcut.js';
import { hasRequirements, isServed, requirementsOf } from './requirements.js';

/** The classes whose fields a way of advising cannot reach, and the end of a sentence that says so and gives the cure. */
export interface Unreached {
  includes(type: AnyClass): boolean;
  explain(type: AnyClass): string;
}

const BY_INSTRUMENT: Unreached = {
  includes: () => true,
  explain: (type) =>
    'instrument() on a class cannot reach. Make it a method or a #private field, or use ' +
    `advise(${classLabel(type)}, advisors), or instrument each object.`,
};

/** Refuses advisors for a prototype if they would leave out a field that a required mark covers. */
export function checkNoCoveredFields(
  prototype: object,
  advisors: readonly CheckedAdvisor[],
  unreached = BY_INSTRUMENT,
): void {
  if (!hasRequirements() || !advisors.some(({ pointcut }) => pointcut.annotations?.length)) return;
  for (const declaringClass of classesOn(prototype).filter(unreached.includes)) {
    for (const { name, isAsync } of functionFieldsOf(declaringClass)) {
      const facts = { name, declaringClass, length: 0, isAsync, isGenerator: false, isAbstract: false };
      const field = createMethod({ ...facts, kind: 'field' }, { owner: prototype });
      const matched = advisors.filter(({ pointcut }) => settle(pointcut.selects(field), field));
      const missed = requirementsOf(field).find((it) => (isAsync || !it.traits.isForPromises) && isServed(it, matched));
      if (!missed) continue;
      throw new CglibError(
        'CANNOT_REPLACE',
        `@${nameOf(missed.marking[0])} covers the field ${memberLabel(field)}, which ` +
          unreached.explain(declaringClass),
      );
    }
  }
}
