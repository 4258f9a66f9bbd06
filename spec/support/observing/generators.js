import * as assert from 'uvu/assert';
import { throwing } from '../advice.js';
import { rejectionOf, thrownBy } from '../errors.js';
import { FAILED, error, fails, gives, ok } from './worker.js';

export function declareGenerators(test) {
  const outcomeOf = async (step) => step();

  for (const style of ['steps', 'stream']) {
    test(`the generator of ${style}() ends when it finishes, throws or is closed`, async (worker, ends) => {
      const started = async (options) => {
        const generator = worker[style](options);
        assert.equal([await generator.next(), ends, Object.keys(generator)], [{ value: 1, done: false }, [], []]);
        return generator;
      };
      const finished = await started({ action: (sent) => sent * 2 });
      assert.equal(await finished.next(2), { value: 4, done: true });
      await finished.next();
      assert.equal([ends.splice(0), Reflect.ownKeys(finished)], [[ok(4)], []]);

      const failing = await started(fails);
      assert.is(await rejectionOf(outcomeOf(() => failing.next())), error);
      assert.equal(ends.splice(0), [FAILED]);

      const interrupted = await started(gives(0));
      assert.is(await rejectionOf(outcomeOf(() => interrupted.throw(error))), error);
      assert.equal(ends.splice(0), [FAILED]);

      assert.equal(await worker[style](fails).return(5), { value: 5, done: true });
      for await (const value of worker[style](fails)) if (value === 1) break;
      assert.equal(ends, [ok(5), ok(undefined)]);
    });
  }

  test('a generator from any method is the same object, and ends under spread and yield*', (worker, ends) => {
    function* count() {
      yield 1;
      return 2;
    }
    function* outer() {
      yield yield* worker.give(count());
    }
    const generator = count();
    assert.is(worker.give(generator), generator);
    assert.equal([...generator, ...outer()], [1, 1, 2]);
    assert.equal(ends, [ok(2), ok(2)]);
  });

  test('a generator that survives throw or return has not ended', (worker, ends) => {
    function* stubborn() {
      try {
        yield 1;
      } catch {
        yield 'caught';
      } finally {
        yield 'closing';
      }
    }
    const generator = worker.give(stubborn());
    const values = [generator.next(), generator.throw(error), generator.return(3)].map(({ value }) => value);
    assert.equal([values, ends], [[1, 'caught', 'closing'], []]);
    generator.next();
    assert.equal(ends, [ok(3)]);
  });

  test('a generator that was compiled down is one too', (worker, ends) => {
    const compiled = { next: throwing(error), return() {}, throw() {}, [Symbol.iterator]: () => compiled };
    assert.is(
      thrownBy(() => [...worker.give(compiled)]),
      error,
    );
    assert.equal(ends, [FAILED]);
  });
}
