import { advise } from 'cglib-ts/aop';
import * as assert from 'uvu/assert';
import { idle } from '../../support/advice.js';
import { describe } from '../../support/suites.js';

describe('promises that their callers ignore', (test) => {
  test('are heard of in order, also when thousands settle at once', async () => {
    const resolvers = [];
    class Queue {
      wait() {
        return new Promise((resolve) => resolvers.push(resolve));
      }
    }
    const heard = [];
    const queue = new (advise(Queue, [{ advice: { afterReturning: (value) => void heard.push(value) } }]))();
    for (let count = 0; count < 3000; count++) queue.wait();
    await idle();
    resolvers.forEach((resolve, index) => resolve(index));
    await idle();
    assert.equal(heard, [...resolvers.keys()]);
  });
});
