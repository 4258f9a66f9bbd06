import { Enhancer, NoOp, defineInterface, ofKind } from 'cglib-ts';
import * as assert from 'uvu/assert';
import { Echo } from '../../../fixtures/classes/basics.js';
import { passThrough, recorder } from '../../support/call-recorder.js';
import { throwsCode } from '../../support/errors.js';
import { onBothBackends } from '../../support/suites.js';

const Tagged = defineInterface('Tagged', { tag: 'method', label: 'property' });

onBothBackends('Enhancer.setInterfaces', (test) => {
  test('the members of an interface go to callbacks like any other', () => {
    const echo = new Enhancer(Echo, (obj, method) => [method.declaringClass, method.isAbstract])
      .setInterfaces([Tagged])
      .create();
    assert.equal(
      [echo.tag(), echo.label, echo.echo()],
      [
        [Tagged, true],
        [Tagged, true],
        [Echo, false],
      ],
    );
    assert.equal([echo instanceof Echo, echo instanceof Tagged, new Echo() instanceof Tagged], [true, true, false]);
  });

  test('a member with no original fails by name, through invokeSuper or NoOp', () => {
    for (const callback of [passThrough, NoOp]) {
      const echo = new Enhancer(Echo, callback).setInterfaces([Tagged]).create();
      throwsCode(() => echo.tag(), 'ABSTRACT_METHOD', 'Tagged.tag');
      throwsCode(() => echo.label, 'ABSTRACT_METHOD', 'Tagged.label');
      throwsCode(() => (echo.label = 1), 'ABSTRACT_METHOD', 'Tagged.label');
    }
  });

  test('what the superclass has implements the interface', () => {
    const Described = defineInterface('Described', {
      name: 'getter',
      message: 'property',
      hasOwnProperty: 'method',
      toString: 'method',
    });
    for (const callback of [passThrough, NoOp]) {
      const error = new Enhancer(RangeError, callback).setInterfaces([Described]).create();
      error.message = 'too far';
      assert.equal([String(error), error.hasOwnProperty.call(error, 'message')], ['RangeError: too far', true]);
    }
  });

  test('an interface can add the missing half of an accessor', () => {
    class Labelled {
      get label() {
        return 'own';
      }
    }
    const written = [];
    const labelled = new Enhancer(Labelled)
      .setInterfaces([Tagged])
      .route(ofKind('setter'), (obj, method, args) => written.push(...args))
      .create();
    labelled.label = 'new';
    assert.equal([labelled.label, written], ['own', ['new']]);
  });

  test('a layer above still has the interface', () => {
    const seen = recorder();
    const echo = Enhancer.create(new Enhancer(Echo, () => 'inner').setInterfaces([Tagged]).createClass(), seen);
    assert.equal([echo.tag(), seen.calls, echo instanceof Tagged], ['inner', ['tag'], true]);
  });

  test('an interface that disagrees with the superclass is refused', () => {
    const enhancer = new Enhancer(Echo, NoOp).setInterfaces([defineInterface('Clashing', { echo: 'getter' })]);
    throwsCode(() => enhancer.create(), 'INVALID_INTERFACE', 'Echo.echo', 'Clashing.echo');
    throwsCode(() => enhancer.setInterfaces([Tagged, Tagged]), 'INVALID_INTERFACE', 'twice');
  });
});
