import { Enhancer, NoOp, fixedValue, named, ofKind } from 'cglib-ts';
import * as assert from 'uvu/assert';
import { Account, Echo, EveryKind, Nested } from '../../../fixtures/classes/basics.js';
import { labelOf, passThrough, recorder } from '../../support/call-recorder.js';
import { thrownBy, throwsCode } from '../../support/errors.js';
import { onBothBackends } from '../../support/suites.js';

function offeredBy(Class) {
  const offered = [];
  new Enhancer(Class, NoOp).setCallbackFilter((method) => (offered.push(method), 0)).createClass();
  return offered;
}

onBothBackends('filters and routes', (test) => {
  test('a filter, as a function or as { accept }, chooses by index', () => {
    const filters = [
      (method) => (method.name === 'inner' ? 0 : 1),
      {
        wanted: 'inner',
        accept(method) {
          return method.name === this.wanted ? 0 : 1;
        },
      },
    ];
    for (const filter of filters) {
      const enhancer = new Enhancer(Nested, [fixedValue(() => 'fixed'), NoOp]).setCallbackFilter(filter);
      assert.is(enhancer.create().outer(), 'outer(fixed)');
    }
  });

  test('a filter is asked once for each member, never on a call', () => {
    let questions = 0;
    const enhancer = new Enhancer(Nested, passThrough).setCallbackFilter(() => (questions++, 0));
    enhancer.create().outer();
    enhancer.create().outer();
    assert.is(questions, 3);
  });

  test('the first route that matches wins, and the rest is left alone', () => {
    const nested = new Enhancer(Nested)
      .route(named('inner'), () => 'first')
      .route(named('in*'), () => 'second')
      .create();
    assert.equal([nested.inner(), nested.init()], ['first', 'second']);
    assert.is(nested.outer, Nested.prototype.outer);
  });

  test('the filter is offered the whole chain, each member once', () => {
    class Child extends Account {
      static helper() {}
      deposit() {}
      toString() {}
      [Symbol.iterator]() {}
    }
    Object.assign(Child.prototype, { data: 1, Inner: class {}, Frozen: Object.freeze(class {}), Native: Map });
    assert.equal(
      offeredBy(Child).map((method) => `${method.declaringClass.name} ${labelOf(method)}`),
      [
        'Child deposit',
        'Child toString',
        'Child Symbol(Symbol.iterator)',
        'Account get balance',
        'Account set balance',
      ],
    );
  });

  test('a member that a subclass hides is not offered', () => {
    class Child extends Account {
      get balance() {
        return 1;
      }
    }
    Child.prototype.deposit = null;
    assert.equal(offeredBy(Child).map(labelOf), ['get balance']);
  });

  test('a Method is frozen and tells what the member is', () => {
    const methods = offeredBy(EveryKind);
    assert.equal(
      methods.map((method) => [method.name, method.kind, method.length, method.isAsync, method.isGenerator]),
      [
        ['plain', 'method', 2, false, false],
        ['size', 'getter', 0, false, false],
        ['size', 'setter', 1, false, false],
        ['later', 'method', 1, true, false],
        ['numbers', 'method', 0, false, true],
        ['stream', 'method', 0, true, true],
        [Symbol.iterator, 'method', 0, false, false],
      ],
    );
    assert.ok(methods.every((method) => Object.isFrozen(method) && method.isAbstract === false));
  });

  test('Method.invoke calls, reads and writes', () => {
    const [getter, setter, deposit] = offeredBy(Account);
    const account = new Account();
    assert.equal(
      [setter.invoke(account, [4]), deposit.invoke(account, [1]), getter.invoke(account)],
      [undefined, 5, 5],
    );
    throwsCode(() => deposit.invoke({}, []), 'INVALID_TARGET', 'Account.deposit');
    throwsCode(() => setter.invoke(account, 4), 'INVALID_ARGUMENT', 'an array');
  });

  test('describing a class runs none of its getters', () => {
    let runs = 0;
    class Touchy {
      static get name() {
        return `run ${++runs}`;
      }
      get value() {
        return ++runs;
      }
      get [Symbol.toStringTag]() {
        return ++runs;
      }
      method() {}
    }
    for (const key of ['name', 'length', 'extra']) {
      Object.defineProperty(Touchy.prototype.method, key, { get: () => ++runs });
    }
    const touchy = Enhancer.create(Touchy, passThrough);
    assert.equal([runs, touchy.value], [0, 1]);
  });

  for (const [kind, label] of [
    ['getter', 'get balance'],
    ['setter', 'set balance'],
  ]) {
    test(`routing only the ${kind} keeps the other half working`, () => {
      const seen = recorder();
      const account = new Enhancer(Account).route(ofKind(kind), seen).create();
      account.balance = 8;
      assert.equal([account.balance, seen.calls], [8, [label]]);
    });
  }

  test('an accessor with one half gains no other', () => {
    class Halves {
      get readOnly() {
        return 1;
      }
      set writeOnly(_) {}
    }
    const halves = Enhancer.create(Halves, passThrough);
    assert.instance(
      thrownBy(() => (halves.readOnly = 2)),
      TypeError,
    );
    assert.is(halves.writeOnly, undefined);
  });

  test('a setter returns the enhancer, and takes effect after a create()', () => {
    const enhancer = new Enhancer().setCallback(() => 'first');
    assert.is(Enhancer.getUserClass(enhancer.create()), Object);
    assert.is(enhancer.setSuperclass(Echo), enhancer);
    const first = enhancer.create();
    const list = [() => 'second'];
    assert.is(enhancer.setCallbacks(list), enhancer);
    list[0] = () => 'changed afterwards';
    assert.equal([first.echo(), enhancer.create().echo()], ['first', 'second']);
  });
});
