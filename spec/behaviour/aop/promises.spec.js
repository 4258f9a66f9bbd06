import { ProxyFactory } from 'cglib-ts/aop';
import * as assert from 'uvu/assert';
import { Account, PROMISING_STYLES, Runner, deferred, idle, proxyOf, throwing, watcher } from '../../support/advice.js';
import { rejectionOf, throwsCode } from '../../support/errors.js';
import { onBothBackends } from '../../support/suites.js';

onBothBackends('advice and promises', (test) => {
  for (const style of PROMISING_STYLES) {
    test(`after-advice waits for the promise of a ${style} method`, async () => {
      const log = [];
      const proxy = proxyOf(new Runner(), {
        after: () => void log.push('after'),
        afterReturning: (value) => void log.push(`returned ${value}`),
        afterThrowing: (error) => void log.push(`threw ${error}`),
      });
      const [good, bad] = [deferred(), deferred()];
      const results = [proxy[style](() => good.promise), rejectionOf(proxy[style](() => bad.promise))];
      await idle();
      assert.equal(log, []);
      bad.reject('b');
      assert.is(await results[1], 'b');
      good.resolve('a');
      assert.is(await results[0], 'a');
      assert.equal(log, ['threw b', 'after', 'returned a', 'after']);
    });

    for (const [kind, fails] of [
      ['after', false],
      ['after', true],
      ['afterReturning', false],
      ['afterThrowing', true],
    ]) {
      const action = fails ? throwing('outcome') : () => 'outcome';

      test(`a promise from ${kind} holds up a ${style} method that ${fails ? 'fails' : 'succeeds'}`, async () => {
        const gate = deferred();
        const log = [];
        const call = proxyOf(new Runner(), { [kind]: () => gate.promise })[style](action);
        const done = (fails ? rejectionOf(call) : call).then((outcome) => log.push(outcome));
        await idle();
        assert.equal(log, []);
        gate.resolve('ignored');
        await done;
        assert.equal(log, ['outcome']);
      });

      test(`a rejection from ${kind} reaches the caller of a ${style} method that ${fails ? 'fails' : 'succeeds'}`, async () => {
        const proxy = proxyOf(new Runner(), { [kind]: () => Promise.reject('from advice') });
        assert.is(await rejectionOf(proxy[style](action)), 'from advice');
      });
    }

    test(`overlapping calls of a ${style} method keep their arguments and their place`, async () => {
      const gates = { a: deferred(), b: deferred() };
      const log = [];
      const waiting = (layer) => ({
        async invoke(call) {
          await gates[call.args[1]].promise;
          log.push(layer + call.args[1]);
          return call.proceed();
        },
      });
      const proxy = proxyOf(new Runner(), waiting(1), waiting(2));
      const [a, b] = [proxy[style](() => 'A', 'a'), proxy[style](() => 'B', 'b')];
      gates.b.resolve();
      assert.is(await b, 'B');
      gates.a.resolve();
      assert.is(await a, 'A');
      assert.equal(log, ['1b', '2b', '1a', '2a']);
    });
  }

  test('a synchronous method stays synchronous under async after-advice', () => {
    assert.is(proxyOf(new Account(), { async after() {}, async afterReturning() {} }).deposit(1), 1);
  });

  test('an async method waits for a promise or a thenable from before advice', async () => {
    for (const wrap of [(promise) => promise, (promise) => ({ then: promise.then.bind(promise) })]) {
      const gate = deferred();
      let runs = 0;
      const call = proxyOf(new Runner(), { before: () => wrap(gate.promise) }).async(() => ++runs);
      await idle();
      assert.is(runs, 0);
      gate.resolve();
      assert.is(await call, 1);
      const denied = proxyOf(new Runner(), { before: () => wrap(Promise.reject('denied')) });
      assert.is(await rejectionOf(denied.async(() => ++runs)), 'denied');
      assert.is(runs, 1);
    }
  });

  test('any other member refuses a promise from before advice, and does not run', () => {
    let runs = 0;
    class Members extends Runner {
      async *stream() {}
      get value() {
        return ++runs;
      }
    }
    const proxy = new ProxyFactory(new Members())
      .addAdvisor({ pointcut: () => true, advice: { async before() {} } })
      .getProxy();
    for (const name of ['sync', 'promising', 'stream']) {
      throwsCode(() => proxy[name](() => ++runs), 'ASYNC_ADVICE', `.${name}`, 'around advice');
    }
    throwsCode(() => proxy.value, 'ASYNC_ADVICE', 'Members.value');
    assert.is(runs, 0);
  });

  test('an async method turns what its advice throws or answers into a promise', async () => {
    const fails = throwing('no');
    for (const advisor of [
      { advice: { before: fails } },
      { advice: { invoke: fails } },
      { advice: watcher(), when: fails },
    ]) {
      assert.is(await rejectionOf(new ProxyFactory(new Runner()).addAdvisor(advisor).getProxy().async()), 'no');
    }
    const cached = proxyOf(new Runner(), { invoke: () => 'cached' }).async();
    assert.instance(cached, Promise);
    assert.is(await cached, 'cached');
  });

  test('an async method adopts a thenable from around advice, so that outer advice waits for it', async () => {
    class Special extends Promise {}
    for (const make of [() => ({ then: (_resolve, reject) => reject('late') }), () => Special.reject('late')]) {
      const heard = [];
      const outer = {
        afterReturning: () => void heard.push('returned'),
        afterThrowing: (error) => void heard.push(error),
      };
      assert.is(await rejectionOf(proxyOf(new Runner(), outer, { invoke: make }).async()), 'late');
      assert.equal(heard, ['late']);
    }
  });

  test('helpers on a promise survive, and stay live', async () => {
    const request = deferred();
    const tag = Symbol('tag');
    Object.assign(request.promise, { abort: () => request.reject('aborted'), progress: 0, [tag]: 1 });
    Object.defineProperty(request.promise, 'hidden', { value: 2 });
    const result = proxyOf(new Runner(), { after() {} }, { afterThrowing() {} }).sync(() => request.promise);
    request.promise.progress = 50;
    assert.equal([result.progress, result[tag], result.hidden], [50, 1, 2]);
    assert.equal(Object.keys(result), ['abort', 'progress']);
    result.progress = 60;
    assert.is(request.promise.progress, 60);
    result.abort();
    assert.is(await rejectionOf(result), 'aborted');
  });

  test("a promise's own catch does not lead past the advice", async () => {
    const promise = Promise.reject('original');
    promise.catch = Promise.prototype.catch.bind(promise);
    const result = proxyOf(new Runner(), { afterThrowing: throwing('translated') }).sync(() => promise);
    assert.is(await result.catch((error) => error), 'translated');
  });

  test('a thenable that starts work is returned untouched', async () => {
    let starts = 0;
    const then = () => void starts++;
    class Query {}
    class LazyPromise extends Promise {}
    Query.prototype.then = LazyPromise.prototype.then = then;
    for (const value of [
      new Query(),
      new LazyPromise(() => {}),
      { then },
      Object.assign(Object.create(null), { then }),
      Object.assign(() => {}, { then }),
      Object.assign(Promise.resolve(), { then }),
      Object.create({ then, [Symbol.toStringTag]: 'Promise' }),
    ]) {
      const heard = [];
      assert.is(
        proxyOf(new Runner(), { afterReturning: (given) => void heard.push(given) }).sync(() => value),
        value,
      );
      assert.is(heard[0], value);
    }
    await idle();
    assert.is(starts, 0);
  });

  test('an object that only inherits from Promise.prototype by way of a proxy is a value', async () => {
    const inner = proxyOf(Promise.resolve(1));
    assert.is(
      proxyOf(new Runner(), { after() {} }).sync(() => inner),
      inner,
    );
    assert.is(await inner, 1);
  });

  test('a promise that a getter or a field holds stays the same object', () => {
    const ready = Promise.resolve();
    class Connection {
      opened = ready;
      get ready() {
        return ready;
      }
    }
    const proxy = proxyOf(new Connection(), { after() {} });
    assert.is(proxy.ready, ready);
    assert.is(proxy.opened, ready);
  });
});
