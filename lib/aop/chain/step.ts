// A chain is a list of steps, each a small function that calls the next. It is fixed when a class is planned.
import type { Expression, Identifier } from 'estree';
import type { CallbackTable, EmitSite } from '../../plan/plan.js';
import { ARGS, CALLBACKS, SELF, TARGET, arrow, call, type Body } from '../../emit/syntax.js';
import type { Method } from '../../describe/method.js';

export type Next = (self: unknown, callbacks: CallbackTable, target: unknown, args: unknown[]) => unknown;

export interface Step {
  /** Equal keys mean equal code. It is part of an identifier, and unique within a chain. */
  readonly key: string;
  link(next: Next, method: Method): Next;
  /** A step whose own work dwarfs a call needs no generated form: generated code uses its `link`. */
  emit?(next: Identifier, site: EmitSite): Expression;
}

export const STEP_ARGUMENTS = [SELF, CALLBACKS, TARGET, ARGS];

export function stepFunction(body: Expression | Body): Expression {
  return arrow(STEP_ARGUMENTS, body);
}

export function callStep(step: Identifier): Expression {
  return call(step, ...STEP_ARGUMENTS);
}

export function linkSteps(steps: readonly Step[], last: Next, method: Method): Next {
  return steps.reduceRight((next, step) => step.link(next, method), last);
}

export function emitSteps(steps: readonly Step[], last: Identifier, site: EmitSite): Identifier {
  return steps.reduceRight(
    (next, step) =>
      site.declare(
        step.key,
        step.emit?.(next, site) ?? call(site.import(`link${step.key}`, step.link), next, site.methodConstant),
      ),
    last,
  );
}
