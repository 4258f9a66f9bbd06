import { Enhancer, defineInterface, mixin, newProxyInstance } from 'cglib-ts';
import * as assert from 'uvu/assert';
import { AWKWARD_NAMES } from '../../../fixtures/classes/awkward-names.js';
import { Account, Echo, Nested } from '../../../fixtures/classes/basics.js';
import { throwsCode } from '../../support/errors.js';
import { onBothBackends } from '../../support/suites.js';

onBothBackends('mixin', (test, { defined, newLoader }) => {
  test('each member runs on the first delegate that has it', () => {
    const account = new Account(1);
    const mixed = mixin([{ inner: () => 'first' }, new Nested(), account, new Account(100), new Set('a')]);
    mixed.balance = 5;
    assert.equal([mixed.inner(), mixed.outer(), mixed.deposit(1), account.balance], ['first', 'outer(inner)', 6, 6]);
    assert.equal([[...mixed], mixed.size], [['a'], 1]);
  });

  test('fields are read and written on their delegate', () => {
    const key = Symbol('key');
    const state = Object.assign(Object.create(null), { count: 1, [key]: 2, Kind: Map });
    const mixed = mixin([state, { count: () => 'hidden' }]);
    mixed.count++;
    state[key] = 7;
    assert.equal([state.count, mixed[key], mixed.Kind], [2, 7, Map]);
  });

  test('so are fields that a delegate gains later', () => {
    const session = {
      signIn(user) {
        this.user = user;
        this.greet = function () {
          return this === session;
        };
      },
    };
    const mixed = mixin([new Account(), session]);
    mixed.signIn('Ann');
    assert.equal([mixed.user, mixed.greet(), mixed.other], ['Ann', true, undefined]);
    Object.assign(mixed, { user: 'Bob', other: 1 });
    assert.equal([session.user, session.other, mixed.other], ['Bob', undefined, 1]);
  });

  test('data on a prototype is a member too', () => {
    const error = new RangeError('far');
    const mixed = mixin([error, { name: 'second' }]);
    assert.is(mixed.name, 'RangeError');
    mixed.name = 'Renamed';
    assert.is(String(error), 'Renamed: far');
  });

  test('making it runs no getter', () => {
    let reads = 0;
    const mixed = mixin([
      {
        get next() {
          return ++reads;
        },
      },
    ]);
    assert.equal([reads, mixed.next], [0, 1]);
  });

  test('delegates of one shape share a class, and keep their own values', () => {
    const [first, second] = [1, 2].map((id) => mixin([new Account(id), { id }]));
    assert.is(first.constructor, second.constructor);
    assert.equal([first.id, second.id, second.balance, defined.length], [1, 2, 2, 1]);
    assert.is.not(mixin([new Account(), { id: 3 }], newLoader()).constructor, first.constructor);
  });

  test('symbols with one description stay apart', () => {
    const keys = [Symbol('same'), Symbol('same')];
    assert.equal(
      keys.map((key, index) => mixin([{ [key]: index }])[key]),
      [0, 1],
    );
  });

  test('it has the interfaces of its delegates', () => {
    const [Opens, Closes, Other] = ['open', 'close', 'other'].map((name) =>
      defineInterface(name, { [name]: 'method' }),
    );
    class Door extends Opens {}
    const mixed = mixin([new Door(), newProxyInstance([Closes], () => 'closed')]);
    assert.equal([mixed instanceof Opens, mixed instanceof Closes, mixed instanceof Other], [true, true, false]);
    assert.is(mixed.close(), 'closed');
    assert.is(mixin([Object.create(new Door())]) instanceof Opens, true);
  });

  test('a delegate can be enhanced, or a mixin itself', () => {
    const mixed = mixin([mixin([Enhancer.create(Echo, () => 'intercepted')])]);
    assert.is(mixed.echo(), 'intercepted');
  });

  test('members can have any name', () => {
    for (const name of AWKWARD_NAMES) {
      assert.equal([mixin([{ [name]: () => 1 }])[name](), mixin([{ [name]: 2 }])[name]], [1, 2]);
    }
  });

  test('bad input is refused', () => {
    throwsCode(() => mixin({}), 'INVALID_ARGUMENT', 'an array');
    for (const delegate of [null, undefined, 'text']) throwsCode(() => mixin([{}, delegate]), 'INVALID_TARGET');
  });
});
