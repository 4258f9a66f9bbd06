// A function field has no place on a prototype for the usual guard, so each object's own function gets this one.
import { CglibError } from '../../support/error.js';
import type { AnyFunction, MemberKey } from '../../support/types.js';
import { isAsyncFunction } from '../../support/values.js';
import { currentActivity } from './activity.js';

/** The function that this gives runs `body` only as the work of the advice that evicts for it. */
export function guardField(body: AnyFunction, owner: object, name: MemberKey): AnyFunction {
  return new Proxy(body, {
    apply(_, self, args): unknown {
      const activity = currentActivity();
      // A function that was taken off its object is advised with whatever `this` it gets.
      if ([owner, self].some((target) => activity?.isCallOf?.(target, name))) return Reflect.apply(body, self, args);
      const error = new CglibError(
        'NOT_ADVISED',
        `The field ${String(name)} is marked to evict, but no cached() advised this call. Use advise(), or make it a ` +
          'method: instrument() on a class cannot reach a field, and a call on this behind a proxy passes advice by.',
      );
      if (isAsyncFunction(body)) return Promise.reject(error);
      throw error;
    },
  });
}
