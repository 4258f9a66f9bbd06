// Decorators are called by hand here. The specs for Node run what compilers make of them.
import { defineInterface, newProxyInstance } from 'cglib-ts';
import { ProxyFactory, advise, annotatedWith, createAnnotation, getAnnotation } from 'cglib-ts/aop';
import * as assert from 'uvu/assert';
import { proxyOf, watcher } from '../../support/advice.js';
import { onBothBackends } from '../../support/suites.js';

const Marked = createAnnotation('Marked');

/** The value of `Marked` for each member that has it. */
function marksOf(factory) {
  const marks = {};
  const pointcut = (method) => {
    if (annotatedWith(Marked)(method)) marks[method.name] = getAnnotation(method, Marked);
    return false;
  };
  factory.addAdvisor({ pointcut, advice: watcher() }).getProxy();
  return marks;
}

function hierarchy() {
  class Base {
    a() {}
    b() {}
  }
  class Sub extends Base {
    a() {}
    c() {}
  }
  return { Base, Sub };
}

onBothBackends('annotations', (test) => {
  test('the value is {} by default, and may be falsy', () => {
    for (const [given, expected] of [
      [[], {}],
      [[undefined], {}],
      [[0], 0],
      [[false], false],
      [[null], null],
    ]) {
      const { Base } = hierarchy();
      Marked(...given)(Base.prototype, 'a');
      assert.equal(marksOf(new ProxyFactory(new Base())), { a: expected });
    }
  });

  test('a member comes before the one it overrides, and both before their classes', () => {
    const { Base, Sub } = hierarchy();
    Marked('Base')(Base);
    assert.equal(
      [getAnnotation(Sub, Marked), marksOf(new ProxyFactory(new Sub()))],
      ['Base', { a: 'Base', b: 'Base', c: 'Base' }],
    );
    Marked('Sub')(Sub);
    Marked('Base.a')(Base.prototype, 'a');
    assert.equal(marksOf(new ProxyFactory(new Sub())), { a: 'Base.a', b: 'Sub', c: 'Sub' });
    Marked('Sub.a')(Sub.prototype, 'a');
    assert.is(marksOf(new ProxyFactory(new Sub())).a, 'Sub.a');
    assert.equal(marksOf(new ProxyFactory(new Base())), { a: 'Base.a', b: 'Base' });
  });

  test('a static member does not mark its namesake', () => {
    const { Base } = hierarchy();
    Marked()(Base, 'a');
    assert.equal([marksOf(new ProxyFactory(new Base())), getAnnotation(Base, Marked)], [{}, undefined]);
  });

  test('a member with a number for a name', () => {
    class Codes {
      404() {}
    }
    Marked('x')(Codes.prototype, 404);
    assert.equal(marksOf(new ProxyFactory(new Codes())), { 404: 'x' });
  });

  test('a standard decorator without a metadata object marks the function', () => {
    const { Base, Sub } = hierarchy();
    Marked('x')(Base.prototype.a, { kind: 'method', name: 'a' });
    assert.equal(marksOf(new ProxyFactory(new Sub())), { a: 'x' });
  });

  test('they are found on an interface, and through every kind of proxy', () => {
    const { Base } = hierarchy();
    const Api = defineInterface('Api', { a: 'method', b: 'method' });
    Marked('class')(Base.prototype, 'a');
    Marked('interface')(Api.prototype, 'b');
    const narrow = () => new ProxyFactory(new Base()).addInterface(Api);
    assert.equal(marksOf(narrow()), { a: 'class', b: 'interface' });
    assert.equal(marksOf(new ProxyFactory(narrow().getProxy())), { a: 'class', b: 'interface' });
    assert.equal(marksOf(new ProxyFactory(newProxyInstance([Api], () => {}))), { b: 'interface' });
    for (const target of [proxyOf(new Base()), new (advise(Base, [{ advice: watcher() }]))()]) {
      assert.equal(marksOf(new ProxyFactory(target)), { a: 'class' });
    }
  });

  test('an expression goes by name, a matcher by identity', () => {
    const { Base } = hierarchy();
    Marked()(Base.prototype, 'a');
    createAnnotation('Marked')()(Base.prototype, 'b');
    for (const [pointcut, expected] of [
      ['@annotation(Marked)', 'a,b'],
      ['@annotation(M*)', 'a,b'],
      ['@annotation(Mark)', ''],
      [annotatedWith(Marked), 'a'],
    ]) {
      const advice = watcher();
      const instance = new (advise(Base, [{ pointcut, advice }]))();
      instance.a();
      instance.b();
      assert.is(advice.seen.join(), expected);
    }
  });
});
