// A method makes a promise, shares it and handles it in some way, and its caller uses or ignores it in some way.
// Under advice that only looks, that program does what it does without, but for the stated limits.
import fc from 'fast-check';
import * as assert from 'uvu/assert';
import { HARMLESS, WAITING, errorOf, observer } from '../../support/every-way.js';
import { EVERY_WAY, unhandledDuring } from '../../support/node-ways.js';
import { onBothBackends } from '../../support/suites.js';
import { PROXIES } from '../../support/ways.js';

const defineService = () =>
  class Service {
    plain({ make }, done) {
      return make(done);
    }
    async async({ make }, done) {
      return make(done);
    }
    arrow = ({ make }, done) => make(done);
  };

const programs = fc.record({
  member: fc.constantFrom('plain', 'plain', 'arrow', 'async'),
  kind: fc.constantFrom('bare', 'bare', 'with a helper', 'subclass', 'lazy'),
  fails: fc.boolean(),
  settlesLater: fc.boolean(),
  methodHandles: fc.boolean(),
  hasCallback: fc.boolean(),
  isCached: fc.boolean(),
  callers: fc.array(fc.constantFrom('ignore', 'await', 'then', 'catch', 'finally', 'helper'), {
    minLength: 1,
    maxLength: 3,
  }),
});

const error = errorOf('failed');
class Subclass extends Promise {}

const KINDS = {
  bare: (executor) => new Promise(executor),
  'with a helper': (executor, promise = new Promise(executor)) =>
    Object.assign(promise, { helper: () => promise.then((value) => value) }),
  subclass: (executor) => new Subclass(executor),
  lazy: (executor) => ({ then: (...handlers) => new Promise(executor).then(...handlers) }),
};

const CALLERS = {
  ignore() {},
  await: (result, hear) => void (async () => hear(await result))().catch(hear),
  then: (result, hear) => result.then(hear, hear),
  catch: (result, hear) => (result.catch ? result.catch(hear) : result.then(undefined, hear)),
  // This one handles nothing, and passes the rejection on to a promise that it ignores.
  finally: (result, hear) => (result.finally ? result.finally(() => hear('done')) : result.then(hear)),
  helper: (result, hear) => (result.helper?.() ?? result).then(hear, hear),
};

/** Gives all that the program can tell. */
async function run(service, { member, kind, fails, settlesLater, methodHandles, hasCallback, isCached, callers }) {
  const pending = [];
  const made = [];
  let starts = 0;
  const executor = (resolve, reject) => {
    const settle = () => (fails ? reject(error) : resolve('value'));
    starts++;
    if (settlesLater) pending.push(settle);
    else settle();
  };
  const make = (done) => {
    const promise = (isCached && made[0]) || KINDS[kind](executor);
    if (done) promise.then((value) => done(null, value), done);
    if (methodHandles) promise.then(undefined, () => {});
    made.push(promise);
    return promise;
  };
  const heard = callers.map(() => ({ results: [], callbacks: [] }));
  const results = [];
  const unhandled = await unhandledDuring(async () => {
    callers.forEach((caller, index) => {
      const done = (...args) => heard[index].callbacks.push(args);
      const result = service[member]({ make }, ...(hasCallback ? [done] : []));
      results.push(result);
      CALLERS[caller](result, (outcome) => void heard[index].results.push(outcome));
    });
    await new Promise(setImmediate);
    for (const settle of pending) settle();
  });
  const isSame = results.every((result, index) => result === made[index]);
  return { told: { heard, starts }, isSame, isReported: unhandled.length > 0 };
}

/** Whether a rejection is reported, by the rules of the manual. */
function expectedReport(program, plain, { waits, observes, isProxy }) {
  const { member, kind, fails, hasCallback, isCached, callers } = program;
  const isOnlyHidden = isProxy && !waits && !observes && member !== 'async' && kind === 'bare' && !hasCallback;
  if (!fails || !isOnlyHidden) return plain.isReported;
  if (callers.includes('finally')) return true;
  return isCached ? callers.every((caller) => caller === 'ignore') : callers.includes('ignore');
}

onBothBackends('promises under advice that only looks', (test) => {
  test('the program gets the same outcomes, and a shared promise stays itself', () =>
    fc.assert(
      fc.asyncProperty(
        programs,
        fc.constantFrom(...Object.keys(EVERY_WAY)),
        fc.constantFrom(...Object.keys(HARMLESS), 'observe'),
        async (program, way, adviceName) => {
          // `instrument` on a class reaches no field.
          fc.pre(!(way === 'instrument on the class' && program.member === 'arrow'));
          const { member, kind, hasCallback, fails, callers } = program;
          const traits = { waits: adviceName in WAITING, observes: adviceName === 'observe', isProxy: way in PROXIES };
          const advice = traits.observes ? observer() : HARMLESS[adviceName];
          const plain = await run(new (defineService())(), program);
          const cleanups = [];
          const advised = await run(EVERY_WAY[way](defineService, [{ advice }], cleanups), program).finally(() =>
            cleanups.forEach((cleanup) => cleanup()),
          );
          assert.equal(advised.told, plain.told);
          assert.is(advised.isReported, expectedReport(program, plain, traits));
          const isHidden = traits.isProxy && (member === 'arrow' || (!traits.observes && !hasCallback));
          const isReplaced = kind === 'bare' && (traits.waits || isHidden);
          assert.is(advised.isSame, plain.isSame && !isReplaced);
          if (!traits.observes) return;
          const outcome = fails ? { ok: false, error } : { ok: true, value: 'value' };
          assert.equal(advice.ends, Array(advice.ends.length).fill(outcome));
          const isAlwaysHeard = member === 'async' || kind === 'bare' || kind === 'with a helper';
          const least = isAlwaysHeard ? callers.length : callers.filter((caller) => caller !== 'ignore').length;
          assert.ok(advice.ends.length >= least && advice.ends.length <= callers.length);
        },
      ),
      { seed: 20_261_221, numRuns: Number(process.env.PROPERTY_RUNS ?? 400) },
    ));
});
