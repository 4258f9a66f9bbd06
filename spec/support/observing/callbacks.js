import * as assert from 'uvu/assert';
import { throwing } from '../advice.js';
import { rejectionOf, thrownBy } from '../errors.js';
import { FAILED, error, fails, ok } from './worker.js';

export function declareCallbacks(test) {
  test('with callback, the call ends when that is first called', (worker, ends) => {
    const heard = [];
    function done(...args) {
      return heard.push([this, ends.length, ...args]);
    }
    const [first, second] = [1, 2].map(() => worker.withCallback((given) => given, done));
    assert.equal(ends, []);
    assert.is(first.call('context', null, 1, 'more'), 1);
    second(error);
    second(null, 2);
    assert.equal(ends, [ok(1), FAILED]);
    assert.equal(heard, [
      ['context', 1, null, 1, 'more'],
      [undefined, 2, error],
      [undefined, 2, null, 2],
    ]);
  });

  test('the method finds the name, length and properties of the callback', (worker) => {
    const done = Object.assign((failure, value) => [failure, value], { timeout: 5 });
    const found = worker.withCallback((given) => [given.name, given.length, given.timeout], done);
    assert.equal(found, [done.name, 2, 5]);
  });

  test('a method that fails before it gets to its callback has ended', async (worker, ends) => {
    const done = () => assert.unreachable();
    assert.is(
      thrownBy(() => worker.withCallback(throwing(error), done)),
      error,
    );
    assert.is(await rejectionOf(worker.laterWithCallback(throwing(error), done)), error);
    assert.equal(ends, [FAILED, FAILED]);
  });

  test('a promise beside the callback is left alone, and its value is not the end', async (worker, ends) => {
    const promise = Promise.resolve(1);
    assert.is(
      worker.withCallback(
        () => promise,
        () => {},
      ),
      promise,
    );
    const [given] = await worker.laterWithCallback(
      (done) => [done],
      () => {},
    );
    assert.equal(ends, []);
    given(null, 2);
    assert.equal(ends, [ok(2)]);
  });

  test('with callback but no function as last argument, the result counts', async (worker, ends) => {
    await rejectionOf(worker.later(fails));
    assert.equal([worker.give(), ends], [undefined, [FAILED, ok(undefined)]]);
  });
}
