import { CglibError, ClassLoader, Enhancer, NoOp, dispatcher, fixedValue, lazyLoader } from 'cglib-ts';
import * as assert from 'uvu/assert';
import { Echo } from '../../../fixtures/classes/basics.js';
import { passThrough } from '../../support/call-recorder.js';
import { thrownBy, throwsCode } from '../../support/errors.js';
import { onBothBackends } from '../../support/suites.js';

onBothBackends('bad input to an enhancer', (test, { defined }) => {
  test('a superclass that cannot be extended', () => {
    const values = [undefined, null, 1, 'Echo', {}, [], () => {}, async function () {}, function* () {}];
    for (const value of [...values, Echo.bind(null), new Echo(), Echo.prototype.echo, Proxy]) {
      throwsCode(() => new Enhancer(value), 'NOT_A_CLASS', 'superclass');
      throwsCode(() => new Enhancer().setSuperclass(value), 'NOT_A_CLASS');
      throwsCode(() => Enhancer.create(value, passThrough), 'NOT_A_CLASS');
    }
  });

  test('a callback of no known kind', () => {
    const lookAlikes = [{ kind: 'NoOp' }, { ...fixedValue(() => 1) }, { intercept: 1 }, { invoke: 'x' }];
    for (const value of [null, 1, 'x', Symbol('x'), {}, class {}, ...lookAlikes]) {
      throwsCode(() => new Enhancer(Echo, value), 'INVALID_CALLBACK', 'Callback 0 of Echo');
      throwsCode(() => new Enhancer(Echo).setCallbacks([NoOp, value]), 'INVALID_CALLBACK', 'Callback 1 of Echo');
      throwsCode(() => new Enhancer(Echo).route(() => true, value), 'INVALID_CALLBACK', 'Echo');
    }
    throwsCode(() => new Enhancer(Echo).setCallback(), 'INVALID_CALLBACK');
    throwsCode(() => new Enhancer(Echo).setCallbacks(NoOp), 'INVALID_CALLBACK', 'an array');
    throwsCode(() => new Enhancer(Echo).setCallbacks(Array(1)), 'INVALID_CALLBACK');
    throwsCode(() => new Enhancer(Echo, { intercept() {}, invoke() {} }), 'INVALID_CALLBACK', 'both');
    for (const make of [fixedValue, lazyLoader, dispatcher]) throwsCode(() => make(1), 'INVALID_CALLBACK', 'load');
  });

  test('a plan that cannot work fails before there is a class or an instance', () => {
    class Counted {
      static instances = 0;
      constructor() {
        Counted.instances++;
      }
      work() {}
    }
    const routed = () => new Enhancer(Counted).route(() => true, NoOp);
    const answering = (answer) => new Enhancer(Counted, [passThrough, NoOp]).setCallbackFilter(() => answer);
    const cases = [
      [new Enhancer(Counted), 'MISSING_CALLBACK', 'Counted'],
      [new Enhancer(Counted, []), 'MISSING_CALLBACK', 'Counted'],
      [new Enhancer(Counted, [passThrough, NoOp]), 'MISSING_FILTER', 'setCallbackFilter'],
      [routed().setCallback(NoOp), 'CONFLICTING_ROUTES', 'Counted'],
      [routed().setCallbackFilter(() => 0), 'CONFLICTING_ROUTES', 'Counted'],
      ...[-1, 1.5, 2, undefined, null, NaN, '0', true, Promise.resolve(0)].map((answer) => [
        answering(answer),
        'INVALID_FILTER_RESULT',
        'Counted.work',
      ]),
      ...['', undefined, 1].map((name) => [routed().setNamingPolicy(() => name), 'INVALID_ARGUMENT', 'naming policy']),
    ];
    for (const [enhancer, code, mention] of cases) {
      for (const action of ['create', 'createClass', 'toSource']) throwsCode(() => enhancer[action](), code, mention);
    }
    assert.equal([Counted.instances, defined.length], [0, 0]);
  });

  test('a setter refuses a value of the wrong type', () => {
    const enhancer = new Enhancer(Echo);
    const setters = [
      'setCallbackFilter',
      'setInterceptDuringConstruction',
      'setUseCache',
      'setClassLoader',
      'setNamingPolicy',
    ];
    for (const value of [undefined, null, 0, 'false', {}]) {
      for (const setter of setters) throwsCode(() => enhancer[setter](value), 'INVALID_ARGUMENT');
      throwsCode(() => enhancer.route(value, NoOp), 'INVALID_ARGUMENT', 'matcher');
    }
    throwsCode(() => Enhancer.getUserClass(null), 'INVALID_ARGUMENT', 'getUserClass');
  });

  test('a loader refuses bad options', () => {
    for (const options of [null, false, { codegen: 'no' }, { onDefine: true }]) {
      throwsCode(() => new ClassLoader(options), 'INVALID_ARGUMENT');
    }
    throwsCode(() => (ClassLoader.default = {}), 'INVALID_ARGUMENT', 'ClassLoader');
  });

  test('an error of a filter or a naming policy passes through', () => {
    const error = new Error('mine');
    const fail = () => {
      throw error;
    };
    for (const setter of ['setCallbackFilter', 'setNamingPolicy']) {
      assert.is(
        thrownBy(() => new Enhancer(Echo, NoOp)[setter](fail).create()),
        error,
      );
    }
  });

  test('a CglibError is an ordinary error', () => {
    const error = thrownBy(() => new Enhancer(class {}).create());
    assert.ok(error instanceof Error && error instanceof CglibError);
    assert.match(String(error), /^CglibError: .*\(anonymous class\)/);
    error.name = 'Wrapped';
    assert.is(error.name, 'Wrapped');
  });
});
