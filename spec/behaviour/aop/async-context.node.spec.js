import { AsyncLocalStorage } from 'node:async_hooks';
import { ProxyFactory, currentProxy } from 'cglib-ts/aop';
import * as assert from 'uvu/assert';
import { Runner, idle } from '../../support/advice.js';
import { throwsCode } from '../../support/errors.js';
import { onBothBackends } from '../../support/suites.js';

onBothBackends('AOP with AsyncLocalStorage', (test) => {
  test('currentProxy holds across await, for each of two overlapping calls', async () => {
    const factory = new ProxyFactory(new Runner()).setExposeProxy(true).addAdvice({ before: idle });
    const proxies = [factory.getProxy(), factory.getProxy()];
    const calls = proxies.map((proxy) => proxy.async(() => idle().then(currentProxy)));
    throwsCode(currentProxy, 'NO_CURRENT_PROXY');
    assert.equal(
      (await Promise.all(calls)).map((found) => proxies.indexOf(found)),
      [0, 1],
    );
  });

  test("a request scope gives each request its own target, and after-advice runs in the caller's context", async () => {
    const scope = new AsyncLocalStorage();
    const contexts = [];
    const proxy = new ProxyFactory()
      .setTargetSource({ targetClass: Runner, fields: ['user'], getTarget: () => scope.getStore() })
      .addAdvice({ after: () => void contexts.push(scope.getStore().user) })
      .getProxy();
    const request = (user) =>
      scope.run(Object.assign(new Runner(), { user }), () => proxy.async(() => idle().then(() => proxy.user)));
    assert.equal(await Promise.all([request('Ada'), request('Grace')]), ['Ada', 'Grace']);
    assert.equal(contexts, ['Ada', 'Grace']);
  });
});
