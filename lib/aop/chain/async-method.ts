import * as js from '../../emit/syntax.js';
import type { Method } from '../../describe/method.js';
import { isPlainPromise } from '../promises.js';
import { callStep, stepFunction, type Step } from './step.js';

const ERROR = js.id('error');

export function returnsPromise(method: Method): boolean {
  return method.isAsync && !method.isGenerator;
}

/** An async method never throws and always gives a promise, also when advice throws or answers from a cache. */
export function asyncStep(key: string): Step {
  return {
    key,
    link: (next) => (self, callbacks, target, args) => {
      try {
        return toPromise(next(self, callbacks, target, args));
      } catch (error) {
        return toRejection(error);
      }
    },
    emit: (next, site) =>
      stepFunction([
        js.tryCatch([js.returns(js.call(site.import('toPromise', toPromise), callStep(next)))], ERROR, [
          js.returns(js.call(site.import('toRejection', toRejection), ERROR)),
        ]),
      ]),
  };
}

/** Any other thenable is adopted, as `async` would. Otherwise the advice further out would not wait for it. */
function toPromise(value: unknown): unknown {
  // Promise.resolve keeps this realm's plain promises as they are, and tells them faster than we can.
  return value instanceof Promise || !isPlainPromise(value) ? Promise.resolve(value) : value;
}

function toRejection(error: unknown): Promise<never> {
  // eslint-disable-next-line @typescript-eslint/prefer-promise-reject-errors -- it is whatever the user threw
  return Promise.reject(error);
}
