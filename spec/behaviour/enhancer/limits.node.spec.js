// FULL_SIZE=1 tries the largest class and the longest list of interfaces that are allowed.
import { ClassLoader, Enhancer, NoOp, defineInterface, getProxyClass, mixin, named, newProxyInstance } from 'cglib-ts';
import * as assert from 'uvu/assert';
import { Echo, classWithMethods } from '../../../fixtures/classes/basics.js';
import { recorder } from '../../support/call-recorder.js';
import { throwsCode } from '../../support/errors.js';
import { describe } from '../../support/suites.js';

const LIMIT = 65_535;
const SIZE = process.env.FULL_SIZE === '1' ? LIMIT : 1500;

const methodNames = (prefix, length) =>
  Object.fromEntries(Array.from({ length }, (_, index) => [prefix + index, 'method']));

describe('the limits of 65,535', (test) => {
  test('one member more is refused before the filter is asked', () => {
    const Wide = classWithMethods(LIMIT + 1);
    const enhancer = new Enhancer(Wide, NoOp).setCallbackFilter(() => assert.unreachable('the filter was asked'));
    throwsCode(() => enhancer.create(), 'TOO_MANY_MEMBERS', 'Wide', '65535');
    throwsCode(() => getProxyClass([Wide]), 'TOO_MANY_MEMBERS');
    throwsCode(() => defineInterface('Huge', methodNames('m', LIMIT + 1)), 'TOO_MANY_MEMBERS', 'Huge');
  });

  test('the limit itself is allowed, and counts what interfaces and delegates add', () => {
    const Wide = classWithMethods(LIMIT);
    const enhancer = new Enhancer(Wide).route(named(`m${LIMIT - 1}`), () => 'last');
    assert.is(enhancer.create()[`m${LIMIT - 1}`](), 'last');
    throwsCode(() => enhancer.setInterfaces([Echo]).create(), 'TOO_MANY_MEMBERS');
    throwsCode(() => mixin([new Wide(), new Echo()]), 'TOO_MANY_MEMBERS');
  });

  test('one interface more is refused', () => {
    const interfaces = Array.from({ length: LIMIT + 1 }, () => class {});
    throwsCode(() => getProxyClass(interfaces), 'TOO_MANY_INTERFACES', '65536');
    throwsCode(() => new Enhancer().setInterfaces(interfaces), 'TOO_MANY_INTERFACES');
    throwsCode(() => defineInterface('Child', {}, interfaces), 'TOO_MANY_INTERFACES');
  });

  for (const codegen of [true, false]) {
    test(`${SIZE} methods are all intercepted, with codegen: ${codegen}`, () => {
      const seen = recorder();
      const wide = new Enhancer(classWithMethods(SIZE), seen).setClassLoader(new ClassLoader({ codegen })).create();
      for (let index = 0; index < SIZE; index++) assert.is(wide[`m${index}`](), index);
      assert.is(seen.calls.length, SIZE);
    });

    test(`${SIZE} interfaces make one proxy, with codegen: ${codegen}`, () => {
      const interfaces = Array.from({ length: SIZE }, (_, index) =>
        defineInterface(`I${index}`, { [`m${index}`]: 'method' }),
      );
      const proxy = newProxyInstance(interfaces, (_, method) => method.declaringClass, new ClassLoader({ codegen }));
      assert.ok(interfaces.every((type, index) => proxy instanceof type && proxy[`m${index}`]() === type));
    });
  }
});
