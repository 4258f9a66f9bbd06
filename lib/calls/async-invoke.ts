// Advice or a callback that is `async` always gives a promise. Around `isAdmin()`, it would turn `false` into something
// truthy. So its call is refused if it proceeds at once to a plain result. If it proceeds after an `await`, the caller has
// the promise already, and may well wait for it. That gets a warning.
import { returnsPromise, type Method } from '../describe/method.js';
import { CglibError } from '../support/error.js';
import { findProperty, inspect } from '../support/inspecting.js';
import { memberLabel } from '../support/labels.js';
import type { MemberKey } from '../support/types.js';
import { isObject } from '../support/values.js';
import { warn } from '../support/warning.js';

/** By class and name, because one member has several `Method` objects if it is advised more than once. */
const warned = new WeakMap<object, Set<MemberKey>>();

/** `async` changes nothing for a member that gives a promise anyway, or whose result nobody gets. */
export function mayGivePlainResult(method: Method): boolean {
  return !returnsPromise(method) && method.kind !== 'setter';
}

/** Watches what a member gives to the `async` function around it. */
export class AsyncInvoker {
  readonly #method: Method;
  /** The innermost call of the `async` function that has yet to return its promise. */
  #running: { refusal?: CglibError } | undefined;

  constructor(method: Method) {
    this.#method = method;
  }

  /** Calls the `async` function. Only the functions that `watch` has made may lead from there to the member. */
  invoke<Args extends unknown[]>(fn: (...args: Args) => unknown, self: unknown, args: Args): unknown {
    const outer = this.#running;
    const running: { refusal?: CglibError } = (this.#running = {});
    let promise: unknown;
    try {
      promise = Reflect.apply(fn, self, args);
    } finally {
      this.#running = outer;
    }
    if (running.refusal === undefined) return promise;
    // The caller gets the refusal. Left unhandled, a rejection of the advice would end the process as well.
    Promise.resolve(promise).catch(() => {});
    throw running.refusal;
  }

  /** The function to hand out in place of `proceed`. */
  watch<Args extends unknown[]>(proceed: (...args: Args) => unknown): (...args: Args) => unknown {
    // eslint-disable-next-line @typescript-eslint/no-this-alias -- the function has a `this` of its own
    const invoker = this;
    return function watchedProceed(this: unknown, ...args) {
      const running = invoker.#running;
      try {
        const result = Reflect.apply(proceed, this, args);
        if (canBeAwaited(result)) return result;
        if (running) running.refusal = new CglibError('ASYNC_ADVICE', messageFor(invoker.#method));
        else warnOnce(invoker.#method);
        return result;
      } catch (error) {
        // The function would turn the refusal of one further in into a promise, which is as truthy as any other.
        if (running && error instanceof CglibError && error.code === 'ASYNC_ADVICE') running.refusal = error;
        throw error;
      }
    };
  }
}

function canBeAwaited(result: unknown): boolean {
  return isObject(result) && inspect(result, () => findProperty(result, 'then') !== undefined) === true;
}

function warnOnce(method: Method): void {
  const names = warned.get(method.declaringClass) ?? new Set();
  if (!names.has(method.name)) warn('CGLIB_ASYNC_ADVICE', messageFor(method));
  warned.set(method.declaringClass, names.add(method.name));
}

function messageFor(method: Method): string {
  return (
    `${memberLabel(method)} gave a plain result, which an async invoke or interceptor turns into a promise that its ` +
    'callers do not expect. Keep that advice to async methods, or take "async" off it. Around advice can use ' +
    'call.observe() to learn of the end.'
  );
}
