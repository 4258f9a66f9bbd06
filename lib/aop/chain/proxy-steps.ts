// The steps that a proxy around a target puts outside all advice.
import * as js from '../../emit/syntax.js';
import { withCurrentProxy } from '../current-proxy.js';
import { follow, isPlainPromise } from '../promises.js';
import { callStep, stepFunction, type Step } from './step.js';

/** What a step needs of a target source. */
export interface Lender {
  acquire(): object;
  readonly release: ((target: object) => void) | undefined;
}

const RESULT = js.id('result');

/** The chain starts with the lender in the target's place, and this step swaps it for the target. */
export const ACQUIRE: Step = {
  key: 'Acquire',
  link: (next) => (self, callbacks, lender, args) => next(self, callbacks, (lender as Lender).acquire(), args),
  emit: (next) => stepFunction(js.call(next, js.SELF, js.CALLBACKS, js.call(js.member(js.TARGET, 'acquire')), js.ARGS)),
};

export const BORROW: Step = {
  key: 'Borrow',
  link: (next) => (self, callbacks, source, args) => {
    const lender = source as Lender;
    const target = lender.acquire();
    const released = (value: unknown): unknown => {
      lender.release?.(target);
      return value;
    };
    const failed = (error: unknown): never => {
      throw released(error);
    };
    let result: unknown;
    try {
      result = next(self, callbacks, target, args);
    } catch (error) {
      failed(error);
    }
    return isPlainPromise(result) ? follow(result, released, failed) : released(result);
  },
};

export const EXPOSE: Step = {
  key: 'Expose',
  link: (next) => (self, callbacks, target, args) => withCurrentProxy(self, () => next(self, callbacks, target, args)),
};

/** A caller who got hold of the target would go on without advice. */
export const HIDE_TARGET: Step = {
  key: 'HideTarget',
  link: (next) => (self, callbacks, target, args) => hideTarget(next(self, callbacks, target, args), self, target),
  emit: (next, site) =>
    stepFunction([
      js.declare('const', RESULT, callStep(next)),
      js.returns(
        js.choose(
          js.same(js.typeOf(RESULT), js.literal('object')),
          js.call(site.import('hideTarget', hideTarget), RESULT, js.SELF, js.TARGET),
          RESULT,
        ),
      ),
    ]),
};

/** A getter's promise is state, such as `ready`, and has to stay the same object. */
export const HIDE_TARGET_IN_GETTER: Step = {
  key: 'HideTargetInGetter',
  link: (next) => (self, callbacks, target, args) => {
    const result = next(self, callbacks, target, args);
    return result === target ? self : result;
  },
  emit: (next) =>
    stepFunction([
      js.declare('const', RESULT, callStep(next)),
      js.returns(js.choose(js.same(RESULT, js.TARGET), js.SELF, RESULT)),
    ]),
};

function hideTarget(result: unknown, self: unknown, target: unknown): unknown {
  if (result === target) return self;
  return isPlainPromise(result) ? hideInPromise(result, self, target) : result;
}

function hideInPromise(promise: Promise<unknown>, self: unknown, target: unknown): Promise<unknown> {
  return follow(promise, (value) => (value === target ? self : value));
}
