import 'reflect-metadata';
import { effect, reactive, readonly, toRaw } from '@vue/reactivity';
import { inspect } from 'node:util';
import { Enhancer, Factory } from 'cglib-ts';
import * as assert from 'uvu/assert';
import { passThrough, recorder } from '../../support/call-recorder.js';
import { onBothBackends } from '../../support/suites.js';

class Counter {
  count = 0;
  get double() {
    return this.count * 2;
  }
  add() {
    this.count++;
  }
}

onBothBackends('frameworks and tools', (test, { backend }) => {
  test('Vue tracks an enhanced instance, and its calls are intercepted', () => {
    for (const make of [(enhancer) => enhancer.create(), (enhancer) => new (enhancer.createClass())()]) {
      const seen = recorder();
      const counter = reactive(make(new Enhancer(Counter, seen)));
      const shown = [];
      effect(() => shown.push(readonly(counter).double));
      counter.add();
      assert.equal(
        [shown, seen.calls],
        [
          [0, 2],
          ['get double', 'add', 'get double'],
        ],
      );
    }
  });

  test('Factory works through Vue, which does not wrap the callbacks', () => {
    const counter = reactive(Enhancer.create(Counter, passThrough));
    const callback = {
      intercept() {
        return this;
      },
    };
    Factory.of(counter).setCallback(0, callback);
    for (const found of [counter.add(), toRaw(counter).add(), Factory.of(counter).getCallback(0)])
      assert.is(found, callback);
  });

  test('metadata shows on the class and its overrides, and not on stubs', () => {
    class Controller {
      remove() {}
    }
    Reflect.defineMetadata('path', '/items', Controller);
    Reflect.defineMetadata('design:returntype', String, Controller.prototype, 'remove');
    Reflect.defineMetadata('roles', 'admin', Controller.prototype.remove);
    const Inner = new Enhancer(Controller, passThrough).createClass();
    for (const Enhanced of [Inner, new Enhancer(Inner, passThrough).createClass()]) {
      const { prototype } = Enhanced;
      assert.is(Reflect.getMetadata('path', Enhanced), '/items');
      assert.is(Reflect.getMetadata('design:returntype', prototype, 'remove'), String);
      assert.is(Reflect.getOwnMetadata('roles', prototype.remove), 'admin');
      assert.equal(
        Object.getOwnPropertyNames(prototype).filter((name) => Reflect.hasMetadata('roles', prototype[name])),
        ['remove'],
      );
    }
    Reflect.defineMetadata('late', true, Controller.prototype.remove);
    assert.is(Reflect.getMetadata('late', Inner.prototype.remove), true);
  });

  test('console.log shows what it shows for the plain class', () => {
    for (const [Class, ...args] of [[Counter], [Map, [[1, 2]]], [Array, 1, 2], [Date, 0], [Uint8Array, 2]]) {
      const enhancer = new Enhancer(Class, passThrough);
      for (const instance of [enhancer.create(...args), new (enhancer.createClass())(...args)]) {
        assert.is(inspect(instance), inspect(new Class(...args)));
      }
    }
  });

  if (backend === 'codegen') {
    test('a stack frame shows the declared name', () => {
      const stack = Enhancer.create(Counter, () => new Error().stack).add();
      assert.match(stack, /cglib-ts\/Counter\$\$EnhancerByCGLIB\$\$[0-9a-f]{8}\.js:\d+/);
    });
  }
});
