// Results of real libraries that `observe` could disturb, and what it does to time and stack traces.
import { effect, reactive } from '@vue/reactivity';
import { advise } from 'cglib-ts/aop';
import Fastify from 'fastify';
import { autorun, getDependencyTree, observable } from 'mobx';
import * as assert from 'uvu/assert';
import { idle } from '../../support/advice.js';
import { rejectionOf } from '../../support/errors.js';
import { observer } from '../../support/every-way.js';
import { defineWorker, gives } from '../../support/observing/worker.js';
import { describe } from '../../support/suites.js';

const workerWith = (advice) => new (advise(defineWorker(), [{ advice }]))();
const observed = () => workerWith(observer({ callback: true, context: true, stream: true }));

describe('observe and reactive objects', (test) => {
  test('a MobX reaction gains no dependency', () => {
    const worker = observed();
    const shapes = [{ id: 1 }, { if: 'a', then: 'b', next: 'c' }, [1], new Map([[1, 2]]), new Set([1])];
    for (const value of shapes.map((shape) => observable(shape))) {
      const stop = autorun(() => void worker.give(value));
      assert.is(getDependencyTree(stop).dependencies, undefined);
      stop();
    }
  });

  test('nor does a Vue effect', () => {
    const worker = observed();
    const state = reactive({});
    let runs = 0;
    effect(() => void (runs++, worker.give(state)));
    Object.assign(state, { then: 1, next: 1, pipe: 1, [Symbol.iterator]: 1 });
    assert.is(runs, 1);
  });
});

describe('observe and fastify', (test) => {
  test('the instance stops being a thenable once it has booted', async () => {
    const advice = observer();
    const worker = workerWith(advice);
    const app = Fastify().get('/', () => 'hello');
    try {
      assert.type(worker.give(app).then, 'function');
      assert.ok((await app.ready()) === app);
      assert.is(worker.give(app).then, undefined);
      assert.is((await app.inject('/')).body, 'hello');
      assert.ok(advice.ends.length === 2 && advice.ends.every(({ value }) => value === app));
    } finally {
      await app.close();
    }
  });

  test('the instance can be awaited while it loads a plugin', async () => {
    const app = Fastify();
    const loaded = [];
    try {
      assert.ok((await observed().give(app.register(async () => void loaded.push('plugin')))) === app);
      assert.equal(loaded, ['plugin']);
    } finally {
      await app.close();
    }
  });
});

describe('the limits of observe', (test) => {
  test('a stack trace keeps its async callers under an async method, and loses them under a plain one', async () => {
    const failsLater = {
      async action() {
        await idle();
        throw new Error('failed');
      },
    };
    const worker = observed();
    async function theCaller(style) {
      await worker[style](failsLater);
    }
    assert.match((await rejectionOf(theCaller('later'))).stack, 'theCaller');
    assert.not.match((await rejectionOf(theCaller('run'))).stack, 'theCaller');
  });

  test('an async method settles one microtask later for each observer', async () => {
    const ticksOf = async (worker) => {
      let ticks = 0;
      let hasSettled = false;
      worker.later(gives(1)).then(() => (hasSettled = true));
      for (; !hasSettled; ticks++) await null;
      return ticks;
    };
    assert.is(await ticksOf(observed()), (await ticksOf(new (defineWorker())())) + 1);
  });
});
