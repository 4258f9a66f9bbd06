// Advisors that were applied in several steps, by any two ways.
import { CacheEvict, Cacheable, Order, Resilient, Secured, cached, resilient, secured } from 'cglib-ts/advice';
import { advise, autoProxy, explain, instrument, lazyTarget, ProxyFactory } from 'cglib-ts/aop';
import { handleAll, retry } from 'cockatiel';
import * as assert from 'uvu/assert';
import { rejectionOf, throwsCode } from '../../support/errors.js';
import { forEach, onEveryWay } from '../../support/every-way.js';
import { SOURCE_WAYS } from '../../support/node-ways.js';
import { fail, marked } from '../../support/ready-made.js';
import { describe } from '../../support/suites.js';
import { without } from '../../support/ways.js';
import { runScript } from '../../support/weaving.js';

const SOURCE = `return class Reports {
  loads = 0;
  find(id) { return ++this.loads; }
  async send() { throw new Error('attempt ' + ++this.loads); }
  stack() { return new Error().stack; }
  async laterStack() { return new Error().stack; }
}`;
const reports = (marks) => (run) => marked(run(SOURCE), marks);

/** Each puts more advisors around an object that has some. */
const OUTER_WAYS = {
  'a proxy': (object, advisors) => autoProxy(advisors)(object),
  'a proxy around a bare proxy': (object, advisors) => autoProxy(advisors)(new ProxyFactory(object).getProxy()),
  instrument: (object, advisors) => (instrument(object, advisors), object),
};

onEveryWay('advice in layers', SOURCE_WAYS, (test) => {
  test('runs an advisor once, also when it is listed twice', (create) =>
    forEach(OUTER_WAYS, (outer) => {
      let runs = 0;
      const counting = { pointcut: 'target(Reports)', advice: { before: () => void runs++ } };
      const object = outer(create(reports({}), counting, counting), [counting, counting]);
      for (let round = 0; round < 3; round++) object.find();
      assert.is(runs, 3);
      assert.is(
        explain(object)
          .members.find(({ method }) => method.name === 'find')
          .advisors.filter((it) => it === counting).length,
        1,
      );
    }));

  test('does not multiply the attempts of two resilient()', (create) =>
    forEach(OUTER_WAYS, async (outer) => {
      const define = reports({ send: Resilient(retry(handleAll, { maxAttempts: 2 })) });
      const object = outer(create(define, resilient(), resilient()), [resilient()]);
      assert.is((await rejectionOf(object.send())).message, 'attempt 3');
    }));

  for (const [name, outer] of Object.entries(OUTER_WAYS)) {
    for (const [title, others] of [
      ['', []],
      [', behind one that has agreed', [secured(() => true)]],
    ]) {
      test(`gives no cached answer from ${name} ahead of a check${title}`, (create) => {
        let isAllowed = true;
        const inner = create(
          reports({ find: [Cacheable(), Secured('admin')] }),
          secured(() => isAllowed),
        );
        const object = outer(inner, [...others, cached()]);
        assert.is(object.find(7), 1);
        isAllowed = false;
        throwsCode(() => object.find(7), 'ACCESS_DENIED');
      });
    }

    test(`still caches behind a check from ${name}`, (create) => {
      const object = outer(create(reports({ find: [Cacheable(), Secured('admin')] }), cached()), [secured(() => true)]);
      assert.equal([object.find(7), object.find(7)], [1, 1]);
    });
  }

  test('gives no cached answer ahead of a check whose order puts it further in', (create) => {
    let isAllowed = true;
    const check = secured(() => isAllowed, { order: Order.cached + 1 });
    const object = create(reports({ find: [Cacheable(), Secured('admin')] }), check, cached());
    object.find(7);
    isAllowed = false;
    throwsCode(() => object.find(7), 'ACCESS_DENIED');
  });

  test("runs the user's own check on a hit", (create) => {
    let isAllowed = true;
    const object = create(reports({ find: Cacheable() }), cached(), { before: () => isAllowed || fail('denied') });
    assert.equal([object.find(7), object.find(7)], [1, 1]);
    isAllowed = false;
    assert.throws(() => object.find(7), /denied/);
  });

  test("evicts for an override, and with super's own arguments for its parent", (create) => {
    const define = (run) => {
      const Prices = run(`class Base { loads = 0; find(id) { return ++this.loads; } save(id) {} }
        return class Prices extends Base { save(id) { super.save(id + 1); } }`);
      const evict = () => CacheEvict({ name: 'layered prices', key: (id) => id });
      marked(Object.getPrototypeOf(Prices), { find: Cacheable({ name: 'layered prices' }), save: evict() });
      return marked(Prices, { save: evict() });
    };
    const prices = create(define, cached());
    const findAll = () => [1, 2, 3].map((id) => prices.find(id));
    assert.equal(findAll(), [1, 2, 3]);
    prices.save(1);
    assert.equal(findAll(), [4, 5, 3]);
  });
});

describe('advice in layers', (test) => {
  test('runs an advisor once behind a proxy, through a method that the constructor has bound', () => {
    let runs = 0;
    const advisors = [{ advice: { before: () => void runs++ } }];
    class Job {
      constructor() {
        this.run = this.run.bind(this);
      }
      run() {}
    }
    autoProxy(advisors)(new (advise(Job, advisors))()).run();
    assert.is(runs, 1);
  });

  test('runs an advisor again for another object whose function a field holds', () => {
    const targets = [];
    const advisors = [{ advice: { before: (_, __, target) => void targets.push(target.constructor.name) } }];
    class Store {
      save = () => {};
    }
    const store = new Store();
    instrument(store, advisors);
    class Service {
      save = store.save;
    }
    autoProxy(advisors)(new Service()).save();
    assert.equal(targets, ['Service', 'Store']);
  });

  test('gives no cached answer ahead of a check on a target that has yet to be fetched', () => {
    let isAllowed = true;
    const Reports = reports({ find: [Cacheable(), Secured('admin')] })(runScript);
    const source = lazyTarget(Reports, () => new (advise(Reports, [secured(() => isAllowed)]))(), ['loads']);
    const object = autoProxy([secured(() => true), cached()])(new ProxyFactory().setTargetSource(source).getProxy());
    object.find(7);
    isAllowed = false;
    throwsCode(() => object.find(7), 'ACCESS_DENIED');
  });
});

const SINGLE_LAYERS = without(SOURCE_WAYS, 'an exposed proxy', 'a proxy of a proxy');

onEveryWay('@Secured', SINGLE_LAYERS, (test) => {
  test('puts at most 7 frames of ours on the stack', async (create) => {
    const object = create(
      reports({ stack: Secured('admin'), laterStack: Secured('admin') }),
      secured(() => true),
    );
    for (const name of ['stack', 'laterStack']) {
      const theCaller = () => object[name]();
      // The first call of a woven method moves its advice.
      await theCaller();
      const depth = (await theCaller()).split('\n').findIndex((line) => /theCaller/.test(line));
      // The message and the method are there without advice too.
      assert.ok(depth > 2 && depth - 2 <= 7, `${name} has ${depth - 2} frames`);
    }
  });
});

describe('a check on a proxy', (test) => {
  class Query {
    async refine() {
      return this;
    }
  }
  marked(Query, { refine: Secured('clerk') });
  const check = secured(() => true);

  test('gives the proxy in place of a target that an async method returns', async () => {
    const query = autoProxy([check])(new Query());
    assert.is(await query.refine(), query);
  });

  test("keeps what the user's advice has put on the promise, inside or outside it", () => {
    const advice = { invoke: (call) => Object.assign(call.proceed(), { cancel: 'mine' }) };
    for (const order of [check.order - 1, check.order + 1]) {
      assert.is(autoProxy([check, { order, advice }])(new Query()).refine().cancel, 'mine');
    }
  });
});
