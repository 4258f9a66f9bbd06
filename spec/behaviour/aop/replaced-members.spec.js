// A member is not always what its class declared: tests mock it, and libraries wrap it or take it away.
import { advise, instrument } from 'cglib-ts/aop';
import * as assert from 'uvu/assert';
import { thrownBy } from '../../support/errors.js';
import { HARMLESS, forEach, onEveryWay } from '../../support/every-way.js';
import { onBothBackends } from '../../support/suites.js';
import { UNWOVEN } from '../../support/ways.js';

const LOOKALIKES = {
  "an ES Proxy, as node:test's mocks are": () => new Proxy(async () => {}, { apply: () => 5 }),
  "a wrapper with the original's prototype, as mimic-fn makes": () =>
    Object.setPrototypeOf(
      () => 5,
      Object.getPrototypeOf(async () => {}),
    ),
};

onEveryWay('a function that only passes for an async one', UNWOVEN, (test) => {
  test('may give something other than a promise', (create) =>
    forEach(LOOKALIKES, (lookalike) =>
      forEach(HARMLESS, async (advice) => {
        class Store {
          load = lookalike();
        }
        Store.prototype.find = lookalike();
        const store = create(() => Store, advice);
        assert.equal([await store.find(), await store.load()], [5, 5]);
      }),
    ));
});

onBothBackends('an override whose parent has lost the method', (test) => {
  test('throws as super does, and writes nothing', () => {
    class Base {
      run() {}
    }
    class Child extends Base {}
    const advisors = [{ advice: { before() {} } }];
    const Advised = advise(Base, advisors);
    instrument(Child, advisors);
    delete Base.prototype.run;
    for (const object of [new Advised(), new Child()]) {
      assert.instance(
        thrownBy(() => object.run(1)),
        TypeError,
      );
      assert.equal(Object.keys(object), []);
    }
  });
});
