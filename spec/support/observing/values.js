import * as assert from 'uvu/assert';
import { deferred, idle, throwing } from '../advice.js';
import { rejectionOf, thrownBy } from '../errors.js';
import { FAILED, error, fails, gives, ok } from './worker.js';

export function declareValues(test) {
  test('a value or a throw ends the call at once', (worker, ends) => {
    const values = [1, undefined, null, {}, () => {}, Object.create(null), { then: 1 }, [1].values(), new Map()];
    for (const value of values) {
      assert.is(worker.give(value), value);
      assert.ok(ends.length === 1 && ends[0].ok);
      assert.is(ends.pop().value, value);
    }
    const thrown = [error, undefined].map((reason) => thrownBy(() => worker.run({ action: throwing(reason) })));
    assert.equal(thrown, [error, undefined]);
    assert.equal(ends, [FAILED, { ok: false, error: undefined }]);
  });

  test('a value that refuses to be looked at is a value', (worker, ends) => {
    const { proxy: revoked, revoke } = Proxy.revocable({}, {});
    revoke();
    for (const value of [revoked, new Proxy({}, { has: throwing(error), get: throwing(error) })]) {
      assert.ok(worker.give(value) === value);
      assert.ok(ends.pop().value === value);
    }
  });

  test('an async method ends when it settles, before its caller hears of it', async (worker, ends) => {
    const gate = deferred();
    const result = worker.later(gives(gate.promise));
    await idle();
    assert.equal(ends, []);
    gate.resolve(1);
    assert.equal([await result, ends], [1, [ok(1)]]);
    assert.is(await rejectionOf(worker.later(fails)), error);
    assert.equal(ends, [ok(1), FAILED]);
  });

  test('any other plain promise is the same object, and ends when it settles', async (worker, ends) => {
    const [first, second] = [deferred(), deferred()];
    second.promise.abort = () => second.reject(error);
    assert.is(worker.give(first.promise), first.promise);
    assert.is(worker.give(second.promise), second.promise);
    await idle();
    assert.equal(ends, []);
    first.resolve(1);
    second.promise.abort();
    assert.is(await rejectionOf(second.promise), error);
    assert.equal(ends, [ok(1), FAILED]);
  });
}
