// What a chain refuses, on shared code and on a member's own alike.
import type { Method } from '../../describe/method.js';
import { wrongValue } from '../../support/checks.js';
import { CglibError } from '../../support/error.js';
import { memberLabel } from '../../support/labels.js';

/** Inner advice gets these as its `args`, so something merely like an array will not do. */
export function checkArray(args: unknown): unknown[] {
  if (!Array.isArray(args)) throw wrongValue('The argument of proceed()', 'an array', args);
  return args;
}

export function failDetached(name = 'proceed'): never {
  throw new CglibError('INVALID_ADVICE', `${name}() was taken off its invocation. Call it as invocation.${name}().`);
}

export function failAsyncAdvice(method: Method): never {
  throw new CglibError(
    'ASYNC_ADVICE',
    `Before advice returned a promise, but ${memberLabel(method)} is not an async function, so the call cannot wait ` +
      'for it. Use around advice: async invoke(call) { await check(); return call.proceed(); }',
  );
}
