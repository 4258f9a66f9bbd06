import { named, not, ofKind } from 'cglib-ts';
import { advise, getTarget } from 'cglib-ts/aop';
import * as assert from 'uvu/assert';
import { Account, Runner, idle, tagging, throwing, watcher } from '../../support/advice.js';
import { rejectionOf, throwsCode } from '../../support/errors.js';
import { onBothBackends } from '../../support/suites.js';

onBothBackends('advise', (test, { defined }) => {
  test('calls on this are advised, from the constructor on', () => {
    class Savings extends Account {
      static rate = 2;
      constructor(opening) {
        super();
        this.deposit(opening);
      }
    }
    const advice = watcher();
    const Advised = advise(Savings, [{ advice }]);
    const account = new Advised(10);
    assert.is(account.depositTwice(1), 12);
    assert.equal(advice.seen, ['deposit', 'depositTwice', 'deposit', 'deposit']);
    assert.equal(
      [account instanceof Savings, Advised.name, Advised.rate, Object.keys(account)],
      [true, 'Savings', 2, ['owner']],
    );
    assert.is(new Savings(1).deposit(1), 2);
    assert.is(advice.seen.length, 4);
  });

  test('the instance is both proxy and target', () => {
    const account = new (advise(Account, [{ advice: { invoke: (call) => call } }]))();
    const { proxy, target } = account.deposit(1);
    for (const found of [proxy, target, getTarget(account)]) assert.is(found, account);
  });

  test('one half of an accessor pair can be advised', () => {
    const account = new (advise(Account, [{ pointcut: 'get(Account.balance)', advice: tagging('a') }]))();
    account.balance = 3;
    assert.is(account.balance, 'a(3)');
  });

  test('the promise rules hold', async () => {
    const log = [];
    const advice = {
      before: () => idle().then(() => log.push('before')),
      afterThrowing: (error) => void log.push(error),
    };
    const runner = new (advise(Runner, [{ advice }]))();
    assert.is(await rejectionOf(runner.async(throwing('no'))), 'no');
    assert.equal(log, ['before', 'no']);
  });

  test('function fields are advised on each instance, and bound methods once', () => {
    class Widget {
      Type = Map;
      arrow = () => this.id;
      skipped = () => this.id;
      constructor(id) {
        this.id = id;
        this.bound = this.bound.bind(this);
      }
      bound() {
        return this.id;
      }
    }
    const Advised = advise(Widget, [{ pointcut: not(named('skipped')), advice: tagging('a') }]);
    for (const id of [1, 2]) {
      const { arrow, bound, skipped, Type } = new Advised(id);
      assert.equal([arrow(), bound(), skipped()], [`a(${id})`, `a(${id})`, id]);
      assert.is(Type, Map);
    }
  });

  test('a frozen instance is advised, unless a pointcut names a field of it that cannot be replaced', () => {
    class Frozen {
      field = () => 'x';
      constructor() {
        Object.freeze(this);
      }
      run() {
        return 'x';
      }
    }
    assert.is(new (advise(Frozen, [{ pointcut: ofKind('method'), advice: tagging('a') }]))().run(), 'a(x)');
    for (const pointcut of [undefined, 'within(Frozen)', named('*')]) {
      const frozen = new (advise(Frozen, [{ pointcut, advice: tagging('a') }]))();
      assert.equal([frozen.run(), frozen.field()], ['a(x)', 'x']);
    }
    for (const pointcut of [named('field'), 'execution(Frozen.field(..))']) {
      throwsCode(() => new (advise(Frozen, [{ pointcut, advice: tagging('a') }]))(), 'INVALID_FIELD', 'Frozen.field');
    }
  });

  test('the class can be extended and advised again', () => {
    class Base {
      field = () => 'x';
      run() {
        return 'x';
      }
    }
    class Sub extends advise(Base, [{ advice: tagging('in') }]) {
      run() {
        return `sub(${super.run()})`;
      }
    }
    const instance = new (advise(Sub, [{ advice: tagging('out') }]))();
    assert.equal([instance.run(), instance.field()], ['out(sub(in(x)))', 'out(in(x))']);
  });

  test('equal plans are generated once, and keep their own advice', () => {
    const [A, B] = ['a', 'b'].map((name) => advise(Account, [{ advice: tagging(name) }]));
    assert.equal([new A().deposit(1), new B().deposit(1), defined.length], ['a(1)', 'b(1)', 1]);
  });

  test('a detached method is advised, and a built-in class works', () => {
    const { sync } = new (advise(Runner, [{ advice: tagging('a') }]))();
    assert.is(
      sync(() => 1),
      'a(1)',
    );
    const advice = watcher();
    assert.is(new (advise(Set, [{ advice }]))([1, 2]).size, 2);
    assert.equal(advice.seen, ['add', 'add']);
  });

  test('later changes to the list of advisors change nothing', () => {
    const advisors = [];
    const Advised = advise(
      class {
        field = () => 'x';
      },
      advisors,
    );
    advisors.push({ advice: tagging('a') });
    assert.is(new Advised().field(), 'x');
  });
});
