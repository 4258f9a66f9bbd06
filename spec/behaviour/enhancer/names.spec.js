import { Enhancer, NoOp, named } from 'cglib-ts';
import * as assert from 'uvu/assert';
import { AWKWARD_NAMES } from '../../../fixtures/classes/awkward-names.js';
import { Account } from '../../../fixtures/classes/basics.js';
import { passThrough, recorder } from '../../support/call-recorder.js';
import { onBothBackends } from '../../support/suites.js';

function classWith(key, descriptor) {
  class Holder {
    x() {}
  }
  Object.defineProperty(Holder.prototype, key, { ...descriptor, configurable: true });
  return Holder;
}

const KEYS = [...AWKWARD_NAMES, Symbol(), Symbol('two\nlines */'), Symbol.for('shared')];

onBothBackends('names', (test, { defined }) => {
  test('a method can have any name', () => {
    for (const key of KEYS) {
      const Holder = classWith(key, { value: (argument) => argument });
      const holder = Enhancer.create(Holder, (obj, method, args, proxy) => [
        method.name,
        proxy.invokeSuper(obj, args),
        proxy.invoke(new Holder(), args),
      ]);
      assert.equal(holder[key](1), [key, 1, 1]);
    }
  });

  test('an accessor can have any name', () => {
    for (const key of KEYS) {
      let stored;
      const seen = recorder();
      const holder = Enhancer.create(classWith(key, { get: () => stored, set: (value) => (stored = value) }), seen);
      holder[key] = 'written';
      assert.equal([holder[key], seen.calls], ['written', [`set ${String(key)}`, `get ${String(key)}`]]);
    }
  });

  test('names that look alike stay apart', () => {
    const keys = ['a-b', 'a b', 'a_b', Symbol('a_b'), Symbol('a_b'), 'CGLIB$a_b$0', 'CGLIB$a_b$1'];
    class Alike {}
    keys.forEach((key, index) => (Alike.prototype[key] = () => index));
    for (const matcher of [() => true, named('a*')]) {
      const alike = new Enhancer(Alike).route(matcher, passThrough).create();
      assert.equal(
        keys.map((key) => alike[key]()),
        [...keys.keys()],
      );
    }
  });

  test('a class can have any name, its own or from a policy', () => {
    for (const name of AWKWARD_NAMES) {
      const Named = Object.defineProperty(class extends Account {}, 'name', { value: name });
      const enhancers = [new Enhancer(Named, passThrough)];
      if (name) enhancers.push(new Enhancer(Account, passThrough).setNamingPolicy(() => name));
      for (const enhancer of enhancers) {
        const { constructor } = enhancer.create();
        assert.is(constructor.name, name);
        // Without callbacks an override reaches its stub through the name of its class.
        for (const account of [enhancer.create(), new constructor()]) {
          account.balance = 1;
          assert.equal([account.deposit(1), account.balance], [2, 2]);
        }
        assert.match(defined.at(-1).name, /^[\p{ID_Continue}$]+$/u);
      }
    }
  });

  test('the declared name has a hash, and the name property is that of the superclass', () => {
    assert.is(Enhancer.create(Account, passThrough).constructor.name, 'Account');
    const [{ name, source }] = defined;
    assert.match(name, /^Account\$\$EnhancerByCGLIB\$\$[0-9a-f]{8}$/);
    assert.match(source, `class ${name} extends`);
  });

  test('a name that a static getter gives is kept', () => {
    class Minified {
      static get name() {
        return 'Readable';
      }
    }
    assert.is(new Enhancer(Minified, passThrough).createClass().name, 'Readable');
  });

  test('a policy gets the name and a hash of the plan', () => {
    const nameFor = (callback) =>
      new Enhancer(Account, callback).setNamingPolicy((name, hash) => `${name}_${hash}`).createClass().name;
    assert.match(nameFor(passThrough), /^Account_[0-9a-f]{8}$/);
    assert.is(nameFor(passThrough), nameFor(recorder()));
    assert.is.not(nameFor(passThrough), nameFor(NoOp));
    assert.is(defined[0].name, nameFor(passThrough));
  });
});
