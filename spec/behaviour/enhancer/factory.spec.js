import { Enhancer, Factory, NoOp, lazyLoader, named } from 'cglib-ts';
import * as assert from 'uvu/assert';
import { Account, Nested } from '../../../fixtures/classes/basics.js';
import { passThrough, recorder } from '../../support/call-recorder.js';
import { thrownBy, throwsCode } from '../../support/errors.js';
import { onBothBackends } from '../../support/suites.js';

const answering = (answer) => () => answer;

class SelfFreezing extends Nested {
  constructor() {
    super();
    Object.freeze(this);
  }
}

const MAKERS = {
  'create()': (enhancer) => () => enhancer.create(),
  'createClass()': (enhancer) => {
    const Enhanced = enhancer.createClass();
    return () => new Enhanced();
  },
};
const STATES = {
  open: [Nested, (instance) => instance],
  sealed: [Nested, Object.seal],
  frozen: [Nested, Object.freeze],
  'frozen by its constructor': [SelfFreezing, (instance) => instance],
};

onBothBackends('Factory', (test) => {
  for (const [way, makerOf] of Object.entries(MAKERS)) {
    for (const [state, [Class, prepare]] of Object.entries(STATES)) {
      test(`setCallback changes one instance from ${way}, ${state}`, () => {
        const make = makerOf(new Enhancer(Class, answering('old')));
        const [changed, sibling] = [prepare(make()), prepare(make())];
        for (const callback of [answering('new'), { intercept: answering('new') }]) {
          Factory.of(changed).setCallback(0, callback);
          assert.is(Factory.of(changed).getCallback(0), callback);
          const answers = [changed, Object.create(changed), sibling, make()].map((each) => each.inner());
          assert.equal(answers, ['new', 'new', 'old', 'old']);
        }
      });

      test(`newInstance has its own callbacks from the start, from ${way}, ${state}`, () => {
        const [old, fresh] = [recorder(), recorder()];
        const make = makerOf(new Enhancer(Class, old));
        const first = prepare(make());
        const second = prepare(Factory.of(first).newInstance(fresh));
        assert.is(second.constructor, first.constructor);
        second.outer();
        first.inner();
        make().inner();
        assert.equal(
          [old.calls, fresh.calls],
          [
            ['init', 'inner', 'init', 'inner'],
            ['init', 'outer', 'inner'],
          ],
        );
      });
    }
  }

  test('newInstance works when the class and its prototype are frozen', () => {
    const Enhanced = Object.freeze(new Enhancer(Nested, answering('old')).createClass());
    Object.freeze(Enhanced.prototype);
    const second = Factory.of(new Enhanced()).newInstance(answering('new'));
    assert.equal([second.inner(), new Enhanced().inner()], ['new', 'old']);
  });

  test('newInstance passes arguments on, and leaves the class as it was if the constructor throws', () => {
    class Checked extends Account {
      constructor(balance) {
        super(balance);
        if (balance < 0) throw new RangeError('negative');
      }
    }
    const Enhanced = new Enhancer(Checked, answering('old')).createClass();
    const first = new Enhanced(1);
    assert.is(Factory.of(first).newInstance([passThrough], 5).balance, 5);
    assert.instance(
      thrownBy(() => Factory.of(first).newInstance(passThrough, -1)),
      RangeError,
    );
    assert.equal([first.balance, new Enhanced(1).balance], ['old', 'old']);
  });

  test('after a deep freeze the callbacks still run, and cannot be replaced', () => {
    const nested = Enhancer.create(Nested, answering('old'));
    for (const key of Reflect.ownKeys(Object.freeze(nested))) Object.freeze(nested[key]);
    throwsCode(() => Factory.of(nested).setCallback(0, answering('new')), 'FROZEN', 'Nested');
    assert.equal([nested.inner(), Factory.of(nested).getCallback(0)()], ['old', 'old']);
  });

  test('getCallbacks gives a copy, and setCallbacks replaces all', () => {
    const nested = new Enhancer(Nested).route(named('inner'), passThrough).route(named('outer'), NoOp).create();
    const factory = Factory.of(nested);
    factory.getCallbacks().length = 0;
    assert.equal(factory.getCallbacks(), [passThrough, NoOp]);
    factory.setCallbacks([answering('new'), NoOp]);
    assert.is(nested.outer(), 'outer(new)');
  });

  test('replacing one callback keeps what a lazy loader has loaded', () => {
    let loads = 0;
    const account = new Enhancer(Account)
      .route(named('deposit'), passThrough)
      .route(
        named('balance'),
        lazyLoader(() => new Account(++loads)),
      )
      .create();
    assert.is(account.balance, 1);
    Factory.of(account).setCallback(0, answering('new'));
    assert.equal([account.balance, account.deposit()], [1, 'new']);
  });

  test('an instance without callbacks can be given them', () => {
    const single = new (Enhancer.create(Nested, passThrough).constructor)();
    assert.equal([Factory.of(single).getCallbacks(), Factory.of(single).getCallback(0)], [[], undefined]);
    Factory.of(single).setCallback(0, answering('given'));
    assert.is(single.inner(), 'given');
    const double = new (new Enhancer(Nested, [passThrough, NoOp]).setCallbackFilter(() => 0).create().constructor)();
    throwsCode(() => Factory.of(double).setCallback(0, passThrough), 'MISSING_CALLBACK', 'setCallbacks()');
  });

  test('bad input is refused and changes nothing', () => {
    const nested = Enhancer.create(Nested, answering('old'));
    const factory = Factory.of(nested);
    for (const index of [-1, 1, 0.5, '0', undefined, Object.create(null)]) {
      throwsCode(() => factory.getCallback(index), 'INVALID_ARGUMENT', 'Nested');
      throwsCode(() => factory.setCallback(index, passThrough), 'INVALID_ARGUMENT');
    }
    throwsCode(() => factory.setCallback(0, NoOp), 'INVALID_CALLBACK', 'MethodInterceptor', 'NoOp');
    for (const list of [[], [passThrough, passThrough], [NoOp], [null], undefined]) {
      throwsCode(() => factory.setCallbacks(list), 'INVALID_CALLBACK');
      throwsCode(() => factory.newInstance(list), 'INVALID_CALLBACK');
    }
    assert.is(nested.inner(), 'old');
    for (const value of [new Nested(), nested.constructor, null, 1])
      throwsCode(() => Factory.of(value), 'NOT_ENHANCED');
  });
});
