// What a library may do with a class, and still can once that is advised.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { InjectionMode, asClass, asValue, createContainer } from 'awilix';
import { LRUCache } from 'lru-cache';
import { actionBound, autorun, makeObservable, observable } from 'mobx';
import { named } from 'cglib-ts';
import { advise } from 'cglib-ts/aop';
import * as assert from 'uvu/assert';
import { watcher } from '../../support/advice.js';
import { rejectionOf, throwsCode } from '../../support/errors.js';
import { HARMLESS, errorOf, forEach, onEveryWay } from '../../support/every-way.js';
import { EVERY_WAY, unhandledDuring } from '../../support/node-ways.js';
import { ROOT } from '../../support/processes.js';
import { onBothBackends } from '../../support/suites.js';
import { UNWOVEN, without } from '../../support/ways.js';
import { runWoven, withAdvisors } from '../../support/weaving.js';

onEveryWay('a read-only field', UNWOVEN, (test) => {
  const defineStore = () =>
    class Store {
      count = 0;
      constructor() {
        makeObservable(this, { count: observable, add: actionBound });
      }
      add() {
        return ++this.count;
      }
    };

  test(
    "MobX's bound action works",
    (create) => {
      const store = create(defineStore, watcher());
      const counts = [];
      const stop = autorun(() => counts.push(store.count));
      const { add } = store;
      add();
      stop();
      assert.equal(counts, [0, 1]);
    },
    // One refuses a member that it cannot replace. The others cannot know that the target will bind the method.
    without(UNWOVEN, 'instrument on the object', 'a lazy target', 'a pooled target'),
  );

  const defineFrozen = () =>
    class Frozen {
      run = () => 'ran';
      constructor() {
        Object.freeze(this);
      }
    };

  test(
    'a frozen instance works',
    (create) => assert.is(create(defineFrozen, watcher()).run(), 'ran'),
    without(EVERY_WAY, 'instrument on the object'),
  );

  test(
    'only a pointcut that names it makes it an error',
    (create) => {
      assert.is(create(defineFrozen, { pointcut: 'within(Frozen)', advice: watcher() }).run(), 'ran');
      for (const pointcut of ['execution(Frozen.run(..))', named('run')]) {
        throwsCode(() => create(defineFrozen, { pointcut, advice: watcher() }), 'INVALID_FIELD', 'Frozen.run');
      }
    },
    { advise: UNWOVEN.advise },
  );
});

onBothBackends('libraries that look closely', (test) => {
  test('a static toString that the superclass gains later is inherited', () => {
    class Named {}
    const Advised = advise(Named, []);
    Named.toString = () => 'later';
    assert.is(String(Advised), 'later');
  });

  test("awilix's CLASSIC mode injects as for a plain subclass", () => {
    class Mailer {
      constructor(transport, sender = 'nobody') {
        this.parts = [transport, sender];
      }
      send() {
        return this.parts.join();
      }
    }
    class Inheriting extends Mailer {}
    const advice = watcher();
    const all = [{ advice }];
    const classes = {
      advised: advise(Mailer, all),
      inheriting: advise(Inheriting, all),
      twice: advise(advise(Mailer, all), []),
      extended: class extends advise(Mailer, all) {},
    };
    return forEach(classes, (Class) => {
      const container = createContainer({ injectionMode: InjectionMode.CLASSIC });
      container.register({ transport: asValue('smtp'), sender: asValue('ada'), mailer: asClass(Class) });
      assert.equal([container.resolve('mailer').send(), advice.seen.splice(0)], ['smtp,ada', ['send']]);
    });
  });

  const error = errorOf('failed');
  const options = { max: 2, fetchMethod: async (key) => (key === 'bad' ? Promise.reject(error) : key.length) };
  const fetching = async (cache) => {
    const unhandled = await unhandledDuring(async () => {
      assert.equal(await Promise.all([cache.fetch('good'), cache.fetch('good')]), [4, 4]);
      assert.is(await rejectionOf(cache.fetch('bad')), error);
    });
    assert.equal([unhandled, [...cache.keys()]], [[], ['good']]);
  };

  test("lru-cache's fetch rejects when it is woven", () => {
    const path = join(ROOT, 'node_modules/lru-cache/dist/commonjs/index.js');
    const exports = {};
    runWoven(readFileSync(path, 'utf8'), { exports, require: createRequire(path) });
    return forEach(HARMLESS, (advice, _, { seen, before } = watcher()) =>
      withAdvisors([{ advice }, { advice: { before } }], async () => {
        await fetching(new exports.LRUCache(options));
        assert.ok(seen.includes('#backgroundFetch'));
      }),
    );
  });

  test("lru-cache's fetch rejects by every other way", () =>
    forEach(UNWOVEN, (way) =>
      forEach(HARMLESS, (advice) => {
        class Cache extends LRUCache {
          constructor() {
            super(options);
          }
        }
        return fetching(way(() => Cache, [{ advice }]));
      }),
    ));
});
