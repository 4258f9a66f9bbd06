import { Enhancer } from 'cglib-ts';
import * as assert from 'uvu/assert';
import { EveryKind, Nested } from '../../../fixtures/classes/basics.js';
import { passThrough, recorder } from '../../support/call-recorder.js';
import { thrownBy } from '../../support/errors.js';
import { onBothBackends } from '../../support/suites.js';

function keysIn(object) {
  const keys = [];
  for (const key in object) keys.push(key);
  return keys;
}

onBothBackends('an enhanced object shows nothing of the library', (test) => {
  test('keys, spread, for...in, JSON and structuredClone', () => {
    class Point extends Nested {
      x = 1;
    }
    const enhancer = new Enhancer(Point, passThrough);
    for (const point of [enhancer.create(), new (enhancer.createClass())()]) {
      for (const keys of [Object.getOwnPropertyNames(point), Reflect.ownKeys({ ...point }), keysIn(point)]) {
        assert.equal(keys, ['x']);
      }
      assert.is(JSON.stringify(point), '{"x":1}');
      assert.equal(structuredClone(point), { x: 1 });
    }
  });

  test('members stay as enumerable and as writable as they were', () => {
    function Legacy() {}
    Legacy.prototype = { listed() {} };
    Object.defineProperty(Legacy.prototype, 'fixed', { value: Object.freeze(function () {}) });
    const seen = recorder();
    const legacy = Enhancer.create(Legacy, seen);
    legacy.listed();
    legacy.fixed();
    assert.equal([keysIn(legacy), seen.calls], [['listed'], ['listed', 'fixed']]);
    assert.equal([Reflect.set(legacy, 'fixed', 1), Reflect.set(legacy, 'listed', 1)], [false, true]);
  });

  test('an override has the name, length and properties of its original', () => {
    const role = Symbol('role');
    class Service {
      async load(id, options) {
        return [id, options];
      }
    }
    Object.assign(Service.prototype.load, { path: '/items', [role]: 'admin' });
    const { load } = Enhancer.create(Service, passThrough);
    Service.prototype.load.addedLater = true;
    assert.is.not(load, Service.prototype.load);
    assert.equal(
      [load.name, load.length, { ...load }, load.addedLater],
      ['load', 2, { path: '/items', [role]: 'admin' }, true],
    );
    assert.is(load.constructor.name, 'AsyncFunction');
    assert.instance(
      thrownBy(() => new load()),
      TypeError,
    );
  });

  test('accessors and symbol-keyed methods keep their names', () => {
    const namesOn = (prototype) => {
      const { get, set } = Object.getOwnPropertyDescriptor(prototype, 'size');
      return [get.name, set.name, set.length, prototype[Symbol.iterator].name];
    };
    assert.equal(namesOn(new Enhancer(EveryKind, passThrough).createClass().prototype), namesOn(EveryKind.prototype));
  });

  test('a constructor function that is kept on the prototype still works with new', () => {
    function Item(id) {
      if (!new.target) return 'called';
      this.id = id;
      this.madeAs = new.target;
    }
    function item() {}
    item.prototype.describe = () => 'an item';
    class Registry {}
    Object.assign(Registry.prototype, { Item, item });
    const seen = recorder();
    const registry = Enhancer.create(Registry, seen);
    class Special extends registry.Item {}
    const made = new registry.Item(4);
    assert.ok(made instanceof Item && made instanceof registry.Item);
    assert.equal(
      [made.id, made.madeAs, new Special().madeAs, new registry.item().describe()],
      [4, Item, Special, 'an item'],
    );
    assert.equal([registry.Item(), seen.calls], ['called', ['Item']]);
  });

  test('an instance behind an ES Proxy is still intercepted', () => {
    const deep = (object) =>
      new Proxy(object, {
        get(target, key, receiver) {
          const value = Reflect.get(target, key, receiver);
          return typeof value === 'object' && value !== null ? deep(value) : value;
        },
      });
    for (const wrap of [(object) => new Proxy(object, {}), deep]) {
      const seen = recorder();
      const enhancer = new Enhancer(Nested, seen).setInterceptDuringConstruction(false);
      for (const nested of [enhancer.create(), new (enhancer.createClass())()]) wrap(nested).outer();
      assert.equal(seen.calls, ['outer', 'inner', 'outer', 'inner']);
    }
  });

  test('the superclass is not changed, and may be frozen', () => {
    class Locked {
      work() {
        return 'done';
      }
    }
    for (const part of [Locked, Locked.prototype, Locked.prototype.work]) Object.freeze(part);
    const seen = recorder();
    assert.equal([Enhancer.create(Locked, seen).work(), new Locked().work(), seen.calls], ['done', 'done', ['work']]);
  });
});
