import { ProxyFactory, currentProxy } from 'cglib-ts/aop';
import * as assert from 'uvu/assert';
import { Runner, tagging, throwing } from '../../support/advice.js';
import { throwsCode, thrownBy } from '../../support/errors.js';
import { onBothBackends } from '../../support/suites.js';

const exposing = (target) => new ProxyFactory(target).setExposeProxy(true);

onBothBackends('currentProxy', (test) => {
  test('lets a target advise a call to itself', () => {
    const target = { outer: () => currentProxy().inner(), inner: () => 'x' };
    assert.is(exposing(target).addAdvice(tagging('a')).getProxy().outer(), 'a(a(x))');
  });

  test('holds in advice and in accessors', () => {
    const target = {
      get isCurrent() {
        return currentProxy() === proxy;
      },
      run() {},
    };
    const proxy = exposing(target)
      .addAdvice({ invoke: () => currentProxy() })
      .getProxy();
    assert.is(proxy.run(), proxy);
    assert.is(proxy.isCurrent, true);
  });

  test('is the innermost proxy, and is restored when that returns or throws', () => {
    const [outer, inner] = [exposing(new Runner()).getProxy(), exposing(new Runner()).getProxy()];
    const seen = outer.sync(() => [
      inner.sync(currentProxy),
      thrownBy(() => inner.sync(throwing('no'))) && currentProxy(),
    ]);
    assert.is(seen[0], inner);
    assert.is(seen[1], outer);
    throwsCode(currentProxy, 'NO_CURRENT_PROXY');
  });

  test('needs setExposeProxy, which existing proxies follow', () => {
    const factory = new ProxyFactory(new Runner());
    const proxy = factory.getProxy();
    throwsCode(() => proxy.sync(currentProxy), 'NO_CURRENT_PROXY', 'setExposeProxy(true)');
    factory.setExposeProxy(true);
    assert.is(proxy.sync(currentProxy), proxy);
    factory.setExposeProxy(false);
    throwsCode(() => proxy.sync(currentProxy), 'NO_CURRENT_PROXY');
  });
});
