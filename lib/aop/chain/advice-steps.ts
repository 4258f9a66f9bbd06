// From advisors to the steps of one member, and to the table slots that those steps read.
import type { Method } from '../../describe/method.js';
import type { AdviceKind, CheckedAdvisor } from '../advisors.js';
import { afterReturningStep, afterStep, afterThrowingStep } from './after.js';
import { aroundStep } from './around.js';
import { asyncStep, returnsPromise } from './async-method.js';
import { beforeStep } from './before.js';
import type { Step } from './step.js';
import { whenStep } from './when.js';

const STEPS: Record<AdviceKind, { readonly name: string; readonly make: (key: string, slot: string) => Step }> = {
  invoke: { name: 'Around', make: aroundStep },
  before: { name: 'Before', make: beforeStep },
  after: { name: 'After', make: afterStep },
  afterReturning: { name: 'AfterReturning', make: afterReturningStep },
  afterThrowing: { name: 'AfterThrowing', make: afterThrowingStep },
};

export function adviceSlots(advisors: readonly CheckedAdvisor[]): Record<string, unknown> {
  const slots: Record<string, unknown> = {};
  advisors.forEach(({ advice, when }, index) => {
    slots[`advice${index}`] = advice;
    if (when) slots[`when${index}`] = when;
  });
  return slots;
}

/** The steps of the advisors that match, outermost first. */
export function adviceSteps(method: Method, advisors: readonly CheckedAdvisor[]): Step[] {
  return advisors.flatMap((advisor, index) => (advisor.matches(method) ? stepsOf(advisor, index, method) : []));
}

function stepsOf({ kinds, when }: CheckedAdvisor, index: number, method: Method): Step[] {
  const steps = kinds.flatMap((kind) => {
    const step = STEPS[kind].make(`${STEPS[kind].name}${index}`, `advice${index}`);
    return kind === 'invoke' || kind === 'before' ? keepingAsync(step, method) : step;
  });
  return when ? keepingAsync(whenStep(`When${index}`, `when${index}`, steps), method) : steps;
}

/** For a step that runs users' code before the member has made its promise. */
export function keepingAsync(step: Step, method: Method): Step[] {
  return returnsPromise(method) ? [asyncStep(`Async${step.key}`), step] : [step];
}
