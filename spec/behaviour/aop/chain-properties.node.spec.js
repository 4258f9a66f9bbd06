// Random chains of advice against a plain model of what each kind means, on shared code and on a member's own.
import { deepStrictEqual } from 'node:assert';
import fc from 'fast-check';
import * as assert from 'uvu/assert';
import { EVERY_WAY } from '../../support/node-ways.js';
import { onBothBackends } from '../../support/suites.js';

const SETTINGS = { numRuns: Number(process.env.PROPERTY_RUNS ?? 150), seed: Number(process.env.PROPERTY_SEED ?? 1) };
const KINDS = ['invoke', 'before', 'after', 'afterReturning', 'afterThrowing'];

const advisorModel = fc.record({
  kinds: fc.subarray(KINDS, { minLength: 1 }),
  throwsIn: fc.constantFrom(...KINDS, ...Array(12).fill(undefined)),
  proceeds: fc.constantFrom(0, 1, 1, 1, 2),
  onlyFor: fc.constantFrom(undefined, undefined, 0, 1),
});
const scenarios = fc.record({
  way: fc.constantFrom(...Object.keys(EVERY_WAY)),
  member: fc.constantFrom('sync', 'async', 'promising'),
  advisors: fc.array(advisorModel, { maxLength: 4 }),
  calls: fc.array(fc.tuple(fc.nat(1), fc.boolean()), { minLength: 3, maxLength: 4 }),
});

const define = () =>
  class Worker {
    sync(id, fails, log) {
      log.push(`member ${id}`);
      if (fails) throw 'from member';
      return id;
    }
    async async(id, fails, log) {
      log.push(`member ${id}`);
      if (fails) throw 'from member';
      return id;
    }
    promising(id, fails, log) {
      log.push(`member ${id}`);
      return fails ? Promise.reject('from member') : Promise.resolve(id);
    }
  };

function advisorOf({ kinds, throwsIn, proceeds, onlyFor }, index, log) {
  const note = (kind, ...facts) => {
    log.push([index, kind, ...facts].join(' '));
    if (kind === throwsIn) throw `from ${kind} ${index}`;
  };
  const all = {
    invoke(call) {
      note('invoke');
      if (proceeds === 0) return `answer ${index}`;
      const first = call.proceed();
      const again = () => call.proceed([call.args[0] + 1, false, log]);
      return proceeds === 1 ? first : first instanceof Promise ? first.then(again) : again();
    },
    before: (_, [id]) => note('before', id),
    after: (_, [id]) => note('after', id),
    afterReturning: (value) => note('afterReturning', value),
    afterThrowing: (error) => note('afterThrowing', error),
  };
  const advice = Object.fromEntries(kinds.map((kind) => [kind, all[kind]]));
  return onlyFor === undefined ? { advice } : { advice, when: ([id]) => id === onlyFor };
}

/** One wrapper for each kind, as a person would write it. */
function modelOf(advisors, original, isAsync) {
  const keepAsync = (run) => (isAsync ? async (args) => run(args) : run);
  const following = (next, onValue, onError) => (args) => {
    const fail = (error) => {
      onError(error, args);
      throw error;
    };
    const pass = (value) => (onValue(value, args), value);
    let result;
    try {
      result = next(args);
    } catch (error) {
      fail(error);
    }
    return result instanceof Promise ? result.then(pass, fail) : pass(result);
  };
  const ignore = () => {};
  const WRAPPERS = {
    invoke: (fn, next) => keepAsync((args) => fn({ args, proceed: (given = args) => next(given) })),
    before: (fn, next) => keepAsync((args) => (fn(undefined, args), next(args))),
    after: (fn, next) => following(next, fn, fn),
    afterReturning: (fn, next) => following(next, fn, ignore),
    afterThrowing: (fn, next) => following(next, ignore, fn),
  };
  return advisors.reduceRight((next, { advice, when = () => true }) => {
    const advised = KINDS.reduceRight(
      (inner, kind) => (advice[kind] ? WRAPPERS[kind](advice[kind], inner) : inner),
      next,
    );
    return (args) => (when(args) ? advised : next)(args);
  }, original);
}

async function historyOf({ advisors, calls }, build) {
  const log = [];
  const run = build(advisors.map((model, index) => advisorOf(model, index, log)));
  for (const [id, fails] of calls) {
    try {
      const result = run([id, fails, log]);
      log.push(
        result instanceof Promise
          ? await result.then(
              (value) => `gives ${value}`,
              (error) => `rejects ${error}`,
            )
          : `returns ${result}`,
      );
    } catch (error) {
      log.push(`throws ${error}`);
    }
  }
  return log;
}

onBothBackends('a chain of advice', (test) => {
  test('does what nested wrappers do', async () => {
    let longest = 0;
    const property = fc.asyncProperty(scenarios, async (scenario) => {
      const { way, member } = scenario;
      const cleanups = [];
      const actual = await historyOf(scenario, (advisors) => {
        const worker = EVERY_WAY[way](define, advisors, cleanups);
        return (args) => worker[member](...args);
      });
      for (const cleanup of cleanups) cleanup();
      const original = (args) => define().prototype[member](...args);
      deepStrictEqual(actual, await historyOf(scenario, (advisors) => modelOf(advisors, original, member === 'async')));
      longest = Math.max(longest, actual.length);
    });
    await fc.assert(property, SETTINGS);
    assert.ok(longest > 30, `the longest history has only ${longest} entries`);
  });
});
