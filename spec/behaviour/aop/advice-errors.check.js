// An error from advice reaches the caller, and is reported only if the caller ignores it.
import * as assert from 'uvu/assert';
import { throwing } from '../../support/advice.js';
import { rejectionOf, throwsCode } from '../../support/errors.js';
import { PASSING, WAITING, errorOf, forEach, onEveryWay } from '../../support/every-way.js';
import { EVERY_WAY, unhandledDuring } from '../../support/node-ways.js';
import { runNode } from '../../support/processes.js';
import { describe } from '../../support/suites.js';

const define = () =>
  class Store {
    find({ error }) {
      return error ? Promise.reject(error) : Promise.resolve('found');
    }
  };

const error = errorOf('failed');
const fault = errorOf('in advice');

const FUNCTIONS = {
  'a mapper': (row) => row,
  'an error-first callback': (failure, value) => failure ?? value,
  'async work': async () => {},
};
const FAILING = {
  afterReturning: [{ afterReturning: throwing(fault) }, {}],
  'async afterReturning': [{ afterReturning: () => Promise.reject(fault) }, {}],
  afterThrowing: [{ afterThrowing: throwing(fault) }, { error }],
  after: [{ after: throwing(fault) }, { error }],
};
const OUTER = { alone: [], 'inside other advice': [WAITING.afterThrowing, PASSING.around] };

onEveryWay('after-advice on a plain method that is given a function', EVERY_WAY, (test) => {
  test('its error rejects the call, and is reported if the caller ignores that', (create) =>
    forEach(OUTER, (outer) =>
      forEach(FAILING, async ([advice, options]) => {
        const store = create(define, ...outer, advice);
        const calls = () => Object.values(FUNCTIONS).map((fn) => store.find(options, fn));
        const handled = async () => assert.equal(await Promise.all(calls().map(rejectionOf)), [fault, fault, fault]);
        assert.equal(await unhandledDuring(handled), []);
        const ignored = await unhandledDuring(() => void calls());
        assert.equal(ignored, [...Array(options.error ? 3 : 0).fill(error), fault, fault, fault]);
      }),
    ));

  test("the method's own rejection is reported, once, if the caller ignores it", (create) =>
    forEach(OUTER, async (outer) => {
      const store = create(define, ...outer, WAITING['all kinds']);
      const calls = () => Object.values(FUNCTIONS).map((fn) => store.find({ error }, fn));
      assert.equal(await unhandledDuring(() => void calls()), [error, error, error]);
      assert.equal(await Promise.all(calls().map(rejectionOf)), [error, error, error]);
    }));
});

onEveryWay('async before advice on a plain method', EVERY_WAY, (test) => {
  test('is refused, and its rejection is not reported as well', async (create) => {
    const store = create(define, { before: () => Promise.reject(fault) });
    const refused = () => [1, 2, 3].forEach(() => throwsCode(() => store.find({}), 'ASYNC_ADVICE'));
    assert.equal(await unhandledDuring(refused), []);
  });
});

describe('after-advice under zone.js', (test) => {
  test('its error rejects the call, however the promise was made', () => {
    const outcomes = JSON.parse(runNode(['fixtures/aop/zone.js']).stdout);
    const denied = { then: 'denied', finally: 'denied', 'settled finally': 'denied', all: 'denied', async: 'denied' };
    assert.equal(outcomes, { ...denied, 'with a helper': 'the same promise' });
  });
});
