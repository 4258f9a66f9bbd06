import { Enhancer, NoOp, and, defineInterface, named, not, or } from 'cglib-ts';
import { ProxyFactory, advisorFor, autoProxy, instrument, unmatchedAdvisors } from 'cglib-ts/aop';
import * as assert from 'uvu/assert';
import { Account, tagging, watcher } from '../../support/advice.js';
import { throwsCode } from '../../support/errors.js';
import { onBothBackends } from '../../support/suites.js';
import { WAYS } from '../../support/ways.js';

/** New classes for each use, because `instrument` changes them. */
function family() {
  class Base {
    static create() {
      return 'create';
    }
    save() {
      return 'save';
    }
    load() {
      return 'load';
    }
    get size() {
      return 'size';
    }
  }
  class Orders extends Base {}
  class RushOrders extends Orders {}
  class Users extends Base {}
  return { Base, Orders, RushOrders, Users };
}

const advice = tagging('a');
const expression = (pointcut) => () => ({ pointcut, advice });
const saves = (type) => advisorFor(type, 'save', advice).pointcut;

/** An advisor, and the members that it advises on a Base, an Orders, a RushOrders and a Users. */
const CASES = [
  ...[
    ['target(Orders)', '|save load|save load|'],
    ['target(Base+)', 'save load|save load|save load|save load'],
    ['target(Rush*)', '||save load|'],
    ['target(Ordrs)', '|||'],
    ['!target(Orders)', 'save load|||save load'],
    ['target(Orders) && !target(RushOrders)', '|save load||'],
    ['target(RushOrders) || target(Users)', '||save load|save load'],
    ['target(Users) || execution(*.load(..))', 'load|load|load|save load'],
    ['!(target(Orders) || !execution(*.save(..)))', 'save|||save'],
    ['target(Orders) && get(*.size)', '|size|size|'],
    ['target(Orders) || get(*.other)', '|save load|save load|'],
  ].map(([pointcut, expected]) => [pointcut, expression(pointcut), expected]),
  ['advisorFor one name', ({ Orders }) => advisorFor(Orders, 'save', advice), '|save|save|'],
  ['advisorFor two names', ({ Users }) => advisorFor(Users, ['load', 'size'], advice), '|||load size'],
  ['advisorFor a base class', ({ Base }) => advisorFor(Base, 'load', advice), 'load|load|load|load'],
  ['advisorFor, copied', ({ Users }) => ({ ...advisorFor(Users, 'save', advice), order: 1 }), '|||save'],
  ['advisorFor a namesake', () => advisorFor(family().Orders, 'save', advice), '|||'],
  ['advisorFor a glob', ({ Orders }) => advisorFor(Orders, 's*', advice), '|||'],
  ['advisorFor in and()', ({ Orders }) => ({ pointcut: and(saves(Orders), named('s*')), advice }), '|save|save|'],
  [
    'advisorFor in or()',
    ({ Users }) => ({ pointcut: or(saves(Users), named('load')), advice }),
    'load|load|load|save load',
  ],
  [
    'advisorFor in not()',
    ({ Orders }) => ({ pointcut: and(named('save'), not(saves(Orders))), advice }),
    'save|||save',
  ],
];

function advisedOn(object) {
  const results = [object.save(), object.load(), object.size];
  return results.flatMap((result) => /^a\((\w+)\)$/.exec(result)?.[1] ?? []).join(' ');
}

for (const [way, apply] of Object.entries(WAYS)) {
  onBothBackends(`pointcuts on the target's class, through ${way}`, (test) => {
    for (const [title, advisorOf, expected] of CASES) {
      test(title, () => {
        const advised = ['Base', 'Orders', 'RushOrders', 'Users'].map((name) => {
          const classes = family();
          return advisedOn(apply(classes[name], [advisorOf(classes)]));
        });
        assert.is(advised.join('|'), expected);
      });
    }

    test('those that apply to nothing are listed as unmatched', () => {
      const { Orders } = family();
      const missing = ['target(Ordrs)', 'execution(Orders.constructor(..))', 'function(*)', '@annotation(Typo)'];
      const unmatched = [...missing.map((pointcut) => ({ pointcut, advice })), advisorFor(Orders, 'svae', advice)];
      const advisors = [
        { advice },
        ...unmatched,
        { pointcut: 'target(Orders)', advice },
        advisorFor(Orders, 'save', advice),
      ];
      assert.equal(unmatchedAdvisors(advisors), advisors);
      assert.is(apply(Orders, advisors).save(), 'a(a(a(save)))');
      assert.equal(unmatchedAdvisors(advisors), unmatched);
    });
  });
}

onBothBackends('a member that siblings share', (test) => {
  test("is advised by each call's target, before the advisor's own when is asked", () => {
    const { Base, Orders, Users } = family();
    const asked = [];
    instrument(Base, [{ pointcut: 'target(Orders)', when: ([id]) => asked.push(id) && id > 1, advice }]);
    const [orders, users] = [new Orders(), new Users()];
    const results = [orders.save(1), users.save(2), orders.save(3), users.save(4), orders.save.call(undefined, 5)];
    assert.equal(
      [results, asked],
      [
        ['save', 'save', 'a(save)', 'save', 'save'],
        [1, 3],
      ],
    );
  });

  test('counts as matched once a call has passed the test, or at once if the class is given', () => {
    const { Base, Orders, Users } = family();
    const advisors = [{ pointcut: 'target(Orders)', advice }, advisorFor(Orders, 'save', advice)];
    instrument(Base, advisors);
    new Users().save();
    assert.equal(unmatchedAdvisors(advisors), [advisors[0]]);
    new Orders().save();
    assert.equal(unmatchedAdvisors(advisors), []);
  });

  test('is left alone where no target could fit', () => {
    const { Base, Orders, Users } = family();
    const { save } = Base.prototype;
    const [users, { create }] = [new Users(), Base];
    instrument(Base, [advisorFor(Account, 'save', advice), { pointcut: 'target(A) && execution(*.load(..))', advice }]);
    instrument(Users, [advisorFor(Orders, ['save', 'create'], advice)]);
    instrument(users, [{ pointcut: 'target(Orders)', advice }]);
    assert.equal([users.save, Users.create, Reflect.ownKeys(users)], [save, create, []]);
  });

  test('is not the member of a class that overrides it', () => {
    const { Base } = family();
    class Checked extends Base {
      save() {
        return `checked ${super.save()}`;
      }
    }
    const advisors = [advisorFor(Checked, 'save', advice)];
    for (const type of [Base, Checked]) instrument(type, advisors);
    assert.is(new Checked().save(), 'a(checked save)');
  });

  test('is still inherited through a generated subclass', () => {
    const { Base } = family();
    const Enhanced = new Enhancer(Base, (obj, _method, args, proxy) => proxy.invokeSuper(obj, args)).createClass();
    instrument(Base, [advisorFor(Enhanced, 'save', advice)]);
    assert.equal([new Enhanced().save(), new Base().save()], ['a(save)', 'save']);
  });

  test('can be static for advisorFor, but not for target()', () => {
    const { Base, Orders, RushOrders, Users } = family();
    instrument(Base, [advisorFor(Orders, 'create', advice), { pointcut: 'target(*)', advice }]);
    assert.equal(
      [Base, Orders, RushOrders, Users].map((type) => type.create()),
      ['create', 'a(create)', 'a(create)', 'create'],
    );
  });

  test('can belong to an interface that only some subclasses implement', () => {
    const { Base, Orders } = family();
    const Saver = defineInterface('Saver', { save: 'method' });
    instrument(Base, [advisorFor(Saver, 'save', advice), { pointcut: 'target(Saver)', advice: tagging('b') }]);
    const saver = new Enhancer(Orders, NoOp).setInterfaces([Saver]).create();
    assert.equal([saver.save(), saver.load(), new Orders().save()], ['a(b(save))', 'b(load)', 'save']);
  });
});

onBothBackends('advisorFor', (test) => {
  test('needs neither a name nor a constructor property, and reaches fields and symbols', () => {
    const key = Symbol('key');
    const Minified = (() =>
      class {
        field = () => 'field';
        [key]() {
          return 'symbol';
        }
      })();
    Minified.prototype.constructor = Object;
    const proxy = autoProxy([advisorFor(Minified, ['field', key], advice)])(new Minified());
    assert.equal([proxy.field(), proxy[key]()], ['a(field)', 'a(symbol)']);
  });

  test('takes the interface or the class behind a proxy that shows interfaces', () => {
    const { Orders, Users } = family();
    const Saver = defineInterface('Saver', { save: 'method' });
    const factory = new ProxyFactory(new Orders()).addInterface(Saver);
    for (const type of [Saver, Orders, Users]) factory.addAdvisor(advisorFor(type, 'save', tagging(type.name)));
    assert.is(factory.getProxy().save(), 'Saver(Orders(save))');
  });

  test("takes an interface's inherited member, and a field that implements it", () => {
    class Disk {
      close = () => 'close';
    }
    const Closeable = defineInterface('Closeable', { close: 'method' });
    const [Store, Socket] = ['Store', 'Socket'].map((name) => defineInterface(name, {}, [Closeable]));
    const factory = new ProxyFactory(new Disk()).addInterface(Store);
    for (const type of [Store, Socket, Disk]) {
      factory.addAdvisor(advisorFor(type, 'close', tagging(type.name)));
      factory.addAdvisor({ pointcut: `target(${type.name})`, advice });
    }
    assert.is(factory.getProxy().close(), 'Store(a(Disk(a(close))))');
  });

  test('gives the instance a name that a static has too', () => {
    class Both {
      static run() {}
      run() {}
    }
    const seen = watcher();
    instrument(Both, [advisorFor(Both, 'run', seen)]);
    Both.run();
    assert.equal(seen.seen, []);
    new Both().run();
    assert.equal(seen.seen, ['run']);
  });

  test('refuses bad input at once', () => {
    throwsCode(() => advisorFor(new Account(), 'deposit', advice), 'NOT_A_CLASS', 'advisorFor');
    for (const names of [undefined, [], /deposit/, ['deposit', 1], Account.prototype.deposit]) {
      throwsCode(() => advisorFor(Account, names, advice), 'INVALID_ARGUMENT', 'advisorFor(Account)');
    }
    for (const wrong of [undefined, () => {}, { advice }]) {
      throwsCode(() => advisorFor(Account, 'deposit', wrong), 'INVALID_ADVICE');
    }
    for (const wrong of [undefined, { advice }, [advice], [null]])
      throwsCode(() => unmatchedAdvisors(wrong), 'INVALID_ADVICE');
  });
});
