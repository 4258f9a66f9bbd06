// What a chain refuses, on shared code and on a member's own alike.
import type { Method } from '../../describe/method.js';
import { wrongValue } from '../../support/checks.js';
import { CglibError } from '../../support/error.js';
import { memberLabel } from '../../support/labels.js';
import { isThenable } from '../../support/values.js';
import { isPlainPromise } from '../outcome/promises.js';

/** Inner advice gets these as its `args`, so something merely like an array will not do. */
export function checkArray(args: unknown): unknown[] {
  if (!Array.isArray(args)) throw wrongValue('The argument of proceed()', 'an array', args);
  return args;
}

export function failDetached(name = 'proceed'): never {
  throw new CglibError('INVALID_ADVICE', `${name}() was taken off its invocation. Call it as invocation.${name}().`);
}

/** Checks what before advice gave on a member that is not `async`, and so cannot wait. */
export function checkBeforeAnswer(answer: unknown, method: Method): void {
  // Most advice gives nothing, and then V8 drops this whole test from hot code.
  if (answer !== undefined && isThenable(answer)) failAsyncAdvice(method, answer);
}

/** `answer` is the promise that before advice gave. */
export function failAsyncAdvice(method: Method, answer: PromiseLike<unknown>): never {
  // The caller gets the error below. Left unhandled, a rejection of the advice would end the process as well.
  if (isPlainPromise(answer)) answer.then(undefined, () => {});
  throw new CglibError(
    'ASYNC_ADVICE',
    `Before advice returned a promise, but ${memberLabel(method)} is not an async function, so the call cannot wait ` +
      'for it. Use around advice: async invoke(call) { await check(); return call.proceed(); }',
  );
}
