import { Enhancer, Factory, dispatcher, fixedValue } from 'cglib-ts';
import * as assert from 'uvu/assert';
import { Echo, EveryKind, Nested } from '../../../fixtures/classes/basics.js';
import { passThrough, recorder } from '../../support/call-recorder.js';
import { thrownBy, throwsCode } from '../../support/errors.js';
import { onBothBackends } from '../../support/suites.js';

onBothBackends('interception, as cglib does it', (test, { backend }) => {
  test('invokeSuper sees calls from the constructor and calls on this', () => {
    const seen = recorder();
    assert.is(Enhancer.create(Nested, seen).outer(), 'outer(inner)');
    assert.equal(seen.calls, ['init', 'outer', 'inner']);
  });

  test('interception during construction can be turned off', () => {
    const seen = recorder();
    const enhancer = new Enhancer(Nested, seen).setInterceptDuringConstruction(false);
    enhancer.create().outer();
    new (enhancer.createClass())().outer();
    assert.equal(seen.calls, ['outer', 'inner', 'outer', 'inner']);
  });

  test('invoke on a target does not see the calls that the target makes', () => {
    const target = new Nested();
    const calls = [];
    const forward = (obj, method, args, proxy) => (calls.push(method.name), proxy.invoke(target, args));
    assert.is(Enhancer.create(Nested, forward).outer(), 'outer(inner)');
    assert.equal(calls, ['init', 'outer']);
  });

  test('new on the class of a created instance runs the originals', () => {
    const seen = recorder();
    const { constructor } = Enhancer.create(Nested, seen);
    assert.is(new constructor().outer(), 'outer(inner)');
    assert.equal(seen.calls, ['init']);
  });

  test('an interceptor can change the arguments and the result', () => {
    const echo = Enhancer.create(Echo, (obj, method, args, proxy) => {
      args.push('added');
      return ['result', ...proxy.invokeSuper(obj, args)];
    });
    assert.equal(echo.echo(1), ['result', 1, 'added']);
  });

  test('whatever an original or a callback throws reaches the caller unchanged', () => {
    for (const error of [new RangeError('no'), 'text', undefined]) {
      const fail = () => {
        throw error;
      };
      class Failing {
        work() {
          fail();
        }
      }
      for (const callback of [passThrough, fail, { invoke: fail }, fixedValue(fail), dispatcher(fail)]) {
        assert.is(
          thrownBy(() => Enhancer.create(Failing, callback).work()),
          error,
        );
      }
    }
  });

  test('every number of arguments arrives as it was given', () => {
    const target = new Echo();
    const callbacks = [
      passThrough,
      (obj, method, args, proxy) => proxy.invoke(target, args),
      { invoke: (proxy, method, args) => method.invoke(target, args) },
      dispatcher(() => target),
    ];
    for (const callback of callbacks) {
      const echo = Enhancer.create(Echo, callback);
      for (const length of [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 1000]) {
        for (const args of [Array.from({ length }, (_, index) => index), Array(length).fill(undefined)]) {
          assert.equal(echo.echo(...args), args);
        }
      }
    }
  });

  test('async methods and generators give their own results', async () => {
    const seen = recorder();
    const object = Enhancer.create(EveryKind, seen);
    assert.is(object.plain(1, 2), 3);
    assert.is(await object.later('soon'), 'soon');
    const numbers = object.numbers();
    assert.equal([numbers.next().value, numbers.next('sent')], [1, { value: 'sent', done: true }]);
    assert.is((await object.stream().next()).value, 'chunk');
    assert.equal([...object], ['item']);
    assert.equal(seen.calls, ['plain', 'later', 'numbers', 'stream', 'Symbol(Symbol.iterator)']);
  });

  test('the promise of an async method is not wrapped in another', () => {
    let original;
    const object = Enhancer.create(EveryKind, (...call) => (original = passThrough(...call)));
    const result = object.later();
    assert.instance(result, Promise);
    assert.is(result, original);
  });

  test('a replacement on the superclass is what invokeSuper runs', () => {
    const key = Symbol('key');
    class Spied {
      method() {}
      [key]() {}
      get value() {
        return 'old';
      }
      set value(_) {}
    }
    const seen = recorder();
    const spied = Enhancer.create(Spied, seen);
    const written = [];
    Spied.prototype.method = Spied.prototype[key] = function () {
      return this;
    };
    Object.defineProperty(Spied.prototype, 'value', { get: () => 'new', set: written.push.bind(written) });
    spied.value = 1;
    assert.is(spied.method(), spied);
    assert.is(spied[key](), spied);
    assert.equal([spied.value, written, seen.calls.length], ['new', [1], 4]);
  });

  test('a detached method is intercepted', () => {
    const seen = recorder();
    const enhancer = new Enhancer(Echo, seen);
    const { echo: ofInstance } = enhancer.create();
    assert.equal([ofInstance(1, 2), ofInstance.call('text', 3), ofInstance.call({})], [[1, 2], [3], []]);
    assert.equal(seen.calls.splice(0), ['echo', 'echo', 'echo']);
    const { echo: ofClass } = new (enhancer.createClass())();
    assert.equal([ofClass(1, 2), ofClass.call('text', 3), ofClass.call({})], [[1, 2], [3], []]);
    assert.equal(seen.calls, ['echo', 'echo', 'echo']);
  });

  test('a detached method is refused once instances of its class differ in their callbacks', () => {
    const first = Enhancer.create(Echo, passThrough);
    const { echo } = Enhancer.create(Echo, passThrough);
    assert.equal(echo(1), [1]);
    Factory.of(first).setCallback(0, () => 'other');
    throwsCode(() => echo(1), 'NOT_ENHANCED', 'Echo', 'createClass()');
    assert.equal(echo.call(new Echo(), 1), [1]);
  });

  test('a method borrowed by another instance uses the callbacks of that one', () => {
    const [first, second] = ['first', 'second'].map((answer) => Enhancer.create(Echo, () => answer));
    assert.is(first.echo.call(second), 'second');
    assert.is(Object.create(first).echo(), 'first');
  });

  test('isEnhanced, getUserClass and getBackend take a class or an instance', () => {
    const enhancer = new Enhancer(Echo, passThrough);
    const Enhanced = enhancer.createClass();
    class Mine extends Enhanced {}
    const ask = (value) => [Enhancer.isEnhanced(value), Enhancer.getBackend(value)];
    for (const value of [Enhanced, new Enhanced(), enhancer.create(), enhancer.create().constructor]) {
      assert.equal(ask(value), [true, backend]);
      assert.is(Enhancer.getUserClass(value), Echo);
    }
    for (const value of [Echo, new Echo(), Mine, new Mine(), () => {}, Object.create(null), null, undefined, 1]) {
      assert.equal(ask(value), [false, undefined]);
    }
    for (const value of [Mine, new Mine()]) assert.is(Enhancer.getUserClass(value), Mine);
    assert.is(Enhancer.getUserClass(Object.create(new Echo())), Echo);
    assert.is(Enhancer.getUserClass(Object.create(null)), Object);
  });
});
