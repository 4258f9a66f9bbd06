import { Enhancer } from 'cglib-ts';
import { advise } from 'cglib-ts/aop';
import { functionFields, inspectClass } from 'cglib-ts/inspect';
import * as assert from 'uvu/assert';
import { membersOf } from '../../../fixtures/inspect/members.js';
import { throwsCode } from '../../support/errors.js';
import { describe, onBothBackends } from '../../support/suites.js';

class Account {
  balance = 0;
  onChange = (amount, reason = null) => [amount, reason];
  #onAudit = async (entry) => entry;
  static parse = (text) => text;
  static #make = (serial) => serial;
  static Nested = class {};

  deposit(amount, { note } = {}, ...tags) {
    return [amount, note, tags, this.#onAudit, this.#check, this.#limit, Account.#make, Account.#count];
  }
  get owner() {
    return this.balance;
  }
  set owner(person) {
    this.#limit = person;
  }
  async *[Symbol.asyncIterator](step) {
    yield step;
  }
  static open([first]) {
    return first;
  }
  static get bank() {
    return 1;
  }
  #check(amount) {
    return amount;
  }
  get #limit() {
    return 1;
  }
  set #limit(value) {
    this.balance = value;
  }
  static #count(since) {
    return since;
  }
}

const ACCOUNT = [
  'method deposit(amount, { note } = {}, ...tags) enhancer',
  'getter owner() enhancer',
  'setter owner(person) enhancer',
  'method Symbol(Symbol.asyncIterator)(step) enhancer',
  'field onChange(amount, reason = null) fields',
  'static method open([first]) weaver',
  'static getter bank() weaver',
  'static field parse(text) weaver',
  'method #check(amount) weaver',
  'getter #limit() weaver',
  'setter #limit(value) weaver',
  'static method #count(since) weaver',
  'field #onAudit(entry) weaver',
  'static field #make(serial) weaver',
];

describe('inspectClass', (test) => {
  test('gives the parameters and the reach of every kind of member', () => {
    assert.equal(membersOf(Account), ACCOUNT);
    for (const { name, isPrivate } of inspectClass(Account)) assert.is(isPrivate, String(name).startsWith('#'));
    assert.equal(inspectClass(Account)[4], {
      name: 'onChange',
      kind: 'field',
      isStatic: false,
      isPrivate: false,
      parameters: ['amount', 'reason = null'],
      reach: 'fields',
    });
  });

  test('shows an override once, and what is inherited', () => {
    class Savings extends Account {
      onChange = (rate) => rate;
      deposit(sum) {
        return super.deposit(sum);
      }
      static parse(json) {
        return json;
      }
    }
    const changed = ['method deposit(sum) enhancer', 'field onChange(rate) fields', 'static method parse(json) weaver'];
    const kept = ACCOUNT.filter((line) => !/deposit|onChange|parse/.test(line));
    assert.equal(membersOf(Savings).sort(), [...changed, ...kept].sort());
  });

  test('runs no constructor and no getter', () => {
    class Touchy {
      constructor() {
        assert.unreachable('constructor');
      }
      get value() {
        return assert.unreachable('getter');
      }
      static get toString() {
        return assert.unreachable('static getter');
      }
    }
    assert.equal(membersOf(Touchy), ['getter value() enhancer', 'static getter toString() weaver']);
  });

  test('reads function-style classes', () => {
    function Timer() {
      this.tick = function (now) {
        return now;
      };
    }
    Timer.prototype.stop = (reason) => reason;
    assert.equal(membersOf(Timer), ['method stop(reason) enhancer', 'field tick(now) fields']);
  });

  test('makes names up for native and bound functions', () => {
    class Registry extends Map {}
    Registry.prototype.open = Account.open.bind(Account);
    const members = membersOf(Registry);
    for (const line of ['method set(arg0, arg1) enhancer', 'getter size() enhancer', 'method open(arg0) enhancer']) {
      assert.ok(members.includes(line), line);
    }
    assert.ok(membersOf(Promise).includes('static method resolve(arg0) weaver'));
    assert.equal(inspectClass(Account.bind(null)), []);
  });

  test('refuses what is not a class', () => {
    for (const value of [undefined, 'Account', new Account(), () => {}, Account.open]) {
      throwsCode(() => inspectClass(value), 'NOT_A_CLASS');
      throwsCode(() => functionFields(value), 'NOT_A_CLASS');
    }
  });
});

onBothBackends('inspectClass on a generated class', (test) => {
  const passOn = (obj, _method, args, proxy) => proxy.invokeSuper(obj, args);

  test('shows the members of the class that it enhances, through any number of layers', () => {
    const Enhanced = new Enhancer(Account, [passOn]).createClass();
    assert.equal(membersOf(Enhanced).sort(), ACCOUNT.toSorted());
    assert.equal(membersOf(advise(Enhanced, [{ advice: { before() {} } }])).sort(), ACCOUNT.toSorted());
  });

  test('shows what a subclass adds', () => {
    class Joint extends new Enhancer(Account, [passOn]).createClass() {
      onSplit = (share) => share;
    }
    assert.equal(functionFields(Joint), ['onChange', 'onSplit']);
  });
});
