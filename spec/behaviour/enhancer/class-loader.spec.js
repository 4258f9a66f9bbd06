import { ClassLoader, Enhancer, NoOp, defineInterface, named } from 'cglib-ts';
import * as assert from 'uvu/assert';
import { Echo, Nested } from '../../../fixtures/classes/basics.js';
import { passThrough, recorder } from '../../support/call-recorder.js';
import { thrownBy } from '../../support/errors.js';
import { onBothBackends } from '../../support/suites.js';

const classOf = (enhancer) => enhancer.create().constructor;

onBothBackends('ClassLoader and its cache', (test, { backend, defined, newLoader }) => {
  test('equal plans share a class, whatever the callbacks and the filter', () => {
    const classes = [passThrough, recorder(), { intercept() {} }].map((callback) =>
      classOf(new Enhancer(Nested, [callback, NoOp]).setCallbackFilter((method) => Number(method.name === 'init'))),
    );
    assert.equal([new Set(classes).size, defined.length], [1, 1]);
  });

  test('plans that differ in any way do not', () => {
    class Widget extends Nested {
      handle = () => {};
    }
    const base = () => new Enhancer(Widget, passThrough);
    const enhancers = [
      base(),
      base().setCallback({ invoke() {} }),
      base().setInterceptDuringConstruction(false),
      base().setFields(['handle']),
      base().setInterfaces([defineInterface('Marker', {})]),
      base().setInterfaces([defineInterface('Marker', {})]),
      base().setNamingPolicy(() => 'Other'),
      base().setClassLoader(newLoader()),
      ...['inner', 'outer'].map((name) => new Enhancer(Widget).route(named(name), passThrough)),
    ];
    assert.is(new Set(enhancers.map(classOf)).size, enhancers.length);
  });

  test('two unrelated classes with one name get two classes with one text', () => {
    const twins = [1, 2].map(
      (id) =>
        class Twin {
          id() {
            return id;
          }
        },
    );
    assert.equal(
      twins.map((Twin) => Enhancer.create(Twin, passThrough).id()),
      [1, 2],
    );
    assert.is(defined[0].source, defined[1].source);
  });

  test('constructors that share a prototype are each cached', () => {
    const prototype = { work() {} };
    const classes = [1, 2].map(() => Object.assign(function () {}, { prototype }));
    for (const Class of [...classes, ...classes]) Enhancer.create(Class, passThrough);
    assert.is(defined.length, 2);
  });

  test('a new enhancer sees members that were added or replaced since', () => {
    class Patched {}
    const arity = (obj, method) => method.length;
    Enhancer.create(Patched, arity);
    Patched.prototype.work = (a) => a;
    assert.is(Enhancer.create(Patched, arity).work(), 1);
    Patched.prototype.work = (a, b) => a + b;
    assert.is(Enhancer.create(Patched, arity).work(), 2);
  });

  test('without the cache every instance has a new class, and none is stored', () => {
    const enhancer = new Enhancer(Nested, passThrough).setUseCache(false);
    const classes = [classOf(enhancer), classOf(enhancer), classOf(enhancer.setUseCache(true)), classOf(enhancer)];
    assert.equal([new Set(classes).size, defined.length], [3, 3]);
  });

  test('an enhancer follows the default loader until it is given its own', () => {
    const enhancer = new Enhancer(Nested, passThrough);
    const first = ClassLoader.default;
    const before = classOf(enhancer);
    ClassLoader.default = newLoader();
    assert.is.not(classOf(enhancer), before);
    assert.is(classOf(enhancer.setClassLoader(first)), before);
  });

  test('toSource loads nothing, and gives the text that onDefine hears', () => {
    const enhancer = new Enhancer(Nested, passThrough);
    const source = enhancer.toSource();
    assert.is(defined.length, 0);
    enhancer.create();
    enhancer.createClass();
    assert.equal(
      defined.map((definition) => [definition.source, definition.backend]),
      [[source, backend]],
    );
  });

  test('an error of onDefine passes through, and the next try defines the class', () => {
    const error = new Error('vetoed');
    let heard = 0;
    const enhancer = new Enhancer(Echo, () => 'intercepted').setClassLoader(
      newLoader(() => {
        if (++heard === 1) throw error;
      }),
    );
    assert.is(
      thrownBy(() => enhancer.create()),
      error,
    );
    assert.equal([enhancer.create().echo(), heard], ['intercepted', 2]);
  });

  test('onDefine can ask for the class that is being defined', () => {
    const classes = [];
    let heard = 0;
    const request = () => classes.push(classOf(new Enhancer(Echo, passThrough).setClassLoader(loader)));
    const loader = newLoader(() => ++heard === 1 && request());
    request();
    assert.equal([classes.length, new Set(classes).size], [2, 1]);
  });
});
