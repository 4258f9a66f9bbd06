import { Enhancer, defineInterface, fixedValue, named } from 'cglib-ts';
import * as assert from 'uvu/assert';
import { throwsCode } from '../../support/errors.js';
import { onBothBackends } from '../../support/suites.js';

const key = Symbol('key');

class Base {
  find() {
    return 'find';
  }
}

class Shelf extends Base {
  onChange = () => 'onChange';
  findAll() {
    return 'findAll';
  }
  'find*'() {
    return 'star';
  }
  [key]() {
    return 'symbol';
  }
}

const shout = (obj, _method, args, proxy) => proxy.invokeSuper(obj, args).toUpperCase();
const callAll = (shelf) => ['find', 'findAll', 'find*', key].map((name) => shelf[name]()).join(' ');

onBothBackends('routes by name', (test) => {
  test('take exactly the members that they name', () => {
    for (const [names, expected] of [
      ['find', 'FIND findAll star symbol'],
      ['find*', 'find findAll STAR symbol'],
      [key, 'find findAll star SYMBOL'],
      [['findAll', key], 'find FINDALL star SYMBOL'],
    ]) {
      assert.is(callAll(new Enhancer(Shelf).route(names, shout).create()), expected);
    }
  });

  test('mix with matchers, and reach fields and the members of interfaces', () => {
    const shelf = new Enhancer(Shelf)
      .setFields(['onChange'])
      .setInterfaces([defineInterface('Sized', { size: 'getter' })])
      .route(
        ['find', 'size'],
        fixedValue(() => 0),
      )
      .route('onChange', shout)
      .route(named('find*'), shout)
      .create();
    assert.equal([callAll(shelf), shelf.onChange(), shelf.size], ['0 FINDALL STAR symbol', 'ONCHANGE', 0]);
  });

  test('refuse a name that is no member, and leave the enhancer as it was', () => {
    const enhancer = new Enhancer(Shelf).route('findAll', shout);
    throwsCode(() => enhancer.route(['find', 'fnid'], shout), 'INVALID_ARGUMENT', 'Shelf.fnid');
    throwsCode(() => enhancer.route('onChange', shout), 'INVALID_ARGUMENT', 'Shelf.onChange', 'setFields()');
    throwsCode(() => enhancer.setSuperclass(Base), 'INVALID_ARGUMENT', 'Base.findAll');
    for (const names of [[], [named('find')]])
      throwsCode(() => enhancer.route(names, shout), 'INVALID_ARGUMENT', 'name');
    assert.is(callAll(enhancer.create()), 'find FINDALL star symbol');
  });
});
