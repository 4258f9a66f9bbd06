import { Enhancer, Factory, defineInterface, getInvocationHandler, newProxyInstance } from 'cglib-ts';
import { ProxyFactory, advise, getTarget } from 'cglib-ts/aop';
import * as assert from 'uvu/assert';
import { throwsCode } from '../../support/errors.js';
import { onBothBackends } from '../../support/suites.js';

class Lamp {
  light() {
    return 'on';
  }
}

onBothBackends('misuse that would otherwise be obscure', (test) => {
  test('proceed() taken off its invocation', () => {
    const proxy = new ProxyFactory(new Lamp()).addAdvice({ invoke: ({ proceed }) => proceed() }).getProxy();
    throwsCode(() => proxy.light(), 'INVALID_ADVICE', 'invocation.proceed()');
  });

  test("a proxy around an enhanced target does not pass for the owner of the target's callbacks", () => {
    const proxy = new ProxyFactory(Enhancer.create(Lamp, () => 'dim')).getProxy();
    throwsCode(() => Factory.of(proxy), 'NOT_ENHANCED');
    Factory.of(getTarget(proxy)).setCallback(0, () => 'bright');
    assert.is(proxy.light(), 'bright');
  });

  test('nor for the owner of its handler', () => {
    const handler = () => 'dim';
    const proxy = new ProxyFactory(
      newProxyInstance([defineInterface('Light', { light: 'method' })], handler),
    ).getProxy();
    throwsCode(() => getInvocationHandler(proxy), 'NOT_A_PROXY');
    assert.is(getInvocationHandler(getTarget(proxy)), handler);
  });

  test('an advised subclass of an enhanced class does own its callbacks', () => {
    const lamp = new (advise(new Enhancer(Lamp, () => 'dim').createClass(), [{ advice: { before() {} } }]))();
    Factory.of(lamp).setCallback(0, () => 'bright');
    assert.is(lamp.light(), 'bright');
  });
});
