// A program can hold the ES module build beside the CommonJS one. What either declares, the other must understand.
import { createRequire } from 'node:module';
import * as core from 'cglib-ts';
import * as aop from 'cglib-ts/aop';
import * as assert from 'uvu/assert';
import { runNode } from '../../support/processes.js';
import { describe } from '../../support/suites.js';
import { waysOf } from '../../support/ways.js';

const require = createRequire(import.meta.url);
const imported = { ...core, ...aop };
const required = { ...require('../../../dist/cjs/index.js'), ...require('../../../dist/cjs/aop/index.js') };

const ordersClass = () =>
  class Orders {
    find() {
      return 'find';
    }
    save() {
      return 'save';
    }
  };
const shouting = { invoke: (call) => call.proceed().toUpperCase() };

for (const [title, one, other] of [
  ['declared by the ES module, applied by CommonJS', imported, required],
  ['declared by CommonJS, applied by the ES module', required, imported],
]) {
  describe(title, (test) => {
    test.before(() => assert.is.not(one.advise, other.advise));

    for (const way of ['advise', 'ProxyFactory', 'instrument on the class']) {
      const apply = (copy, Class, advisors) => waysOf(copy)[way](() => Class, advisors);

      test(`annotations, through ${way}`, () => {
        const Role = one.createAnnotation('Role');
        for (const pointcut of [one.annotatedWith(Role), other.annotatedWith(Role), '@annotation(Role)']) {
          const Orders = ordersClass();
          Role('clerk')(Orders.prototype, 'save');
          Role('id')(Orders.prototype, 'save', 0);
          const read = (copy, method) =>
            ['getAnnotation', 'getAnnotations', 'getParameterAnnotations'].map((get) => copy[get](method, Role));
          const invoke = ({ method }) => [read(one, method), read(other, method)];
          const orders = apply(other, Orders, [{ pointcut, advice: { invoke } }]);
          assert.equal([orders.find(), ...orders.save()], ['find', ...Array(2).fill(['clerk', ['clerk'], ['id']])]);
        }
        const Whole = ordersClass();
        Role('class')(Whole);
        assert.is(apply(other, Whole, [{ pointcut: '@annotation(Role)', advice: shouting }]).find(), 'FIND');
      });

      test(`advisorFor, through ${way}`, () => {
        const Orders = ordersClass();
        const advisor = one.advisorFor(Orders, 'save', shouting);
        const orders = apply(other, Orders, [advisor]);
        assert.equal([orders.find(), orders.save(), one.unmatchedAdvisors([advisor])], ['find', 'SAVE', []]);
      });

      test(`an aspect, through ${way}`, () => {
        class Loud {
          shout(call) {
            return shouting.invoke(call);
          }
        }
        one.Around(one.named('save'))(Loud.prototype, 'shout');
        const aspect = new Loud();
        const orders = apply(other, ordersClass(), other.advisorsOf(aspect));
        assert.equal([orders.find(), orders.save()], ['find', 'SAVE']);
        assert.is(one.advisorsOf(aspect)[0], other.advisorsOf(aspect)[0]);
      });
    }

    test("a combination that tests each call's target", () => {
      const Orders = ordersClass();
      class Urgent extends Orders {}
      const pointcut = other.and(one.or(one.advisorFor(Urgent, 'save', shouting).pointcut), one.not(other.isAsync));
      other.instrument(Orders.prototype, [{ pointcut, advice: shouting }]);
      assert.equal([new Orders().save(), new Urgent().save()], ['save', 'SAVE']);
      assert.is(String(pointcut), "and(or(advisorFor(Urgent, 'save')), not(isAsync))");
    });

    test('a required mark on a class, under one advisor in two layers', () => {
      const Admin = one.createAnnotation('Admin', { required: true });
      class Urgent extends ordersClass() {}
      Admin()(Urgent);
      const advisor = { pointcut: other.annotatedWith(Admin), advice: { invoke: (call) => `(${call.proceed()})` } };
      const inner = new (other.advise(Urgent, [advisor]))();
      assert.is(one.autoProxy([advisor])(inner).save(), '(save)');
      assert.throws(() => new Urgent().save(), /no advisor for @Admin/);
    });

    test('layers from both run as one sorted list, and a repeated advisor once', () => {
      const wrapping = (name, order) => ({ order, advice: { invoke: (call) => `${name}(${call.proceed()})` } });
      const [outer, shared, inner] = [wrapping('outer', 1), wrapping('shared', 2), wrapping('inner', 3)];
      const Orders = ordersClass();
      const remove = one.instrument(Orders, [outer, shared]);
      const orders = new (other.advise(Orders, [shared, inner]))();
      assert.is(orders.save(), 'outer(shared(inner(save)))');
      remove();
      assert.is(orders.save(), 'shared(inner(save))');
    });

    test('an advisor runs once through a bound copy', () => {
      const advisor = { advice: { invoke: (call) => `(${call.proceed()})` } };
      const Orders = ordersClass();
      one.instrument(Orders, [advisor]);
      const orders = new Orders();
      orders.save = orders.save.bind(orders);
      other.instrument(orders, [advisor]);
      assert.is(orders.save(), '(save)');
    });

    test('a required mark on a method is served from a lower layer, and only while that is there', () => {
      const Admin = one.createAnnotation('Admin', { required: true });
      const Orders = ordersClass();
      const descriptor = Object.getOwnPropertyDescriptor(Orders.prototype, 'save');
      Object.defineProperty(Orders.prototype, 'save', Admin()(Orders.prototype, 'save', descriptor) ?? descriptor);
      const check = { pointcut: other.annotatedWith(Admin), advice: { invoke: (call) => `(${call.proceed()})` } };
      const remove = other.instrument(Orders, [check]);
      const orders = new (one.advise(Orders, [{ advice: shouting }]))();
      assert.equal([orders.save(), orders.save()], ['(SAVE)', '(SAVE)']);
      remove();
      assert.throws(() => orders.save(), /no advisor for @Admin/);
    });

    test('an interface in a pointcut', () => {
      const Saving = one.defineInterface('Saving', { save: 'method' });
      const enhancer = new one.Enhancer().setSuperclass(ordersClass()).setInterfaces([Saving]);
      const orders = enhancer.setCallback(one.NoOp).create();
      const proxy = new other.ProxyFactory(orders).addAdvisor(other.advisorFor(Saving, 'save', shouting)).getProxy();
      assert.equal([proxy.find(), proxy.save()], ['find', 'SAVE']);
    });
  });
}

describe('the state that copies share', (test) => {
  const output = (prelude) =>
    runNode([
      '--input-type=module',
      '-e',
      `${prelude}
      const keys = Object.keys(globalThis).length;
      const { createAnnotation, getAnnotation } = await import('cglib-ts/aop');
      const Role = createAnnotation('Role');
      class Orders {}
      Role('clerk')(Orders);
      console.log(getAnnotation(Orders, Role) + ' ' + (Object.keys({ ...globalThis }).length - keys));`,
    ]).stdout;

  test('adds no global that can be listed', () => assert.is(output(''), 'clerk 0\n'));
  test('is not needed under a frozen globalThis', () =>
    assert.is(output('({ ...globalThis }); Object.freeze(globalThis);'), 'clerk 0\n'));
});
