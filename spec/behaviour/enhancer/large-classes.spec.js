// Generated source is written in parts of 256 members.
import { Enhancer, MethodProxy, named, ofKind, or } from 'cglib-ts';
import * as assert from 'uvu/assert';
import { EveryKind, classWithMethods } from '../../../fixtures/classes/basics.js';
import { labelOf, passThrough, recorder } from '../../support/call-recorder.js';
import { onBothBackends } from '../../support/suites.js';

onBothBackends('large classes', (test) => {
  for (const count of [256, 257, 513]) {
    test(`all of ${count} methods are intercepted, and have a stub and a MethodProxy`, () => {
      const wide = Enhancer.create(classWithMethods(count), (...call) => `got ${passThrough(...call)}`);
      const bare = new wide.constructor();
      for (let index = 0; index < count; index++) {
        const name = `m${index}`;
        const { superName } = MethodProxy.find(wide.constructor, name);
        assert.equal([wide[name](), wide[superName](), bare[name]()], [`got ${index}`, index, index]);
      }
      assert.equal(Object.keys(wide.constructor.prototype), []);
    });
  }

  test('a getter and its setter can fall into different parts', () => {
    for (const kinds of [['getter'], ['setter'], ['getter', 'setter']]) {
      const Wide = classWithMethods(255);
      Object.setPrototypeOf(Wide.prototype, EveryKind.prototype);
      const seen = recorder();
      const wide = new Enhancer(Wide).route(or(named('m*', Symbol.iterator), ofKind(...kinds)), seen).create();
      wide.size = 3;
      assert.is(wide.size, 3);
      assert.equal(
        seen.calls.sort(),
        kinds.map((kind) => labelOf({ kind, name: 'size' })),
      );
      assert.equal([[...wide], seen.calls.at(-1)], [['item'], 'Symbol(Symbol.iterator)']);
    }
  });

  test('large classes stack', () => {
    const plusOne = (...call) => passThrough(...call) + 1;
    const wide = Enhancer.create(new Enhancer(classWithMethods(300), plusOne).createClass(), plusOne);
    assert.equal([wide.m0(), wide.m299()], [2, 301]);
  });
});
