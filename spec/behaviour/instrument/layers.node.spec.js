// Layers of ready-made and woven advice. spec/behaviour/instrument has the rules for any advice.
import { promisify } from 'node:util';
import { CacheEvict, Cacheable, Resilient, Secured, cached, resilient, secured } from 'cglib-ts/advice';
import { advise, instrument } from 'cglib-ts/aop';
import { addWovenAdvisors } from 'cglib-ts/weaver';
import { handleAll, retry } from 'cockatiel';
import * as assert from 'uvu/assert';
import { tagging } from '../../support/advice.js';
import { marked } from '../../support/ready-made.js';
import { describe, onBothBackends } from '../../support/suites.js';
import { runWoven } from '../../support/weaving.js';

marked(
  class {
    async list() {}
  },
  { list: Cacheable({ name: 'layers' }) },
);

const PLACES = ['Base', 'Child', 'child'];
const PAIRS = PLACES.flatMap((first) => PLACES.map((second) => [first, second]));

function family(decorators, body) {
  class Base {
    async load() {
      return body();
    }
  }
  class Child extends marked(Base, { load: decorators }) {}
  return { Base, Child, child: new Child() };
}

const outcomeOf = (promise) => promise.catch((error) => error.code ?? error.message);

describe('ready-made advisors in several layers', (test) => {
  test('a cache gives no answer to a guest, wherever and whenever it was applied', async () => {
    for (const [checkOn, cacheOn] of PAIRS) {
      for (const cacheComesFirst of [false, true]) {
        let [role, loads] = ['admin', 0];
        const made = family([Secured('admin'), Cacheable()], () => ++loads);
        const steps = [
          () => instrument(made[checkOn], [secured((needed) => needed === role)]),
          () => instrument(made[cacheOn], [cached()]),
        ];
        for (const step of cacheComesFirst ? steps.toReversed() : steps) step();
        assert.equal([await made.child.load(), await made.child.load()], [1, 1]);
        role = 'guest';
        assert.is(await outcomeOf(made.child.load()), 'ACCESS_DENIED');
      }
    }
  });

  test('two advisors for one mark do not multiply the attempts', async () => {
    const policy = retry(handleAll, { maxAttempts: 2 });
    for (const places of PAIRS) {
      let attempts = 0;
      const made = family(Resilient(policy), () => Promise.reject(new Error(`attempt ${++attempts}`)));
      for (const place of places) instrument(made[place], [resilient()]);
      assert.is(await outcomeOf(made.child.load()), 'attempt 3');
    }
  });

  test('a check and an eviction hold for a method that its object has bound or wrapped', async () => {
    const wrappers = [
      (load, self) => load.bind(self),
      (load) =>
        function () {
          return load.call(this);
        },
    ];
    for (const wrap of wrappers) {
      let checks = 0;
      const advisors = [secured(() => ++checks > 0), cached()];
      const { Base } = family([Secured('admin'), CacheEvict({ name: 'layers' })], () => 'loaded');
      class Wrapping extends Base {
        load = wrap(this.load, this);
      }
      const advised = new (advise(Wrapping, advisors))();
      assert.equal([await advised.load(), checks], ['loaded', 1]);
      instrument(Base, advisors);
      const instrumented = new Wrapping();
      instrument(instrumented, advisors);
      assert.equal([await instrumented.load(), checks], ['loaded', 2]);
    }
  });
});

onBothBackends('instrument beside woven advice', (test) => {
  const tag = (name, order) => ({ pointcut: 'within(Layered)', advice: tagging(name), order });

  test('order holds and a shared advisor runs once, whichever came first', () => {
    for (const isWovenFirst of [true, false]) {
      for (const onObject of [true, false]) {
        const Layered = runWoven('return class Layered { run() { return "r"; } }');
        const object = new Layered();
        const shared = tag('b', 2);
        const steps = [
          () => addWovenAdvisors([tag('a', 1), shared, tag('d', 4)]),
          () => instrument(onObject ? object : Layered, [shared, tag('c', 3)]),
        ];
        const removers = (isWovenFirst ? steps : steps.toReversed()).map((step) => step());
        try {
          for (let call = 0; call < 4; call++) assert.is(object.run(), 'a(b(c(d(r))))');
          removers[0]();
          for (let call = 0; call < 4; call++) assert.is(object.run(), isWovenFirst ? 'b(c(r))' : 'a(b(d(r)))');
        } finally {
          for (const remove of removers) remove();
        }
        assert.is(object.run(), 'r');
      }
    }
  });

  test('a function for promisify that a class gains is advised on the objects that come later', () => {
    class Client {
      get() {}
    }
    const advisors = [{ advice: tagging('a') }];
    for (let count = 0; count < 3; count++) instrument(new Client(), advisors);
    Client.prototype.get[promisify.custom] = () => 'custom';
    const client = new Client();
    instrument(client, advisors);
    assert.is(promisify(client.get)(), 'a(custom)');
  });
});
