// uvu's own assert.throws accepts any error when it is given a string or a built-in class.
import { CglibError } from 'cglib-ts';
import * as assert from 'uvu/assert';

/** Gives what `action` throws, and fails if it does not throw. */
export function thrownBy(action) {
  try {
    action();
  } catch (error) {
    return error;
  }
  return assert.unreachable('expected an error');
}

/** Gives the reason of a rejection, and fails if the promise is fulfilled. */
export function rejectionOf(promise) {
  return promise.then(
    () => assert.unreachable('expected a rejection'),
    (error) => error,
  );
}

/** Each of `mentions`, a string or a RegExp, must be found in the message. */
export function assertCglibError(error, code, ...mentions) {
  assert.ok(error instanceof CglibError, `expected a CglibError ${code}, but got ${error?.stack ?? error}`);
  assert.is(error.code, code, error.message);
  for (const mention of mentions) assert.match(error.message, mention);
}

export function throwsCode(action, code, ...mentions) {
  assertCglibError(thrownBy(action), code, ...mentions);
}

export async function rejectsCode(promise, code, ...mentions) {
  assertCglibError(await rejectionOf(promise), code, ...mentions);
}
