import { Enhancer, NoOp, defineInterface, newProxyInstance } from 'cglib-ts';
import * as assert from 'uvu/assert';
import { AWKWARD_NAMES } from '../../../fixtures/classes/awkward-names.js';
import { labelOf, passThrough } from '../../support/call-recorder.js';
import { throwsCode } from '../../support/errors.js';
import { onBothBackends } from '../../support/suites.js';

onBothBackends('defineInterface', (test) => {
  test('each kind declares its own members, all abstract', () => {
    const key = Symbol('key');
    const Shape = defineInterface('Shape', {
      draw: 'method',
      area: 'getter',
      scale: 'setter',
      colour: 'property',
      [key]: 'method',
    });
    const offered = [];
    new Enhancer(Shape).route((method) => void offered.push(method), NoOp).create();
    assert.is(Shape.name, 'Shape');
    assert.equal(offered.map(labelOf), ['draw', 'get area', 'set scale', 'get colour', 'set colour', 'Symbol(key)']);
    assert.ok(offered.every((method) => method.isAbstract && method.declaringClass === Shape));
  });

  test('instanceof follows parents, and only declared ones', () => {
    const Root = defineInterface('Root', { close: 'method' });
    const [Left, Right] = ['Left', 'Right'].map((name) => defineInterface(name, {}, [Root]));
    const Both = defineInterface('Both', {}, [Left, Right]);
    const fits = (value) => [Root, Left, Right, Both].map((type) => value instanceof type);
    const both = newProxyInstance([Both], (proxy, method) => method.declaringClass);
    assert.equal(fits(both), [true, true, true, true]);
    assert.is(both.close(), Root);
    assert.equal(fits(newProxyInstance([Left], () => {})), [true, true, false, false]);
    for (const value of [{ close() {} }, Object.create(null), null, undefined, 1]) {
      assert.equal(fits(value), [false, false, false, false]);
    }
  });

  test('a class can extend an interface', () => {
    const Store = defineInterface('Store', { read: 'method', write: 'method' });
    class ReadOnly extends Store {
      read() {
        return 'read';
      }
    }
    const store = Enhancer.create(ReadOnly, passThrough);
    assert.equal([store instanceof Store, store.read()], [true, 'read']);
    assert.not(newProxyInstance([Store], () => {}) instanceof ReadOnly);
    for (const each of [store, new ReadOnly()]) throwsCode(() => each.write(), 'ABSTRACT_METHOD', 'Store.write');
  });

  test('interfaces and members can have any name', () => {
    for (const name of AWKWARD_NAMES) {
      const type = defineInterface(name, { [name]: 'method' });
      assert.equal([type.name, newProxyInstance([type], (proxy, method) => method.name)[name]()], [name, name]);
    }
  });

  test('bad input is refused at once', () => {
    const Sized = defineInterface('Sized', { size: 'getter' });
    const cases = [
      [[undefined, {}], 'name'],
      [['Bad'], 'member list of Bad'],
      [['Bad', { find: 'function' }], 'Bad.find'],
      [['Bad', ['find']], 'Bad.0'],
      [['Bad', { constructor: 'method' }], 'Bad.constructor'],
      [['Bad', {}, Sized], 'an array'],
      [['Bad', {}, [{}]], 'An interface'],
      [['Bad', {}, [Sized, Sized]], 'twice'],
      [['Bad', { size: 'method' }, [Sized]], 'Sized.size'],
    ];
    for (const [args, mention] of cases) throwsCode(() => defineInterface(...args), 'INVALID_INTERFACE', mention);
  });
});
