import { named } from 'cglib-ts';
import { advise, annotatedWith, createAnnotation, explain, instrument } from 'cglib-ts/aop';
import * as assert from 'uvu/assert';
import { tagging } from '../../support/advice.js';
import { onBothBackends } from '../../support/suites.js';

const tag = (name, order) => ({ name, advice: tagging(name), order, pointcut: named('run', 'value') });
const ORDERS = ['abc', 'acb', 'bac', 'bca', 'cab', 'cba'];

function family() {
  class Base {
    get value() {
      return 'r';
    }
    run() {
      return 'r';
    }
  }
  class Child extends Base {}
  return { Base, Child, child: new Child() };
}

/** Often enough for a member to turn hot in the suites that warm it. */
function assertRuns(call, expected) {
  for (let count = 0; count < 4; count++) assert.is(call(), expected);
}

/** Puts somebody else's wrapper over a method. */
function spyOn(holder) {
  const { run } = holder;
  holder.run = function () {
    return `spy(${run.call(this)})`;
  };
}

onBothBackends('instrument: order across layers', (test) => {
  test('holds wherever each advisor is applied, and in whatever sequence they come and go', () => {
    const advisors = { a: tag('a', 1), b: tag('b', 2), c: tag('c', 3) };
    for (const places of ['Base Base Base', 'Base Child child', 'child Child Base', 'Child child child']) {
      for (const sequence of ORDERS) {
        const made = family();
        const removers = new Map();
        const check = () => {
          const expected = [...removers.keys()].sort().reduceRight((inner, outer) => `${outer}(${inner})`, 'r');
          assertRuns(() => made.child.run(), expected);
          assertRuns(() => made.child.value, expected);
        };
        for (const name of sequence) {
          removers.set(name, instrument(made[places.split(' ')['abc'.indexOf(name)]], [advisors[name]]));
          check();
        }
        for (const name of 'bac') {
          removers.get(name)();
          removers.delete(name);
          check();
        }
      }
    }
  });

  test('holds for an advised subclass, over and under instrument, and for its fields', () => {
    const { Base } = family();
    const advised = new (advise(Base, [tag('b', 2)]))();
    assertRuns(() => advised.run(), 'b(r)');
    instrument(Base, [tag('a', 1)]);
    instrument(advised, [tag('c', 3)]);
    assertRuns(() => advised.run(), 'a(b(c(r)))');

    class Button {
      run = () => 'r';
    }
    const button = new (advise(Button, [tag('a', 1)]))();
    instrument(button, [tag('b', 2)]);
    assertRuns(() => (0, button.run)(), 'a(b(r))');
  });

  test('an advisor that was applied twice runs once, until both are removed', () => {
    const { Base, child } = family();
    const advisors = [tag('a')];
    const removers = [instrument(Base, advisors), instrument(Base, advisors)];
    for (const remove of removers) {
      assertRuns(() => child.run(), 'a(r)');
      remove();
    }
    assertRuns(() => child.run(), 'r');
    assert.is(new (advise(advise(Base, advisors), advisors))().run(), 'a(r)');
  });

  test('among equal orders, a shared advisor keeps its place in both lists', () => {
    const [a, b] = [tag('a'), tag('b')];
    for (const lists of [
      [[a, b], [a]],
      [[a, b], [b]],
      [[a], [a, b]],
      [[b], [a, b]],
    ]) {
      const { Base, child } = family();
      instrument(Base, lists[0]);
      instrument(child, lists[1]);
      assert.is(child.run(), 'a(b(r))');
    }
  });

  test('a shared advisor that tests the target runs once for those that pass', () => {
    const { Base, Child, child } = family();
    class Special extends Child {}
    const special = new Special();
    const advisors = [{ pointcut: 'target(Special)', advice: tagging('a') }];
    for (const subject of [Base, Child, special]) instrument(subject, advisors);
    assert.equal([child.run(), new Special().run(), special.run()], ['r', 'a(r)', 'a(r)']);
  });

  test("follows a stub of the parent's member, and its end", () => {
    const { Base, child } = family();
    instrument(Base, [tag('a', 1)]);
    instrument(child, [tag('b', 2)]);
    const { run } = Base.prototype;
    assertRuns(() => child.run(), 'a(b(r))');
    Base.prototype.run = () => 'stub';
    assertRuns(() => child.run(), 'b(stub)');
    Base.prototype.run = run;
    assertRuns(() => child.run(), 'a(b(r))');
  });

  test('follows a getter that gives a new method each time', () => {
    const { Base, child } = family();
    instrument(child, [tag('a')]);
    let reads = 0;
    Object.defineProperty(Base.prototype, 'run', { get: () => String.bind(null, ++reads) });
    assert.is.not(child.run(), child.run());
  });

  test('an advisor runs once if the subject is given a parent that has it too', () => {
    const [one, other] = [family(), family()];
    const advisors = [tag('a')];
    for (const subject of [one.child, other.Base]) instrument(subject, advisors);
    assertRuns(() => one.child.run(), 'a(r)');
    Object.setPrototypeOf(one.child, other.Base.prototype);
    assertRuns(() => one.child.run(), 'a(r)');
  });

  test('an advisor runs once across a spy or a bound copy, and the others still run', () => {
    const shared = tag('a');
    const { Base, child } = family();
    instrument(Base, [shared, tag('b')]);
    assertRuns(() => child.run(), 'a(b(r))');
    const bound = new Base();
    bound.run = bound.run.bind(bound);
    instrument(bound, [shared]);
    assertRuns(() => (0, bound.run)(), 'a(b(r))');
    assertRuns(() => child.run(), 'a(b(r))');
    spyOn(Base.prototype);
    instrument(Base, [shared]);
    assertRuns(() => child.run(), 'a(spy(b(r)))');
  });

  test('a wrapper that calls the method on another object, or a second time, leaves no call without advice', () => {
    const { Base, child } = family();
    const advisors = [tag('a')];
    instrument(Base, advisors);
    const { run } = child;
    child.run = function () {
      return [new Base(), this, this].map((receiver) => run.call(receiver)).join();
    };
    instrument(child, advisors);
    assertRuns(() => child.run(), 'a(a(r),r,a(r))');
  });

  test('explain lists the advisors as they run', () => {
    const { Base, child } = family();
    const [a, b] = [tag('a', 1), tag('b', 2)];
    instrument(Base, [a]);
    instrument(child, [a, b]);
    const entry = explain(child).members.find(({ method }) => method.name === 'run');
    assert.equal(entry.advisors, [a, b]);
  });
});

onBothBackends('instrument: many objects of one class', (test) => {
  test('each keeps its own advice, also in a call that is detached or borrowed', () => {
    const { Child } = family();
    const advisors = [tag('a')];
    const objects = [new Child(), new Child(), new Child(), new Child()];
    const removers = objects.map((object, index) => instrument(object, index < 3 ? advisors : [tag('b')]));
    const kept = objects.map(({ run }) => run);
    removers[1]();
    for (const receiver of [undefined, new Child(), new Proxy(objects[2], {}), ...objects]) {
      assert.equal(
        kept.map((run) => run.call(receiver)),
        ['a(r)', 'r', 'a(r)', 'b(r)'],
      );
    }
  });

  test('every override passes for its method', async () => {
    const odd = 'a"b\u2028';
    class Service {
      async find(id, options) {
        return [this, id, options];
      }
      [odd]() {
        return odd;
      }
      *[Symbol.iterator]() {}
      __proto__(a, b, c, d, e, f, g, h, i) {
        return i;
      }
    }
    Object.defineProperty(Service.prototype, 'fixed', { value: Object.assign(function fixed() {}, { role: 'admin' }) });
    const looksOf = (holder, key) => {
      const { value, writable } = Object.getOwnPropertyDescriptor(holder, key);
      return [value.name, value.length, value[Symbol.toStringTag], value.role, writable];
    };
    for (let count = 0; count < 4; count++) {
      const service = new Service();
      let calls = 0;
      instrument(service, [{ advice: { before: () => void calls++ } }]);
      for (const key of Reflect.ownKeys(Service.prototype).slice(1))
        assert.equal(looksOf(service, key), looksOf(Service.prototype, key));
      const [self, ...args] = await service.find(1, 2);
      assert.equal([self === service, args, service[odd](), Object.keys(service), calls], [true, [1, 2], odd, [], 2]);
    }
  });

  test('a mark on one object counts for that object alone', () => {
    const { Child } = family();
    const Marked = createAnnotation('Marked');
    const objects = [new Child(), new Child(), new Child()];
    Marked()(objects[2], 'run');
    for (const object of objects) instrument(object, [{ pointcut: annotatedWith(Marked), advice: tagging('a') }]);
    assert.equal(
      objects.map((object) => object.run()),
      ['r', 'r', 'a(r)'],
    );
  });

  test('a later object gets what the class has gained, and what it holds itself', () => {
    const { Base, Child } = family();
    const advisors = [{ advice: tagging('a') }];
    for (let count = 0; count < 3; count++) instrument(new Child(), advisors);
    Base.prototype.added = () => 'added';
    const later = Object.assign(new Child(), { run: 'data', own: () => 'own' });
    instrument(later, advisors);
    assert.equal([later.added(), later.run, later.own()], ['a(added)', 'data', 'a(own)']);
  });
});
