import * as js from '../../emit/syntax.js';
import { callStep, emitSteps, linkSteps, stepFunction, type Step } from './step.js';

/** Takes a call through one advisor's `steps`, or past them. */
export function whenStep(key: string, slot: string, steps: readonly Step[]): Step {
  return {
    key: [key, ...steps.map((step) => step.key)].join('_'),
    link(next, method) {
      const advised = linkSteps(steps, next, method);
      return (self, callbacks, target, args) =>
        ((callbacks[slot] as (args: unknown[], target: unknown) => boolean)(args, target) ? advised : next)(
          self,
          callbacks,
          target,
          args,
        );
    },
    emit: (next, site) =>
      stepFunction(
        js.choose(
          js.call(js.member(js.CALLBACKS, slot), js.ARGS, js.TARGET),
          callStep(emitSteps(steps, next, site)),
          callStep(next),
        ),
      ),
  };
}
