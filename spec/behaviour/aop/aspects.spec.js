import { named } from 'cglib-ts';
import { After, AfterReturning, AfterThrowing, Around, Before } from 'cglib-ts/aop';
import { ProxyFactory, advisorsOf, unmatchedAdvisors } from 'cglib-ts/aop';
import * as assert from 'uvu/assert';
import { Account, Runner, throwing } from '../../support/advice.js';
import { throwsCode, thrownBy } from '../../support/errors.js';
import { onBothBackends } from '../../support/suites.js';
import { WAYS } from '../../support/ways.js';

/** Applies decorators as TypeScript's legacy ones are applied. */
function decorate(type, decorators) {
  for (const [name, decorator] of Object.entries(decorators)) decorator(type.prototype, name);
  return type;
}

const SYNC = 'execution(*.sync(..))';

class Recorder {
  #log = [];
  returned(value, method, args) {
    this.#log.push(`returned ${value} from ${method} with ${args.length}`);
  }
  threw(error, method) {
    this.#log.push(`threw ${error.name} from ${method.name}`);
  }
  ended(method, _args, target) {
    this.#log.push(`ended ${method.name} on a ${typeof target}`);
  }
  first(method) {
    this.#log.push(`first ${method.name}`);
  }
  second() {
    this.#log.push('second');
  }
  around(call) {
    this.#log.push('around');
    return `[${call.proceed()}]`;
  }
  take() {
    return this.#log.splice(0);
  }
}
decorate(Recorder, {
  returned: AfterReturning(SYNC),
  threw: AfterThrowing(SYNC, { errorType: RangeError }),
  ended: After(named('sync')),
  second: Before(SYNC),
  first: Before(SYNC),
  around: Around(SYNC),
});

onBothBackends('aspects', (test) => {
  for (const [way, apply] of Object.entries(WAYS)) {
    test(`run each kind of advice on the aspect, through ${way}`, () => {
      class Job {
        sync(action) {
          return action();
        }
      }
      const aspect = new Recorder();
      const job = apply(Job, advisorsOf(aspect));
      const around = (...inner) => ['around', 'first sync', 'second', ...inner, 'ended sync on a object'];
      assert.is(
        job.sync(() => 1),
        '[1]',
      );
      assert.equal(aspect.take(), around('returned 1 from Job.sync with 1'));
      for (const [error, inner] of [
        [new RangeError(), ['threw RangeError from sync']],
        [new TypeError(), []],
      ]) {
        assert.is(
          thrownBy(() => job.sync(throwing(error))),
          error,
        );
        assert.equal(aspect.take(), around(...inner));
      }
    });
  }

  test('give the same advisors each time, which can be listed and removed', () => {
    const [aspect, factory] = [new Recorder(), new ProxyFactory(new Runner())];
    for (const advisor of advisorsOf(aspect).splice(0)) factory.addAdvisor(advisor);
    const proxy = factory.getProxy();
    assert.equal(
      [advisorsOf(aspect), advisorsOf(new Recorder())].map((list) => unmatchedAdvisors(list).length),
      [0, 6],
    );
    assert.ok(advisorsOf(aspect).every((advisor) => factory.removeAdvisor(advisor)));
    assert.equal([proxy.sync(() => 1), aspect.take()], [1, []]);
  });

  test('are inherited; an override keeps the marks unless it has its own', () => {
    class Heir extends Recorder {
      around(call) {
        return `<${call.proceed()}>`;
      }
      first() {
        throw new Error('only for async');
      }
    }
    const aspect = new (decorate(Heir, { first: Before('execution(*.async(..))') }))();
    assert.is(
      WAYS.advise(Runner, advisorsOf(aspect)).sync(() => 1),
      '<1>',
    );
    assert.equal(aspect.take(), ['second', 'returned 1 from Runner.sync with 1', 'ended sync on a object']);
  });

  test('take an order', () => {
    class Ordered {
      inner(call) {
        return `inner(${call.proceed()})`;
      }
      outer(call) {
        return `outer(${call.proceed()})`;
      }
    }
    decorate(Ordered, { inner: Around(SYNC), outer: Around(SYNC, { order: -1 }) });
    assert.is(
      WAYS.advise(Runner, advisorsOf(new Ordered())).sync(() => 1),
      'outer(inner(1))',
    );
  });

  test('refuse bad input where it is written', () => {
    throwsCode(() => Before('within('), 'INVALID_POINTCUT', 'column');
    for (const args of [[], [Account.prototype, 'deposit', {}], [() => {}, { kind: 'method', addInitializer() {} }]]) {
      throwsCode(() => Before(...args), 'INVALID_POINTCUT', '@Before needs a pointcut');
    }
    for (const options of [1, { order: 'first' }, { Order: 1 }, { errorType: Error }]) {
      throwsCode(() => After(SYNC, options), 'INVALID_ADVICE');
    }
    const standard = [{ kind: 'field' }, { kind: 'method', static: true }, { kind: 'method', private: true }];
    const legacy = [[Account], [Account.prototype, 'balance'], [Account.prototype, 'owner'], [Array, 'from']];
    for (const args of [...legacy, ...standard.map((context) => [() => {}, context])]) {
      throwsCode(() => Around(SYNC)(...args), 'INVALID_ADVICE', '@Around()', 'method');
    }
    for (const wrong of [undefined, Recorder]) throwsCode(() => advisorsOf(wrong), 'INVALID_ADVICE', 'an instance');
    throwsCode(() => advisorsOf(new Account()), 'INVALID_ADVICE', 'Account is no aspect');
  });
});
