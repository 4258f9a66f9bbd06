// Holds one use of a client, under advice that only looks, to what it does without.
import * as assert from 'uvu/assert';
import { rejectionOf } from './errors.js';
import { PASSING, WAITING, forEach, observer } from './every-way.js';
import { unhandledDuring } from './node-ways.js';

/** What the caller gets from a use that succeeds and from one that fails, and what would have ended the process. */
async function exercise(client, use) {
  let value, error;
  const unhandled = await unhandledDuring(async () => {
    value = await use(client, 'good');
    error = await rejectionOf(Promise.resolve(use(client, 'bad')));
  });
  return {
    error,
    summary: { value, error: [error.constructor.name, error.message], unhandled: unhandled.map(String) },
  };
}

/**
 * Each of `ways` takes the client, advice and a function, which it gives the advised client. `isObserved` is whether
 * `observe`, with `options`, hears the error that the caller gets. Without it, that is not checked.
 */
export async function compare(client, use, { ways, options, isObserved }) {
  const plain = await exercise(client, use);
  assert.equal(plain.summary.unhandled, []);
  await forEach(ways, (way) => {
    const observing = observer(options);
    const advices = { 'pass-through': PASSING.around, 'after-advice': WAITING['all kinds'], observing };
    return forEach(advices, async (advice) => {
      const { error, summary } = await way(client, advice, (advised) => exercise(advised, use));
      assert.equal(summary, plain.summary);
      if (advice !== observing) return;
      const heard = observing.ends.some((outcome) => !outcome.ok && outcome.error === error);
      assert.is(heard, isObserved ?? heard);
      if (isObserved !== false) assert.ok(observing.ends.some((outcome) => outcome.ok));
    });
  });
}
