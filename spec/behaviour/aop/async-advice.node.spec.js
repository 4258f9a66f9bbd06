import { ClassLoader } from 'cglib-ts';
import { Around, advise, advisorsOf, instrument } from 'cglib-ts/aop';
import * as assert from 'uvu/assert';
import { idle } from '../../support/advice.js';
import { throwsCode } from '../../support/errors.js';
import { forEach, onEveryWay } from '../../support/every-way.js';
import { EVERY_WAY, unhandledDuring } from '../../support/node-ways.js';
import { describe } from '../../support/suites.js';

const define = () =>
  class Users {
    isAdmin() {
      return false;
    }
    give(value) {
      return value;
    }
    async load() {}
  };

/** The members that were warned of while `action` ran. */
async function warningsDuring(action) {
  const { emitWarning } = process;
  const warnings = [];
  process.emitWarning = (warning) => void warnings.push(warning);
  try {
    await action();
  } finally {
    process.emitWarning = emitWarning;
  }
  assert.ok(warnings.every(({ code }) => code === 'CGLIB_ASYNC_ADVICE'));
  return warnings.map(({ message }) => message.split(' ')[0]);
}

const AT_ONCE = {
  proceeding: { invoke: async (call) => call.proceed() },
  observing: { invoke: async (call) => call.observe(() => {}) },
};
const LATER = { invoke: async (call) => (await idle(), call.proceed()) };

onEveryWay('an async invoke that proceeds at once to a plain result', EVERY_WAY, (test) => {
  test('makes every such call throw, also under a second one', (create) =>
    forEach(AT_ONCE, async (advice) => {
      const reasons = await unhandledDuring(async () => {
        for (const users of [create(define, advice), create(define, advice, { ...advice })]) {
          for (let round = 0; round < 3; round++) assert.is(await users.give(Promise.resolve(round)), round);
          throwsCode(() => users.give(undefined), 'ASYNC_ADVICE', 'Users.give');
          throwsCode(() => users.isAdmin(), 'ASYNC_ADVICE', 'Users.isAdmin', 'call.observe()');
        }
      });
      assert.equal(reasons, []);
    }));
});

describe('the warning for an async invoke that proceeds later', (test) => {
  const warningsUnder = async (way, advice, use) => {
    const cleanups = [];
    const users = way(define, [{ advice }, { advice }], cleanups);
    return warningsDuring(() => use(users)).finally(() => cleanups.forEach((cleanup) => cleanup()));
  };

  test('comes once for each member whose plain result became a promise', () =>
    forEach(EVERY_WAY, (way) =>
      warningsUnder(way, LATER, async (users) => {
        const results = [users.isAdmin(), users.isAdmin(), users.give(Promise.resolve(1)), users.give(2)];
        assert.equal(await Promise.all(results), [false, false, 1, 2]);
      }).then((warnings) => assert.equal(warnings, ['Users.isAdmin', 'Users.give'])),
    ));

  test('does not come for a promise or a thenable, or for advice that is not async', () =>
    forEach(EVERY_WAY, async (way) => {
      const awaitable = (users) =>
        Promise.all([users.load(), users.give(Promise.resolve()), users.give({ then: (resolve) => resolve() })]);
      assert.equal(await warningsUnder(way, LATER, awaitable), []);
      assert.equal(await warningsUnder(way, { invoke: (call) => call.proceed() }, (users) => users.isAdmin()), []);
    }));

  test('comes once however many objects of a class are advised, also on closures', async () => {
    const Users = define();
    const request = (users = new Users()) => {
      instrument(users, [{ advice: LATER }], new ClassLoader({ codegen: false }));
      return users.isAdmin();
    };
    assert.equal(await warningsDuring(() => Promise.all([request(), request()])), ['Users.isAdmin']);
  });

  test("is an error for an aspect's async method that proceeds at once", () => {
    class Timing {
      async time(call) {
        return call.proceed();
      }
    }
    Around('target(Users)')(Timing.prototype, 'time', Object.getOwnPropertyDescriptor(Timing.prototype, 'time'));
    const Users = advise(define(), advisorsOf(new Timing()));
    throwsCode(() => new Users().isAdmin(), 'ASYNC_ADVICE');
  });
});
