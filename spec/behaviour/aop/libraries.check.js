import { EventEmitter, once } from 'node:events';
import { Readable } from 'node:stream';
import { computed, reactive, toRaw } from '@vue/reactivity';
import { LRUCache } from 'lru-cache';
import { DateTime } from 'luxon';
import PQueue from 'p-queue';
import { ProxyFactory, advise, getTarget, hotSwappableTarget } from 'cglib-ts/aop';
import * as assert from 'uvu/assert';
import { Account, Runner, proxyOf, tagging } from '../../support/advice.js';
import { onBothBackends } from '../../support/suites.js';

const passThrough = { invoke: (call) => call.proceed(), after() {} };

onBothBackends('AOP with Vue', (test) => {
  test('a reactive proxy is advised, keeps private state, and follows its factory', () => {
    const factory = new ProxyFactory(new Account());
    const proxy = factory.getProxy();
    const state = reactive(proxy);
    assert.is(state.itself(), state);
    factory.addAdvice(tagging('a'));
    assert.equal([state.deposit(1), proxy.deposit(1), state.balance], ['a(1)', 'a(2)', 2]);
    assert.is(toRaw(state), proxy);
  });

  test('an invocation that waited in reactive state proceeds to advice with private state', () => {
    const waiting = reactive([]);
    class Counting {
      #calls = 0;
      invoke(call) {
        call.proceed();
        return ++this.#calls;
      }
    }
    const proxy = proxyOf({ run() {} }, { invoke: (call) => waiting.push(call) }, new Counting());
    for (const count of [1, 2, 3]) {
      proxy.run();
      assert.is(waiting.pop().proceed(), count);
    }
  });

  test('a reactive invocation reaches private state, and does not give the target away', () => {
    const proxy = proxyOf(new Account(), { invoke: (call) => reactive(call).proceed() });
    for (const count of [1, 2, 3]) {
      assert.is(proxy.itself(), proxy);
      assert.is(proxy.deposit(1), count);
    }
  });

  test('writes through it are tracked, and reach the target', () => {
    const target = new Account();
    const state = reactive(proxyOf(target));
    const summary = computed(() => `${state.owner} ${state.balance} ${state.note}`);
    assert.is(summary.value, 'Ada 0 undefined');
    for (const [name, value, expected] of [
      ['owner', 'Grace', 'Grace 0 undefined'],
      ['balance', 1, 'Grace 1 undefined'],
      ['note', 'new', 'Grace 1 new'],
    ]) {
      state[name] = value;
      assert.equal([summary.value, target[name]], [expected, value]);
    }
  });

  test('getTarget sees through it', () => {
    const target = new Account();
    const state = reactive(new ProxyFactory().setTargetSource(hotSwappableTarget(target)).getProxy());
    assert.is(state.deposit(1), 1);
    assert.is(getTarget(state), target);
  });

  test('a proxy around a reactive target keeps it reactive', () => {
    const proxy = proxyOf(
      reactive({
        count: 0,
        add() {
          return ++this.count;
        },
      }),
      tagging('a'),
    );
    const double = computed(() => proxy.count * 2);
    assert.equal([double.value, proxy.add(), double.value], [0, 'a(1)', 2]);
  });

  test('a reactive instance of an advised class', () => {
    assert.is(
      reactive(new (advise(Runner, [{ advice: tagging('a') }]))()).sync(() => 1),
      'a(1)',
    );
  });
});

onBothBackends('real targets', (test) => {
  test('an EventEmitter and a stream', async () => {
    const emitter = proxyOf(new EventEmitter(), passThrough);
    const heard = once(emitter, 'ping');
    emitter.emit('ping', 1);
    assert.equal([await heard, emitter.listenerCount('ping')], [[1], 0]);
    assert.equal(await proxyOf(Readable.from(['a', 'b']), passThrough).toArray(), ['a', 'b']);
  });

  test('lru-cache, luxon and p-queue', async () => {
    const cache = proxyOf(new LRUCache({ max: 2 }), passThrough);
    assert.equal([...cache.set('a', 1).set('b', 2).set('c', 3).keys()], ['c', 'b']);
    assert.is(
      proxyOf(DateTime.utc(2020, 2, 28), passThrough)
        .plus({ days: 1 })
        .toISODate(),
      '2020-02-29',
    );
    const queue = proxyOf(new PQueue({ concurrency: 1 }), passThrough);
    assert.equal(await Promise.all([queue.add(() => 1), queue.add(async () => 2)]), [1, 2]);
  });
});
