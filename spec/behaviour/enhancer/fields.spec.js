import { Enhancer, Factory, dispatcher, fixedValue, isAsync, lazyLoader, ofKind } from 'cglib-ts';
import * as assert from 'uvu/assert';
import { passThrough, recorder } from '../../support/call-recorder.js';
import { throwsCode } from '../../support/errors.js';
import { onBothBackends } from '../../support/suites.js';

const key = Symbol('key');

class Button {
  clicks = 0;
  click = (times = 1) => (this.clicks += times);
  load = async (id) => id;
  [key] = () => 'by symbol';
  loose = function () {
    return this;
  };
  constructor() {
    this.early = this.click;
    this.click();
    this.reset = this.reset.bind(this);
  }
  reset() {
    return (this.clicks = 0);
  }
}

const receiver = (obj) => obj;

onBothBackends('setFields', (test) => {
  test('fields are intercepted from the end of construction', () => {
    for (const make of [(enhancer) => enhancer.create(), (enhancer) => new (enhancer.createClass())()]) {
      const seen = recorder();
      const button = make(new Enhancer(Button, seen).setFields(['click', key, 'click']));
      assert.equal([button.click(2), button[key](), button.early()], [3, 'by symbol', 4]);
      assert.equal(seen.calls, ['click', 'Symbol(key)']);
      assert.equal(Object.keys(button), Object.keys(new Button()));
    }
  });

  test('each instance runs its own function, with its current callbacks', () => {
    const enhancer = new Enhancer(Button, passThrough).setFields(['click']);
    const [first, second] = [enhancer.create(), enhancer.create()];
    const { click } = first;
    assert.equal([click(10), second.click(), new first.constructor().click()], [11, 2, 2]);
    Factory.of(first).setCallback(0, () => 'replaced');
    assert.equal([click(), second.click()], ['replaced', 3]);
  });

  test('the filter is offered a field, and the interceptor learns more of it', () => {
    const offered = [];
    const button = new Enhancer(Button)
      .route(
        (method) => method.name === 'load' && offered.push(method) > 0,
        (obj, method) => method,
      )
      .setFields(['load', 'click'])
      .create();
    const facts = (method) => [method.name, method.kind, method.declaringClass, method.length, method.isAsync];
    assert.equal(facts(offered[0]), ['load', 'field', Button, 0, false]);
    assert.equal(facts(button.load()), ['load', 'field', Button, 1, true]);
    assert.equal([button.load.name, button.load.length], ['load', 1]);
    assert.is(button.click, button.early);
  });

  test('a filter can select a field by the sort of function that it holds', () => {
    class Feed extends Button {
      items = function* () {};
    }
    for (const [matcher, expected] of [
      [isAsync, 'load'],
      [(method) => method.isGenerator, 'items'],
    ]) {
      const seen = recorder();
      const feed = new Enhancer(Feed).route(matcher, seen).setFields(['click', 'load', 'items']).create();
      for (const name of ['click', 'load', 'items']) feed[name](1);
      assert.equal(seen.calls, [expected]);
    }
  });

  test('every kind of callback serves a field', () => {
    const target = { click: () => 'answer' };
    const callbacks = [
      (obj, method, args, proxy) => proxy.invoke(target, args),
      { invoke: (proxy, method, args) => method.invoke(target, args) },
      fixedValue(target.click),
      lazyLoader(() => target),
      dispatcher(() => target),
    ];
    for (const callback of callbacks)
      assert.is(new Enhancer(Button, callback).setFields(['click']).create().click(), 'answer');
  });

  test('a detached arrow or bound function still belongs to its instance, and any other does not', () => {
    const button = new Enhancer(Button)
      .route(ofKind('field'), receiver)
      .setFields(['click', 'load', 'reset', 'loose'])
      .create();
    for (const detached of [button.click, button.load, button.reset]) assert.is(detached(), button);
    assert.is(button.loose.call(key), key);
  });

  test('that holds through stacked layers', () => {
    const Inner = new Enhancer(Button, passThrough).setFields(['click']).createClass();
    const button = new Enhancer(Inner, receiver).setFields(['click']).create();
    const { click } = button;
    assert.is(click(), button);
  });

  test('a method that the constructor binds is intercepted once', () => {
    const seen = recorder();
    const { reset } = new Enhancer(Button, seen).setFields(['reset']).create();
    assert.equal([reset(), seen.calls], [0, ['reset']]);
  });

  test('a name that holds no function, or cannot be replaced, is refused', () => {
    for (const name of ['clicks', 'missing', 'toString']) {
      throwsCode(() => new Enhancer(Button, passThrough).setFields([name]).create(), 'INVALID_FIELD', `Button.${name}`);
    }
    for (const names of ['click', undefined, [1], [null]])
      throwsCode(() => new Enhancer(Button).setFields(names), 'INVALID_FIELD');
    class Frozen extends Button {
      constructor() {
        Object.freeze(super());
      }
    }
    throwsCode(() => new Enhancer(Frozen, passThrough).setFields(['load']).create(), 'INVALID_FIELD', 'read-only');
  });
});
