import type { CallbackTable } from '../../plan/plan.js';
import * as js from '../../emit/syntax.js';
import { CglibError } from '../../support/error.js';
import { memberLabel } from '../../support/labels.js';
import type { Method } from '../../describe/method.js';
import type { Advice } from '../advice.js';
import { isThenable } from '../promises.js';
import { returnsPromise } from './async-method.js';
import { STEP_ARGUMENTS, callStep, stepFunction, type Next, type Step } from './step.js';

const OUTCOME = js.id('outcome');

export function beforeStep(key: string, slot: string): Step {
  return {
    key,
    link: (next, method) => (self, callbacks, target, args) => {
      const outcome = (callbacks[slot] as Required<Advice<unknown>>).before(method, args, target);
      return isThenable(outcome)
        ? awaitBefore(outcome, method, next, self, callbacks, target, args)
        : next(self, callbacks, target, args);
    },
    emit: (next, site) =>
      stepFunction([
        js.declare(
          'const',
          OUTCOME,
          js.call(js.member(js.member(js.CALLBACKS, slot), 'before'), site.methodConstant, js.ARGS, js.TARGET),
        ),
        js.when(
          js.call(site.import('isThenable', isThenable), OUTCOME),
          js.returns(
            js.call(site.import('awaitBefore', awaitBefore), OUTCOME, site.methodConstant, next, ...STEP_ARGUMENTS),
          ),
        ),
        js.returns(callStep(next)),
      ]),
  };
}

function awaitBefore(
  outcome: PromiseLike<unknown>,
  method: Method,
  next: Next,
  self: unknown,
  callbacks: CallbackTable,
  target: unknown,
  args: unknown[],
): Promise<unknown> {
  if (returnsPromise(method)) return Promise.resolve(outcome).then(() => next(self, callbacks, target, args));
  throw new CglibError(
    'ASYNC_ADVICE',
    `Before advice returned a promise, but ${memberLabel(method)} is not an async function, so the call cannot wait ` +
      'for it. Use around advice: async invoke(call) { await check(); return call.proceed(); }',
  );
}
