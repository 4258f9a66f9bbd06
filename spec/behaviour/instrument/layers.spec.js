import { ofKind } from 'cglib-ts';
import { ProxyFactory, advise, instrument } from 'cglib-ts/aop';
import * as assert from 'uvu/assert';
import { tagging } from '../../support/advice.js';
import { onBothBackends } from '../../support/suites.js';

const tag = (name, pointcut) => [{ advice: tagging(name), pointcut }];
const everything = () => true;

function family() {
  class Base {
    stored = 'v';
    static find() {
      return 'f';
    }
    get value() {
      return this.stored;
    }
    set value(value) {
      this.stored = value;
    }
    run() {
      return 'r';
    }
  }
  class Child extends Base {}
  return { Base, Child };
}

/** Compared with `is`, since uvu's `equal` would take a stand-in for the original. */
function snapshot(...holders) {
  const parts = (holder) => (key) => [key, ...Object.values(Object.getOwnPropertyDescriptor(holder, key))];
  const read = () => holders.flatMap((holder) => Reflect.ownKeys(holder).flatMap(parts(holder)));
  const before = read();
  return () => {
    const now = read();
    assert.is(now.length, before.length);
    now.forEach((part, index) => assert.is(part, before[index]));
  };
}

const ORDERS = ['abc', 'acb', 'bac', 'bca', 'cab', 'cba'];

onBothBackends('instrument: layers and removal', (test) => {
  test('the later is further out, and any order of removal restores everything', () => {
    for (const order of ORDERS) {
      for (const pick of [({ Base }) => Base, ({ Child }) => Child, ({ child }) => child]) {
        const { Base, Child } = family();
        const child = new Child();
        const assertRestored = snapshot(Base, Base.prototype, Child, Child.prototype, child);
        const subject = pick({ Base, Child, child });
        const removers = new Map([...'abc'].map((name) => [name, instrument(subject, tag(name, everything))]));
        for (const name of order) {
          const around = (text) => [...removers.keys()].reduce((inner, outer) => `${outer}(${inner})`, text);
          assert.equal([child.run(), child.value], [around('r'), around('v')]);
          removers.get(name)();
          removers.delete(name);
        }
        assertRestored();
      }
    }
  });

  test('a getter and a setter can belong to different layers', () => {
    const { Base } = family();
    const assertRestored = snapshot(Base.prototype);
    const removers = ['getter', 'setter'].map((kind) => instrument(Base, tag('a', ofKind(kind))));
    for (const remove of removers) remove();
    assertRestored();
  });

  test('removal turns off a function that somebody has kept, and a second removal does nothing', () => {
    const { Base } = family();
    const remove = instrument(Base, tag('a'));
    const kept = Base.find;
    remove();
    instrument(Base, tag('b'));
    remove();
    assert.equal([kept(), Base.find()], ['f', 'b(f)']);
  });

  test("removal leaves another's patch, a deletion and a frozen holder alone", () => {
    const { Base } = family();
    const remove = instrument(Base, tag('a', everything));
    const inner = Base.find;
    Base.find = () => `patched ${inner()}`;
    delete Base.prototype.value;
    Object.freeze(Base.prototype);
    remove();
    assert.equal([Base.find(), new Base().run(), 'value' in Base.prototype], ['patched f', 'r', false]);
  });

  test('parent and child each keep their advice, whichever comes or goes first', () => {
    for (const [first, second] of ['ab', 'ba']) {
      const { Base, Child } = family();
      const subjects = { a: Base, b: Child };
      const remove = instrument(subjects[first], tag(first, everything));
      instrument(subjects[second], tag(second, everything));
      assert.equal([new Child().run(), Child.find(), new Child().value], ['b(a(r))', 'b(a(f))', 'b(a(v))']);
      assert.is(new Base().run(), 'a(r)');
      remove();
      assert.is(new Child().run(), `${second}(r)`);
    }
  });

  test('an advisor that a parent, a child and an instance share runs once for an inherited member', () => {
    for (const coming of ORDERS) {
      for (const going of ORDERS) {
        const { Base, Child } = family();
        const subjects = { a: Base, b: Child, c: new Child() };
        const advisors = tag('t', everything);
        const removers = Object.fromEntries([...coming].map((name) => [name, instrument(subjects[name], advisors)]));
        for (const name of going) {
          assert.equal([subjects.c.run(), subjects.c.value], ['t(r)', 't(v)']);
          removers[name]();
        }
        assert.is(subjects.c.run(), 'r');
      }
    }
  });

  test('an override that the child declares is a member of its own', () => {
    const { Base } = family();
    class Child extends Base {
      run() {
        return `c ${super.run()}`;
      }
    }
    const advisors = tag('t');
    const child = new Child();
    instrument(Base, advisors);
    instrument(child, advisors);
    assert.is(child.run(), 't(c t(r))');
  });

  test("an override follows a later patch of the parent's member, also for the half of an accessor without advice", () => {
    const { Base, Child } = family();
    instrument(Child, [...tag('a'), ...tag('a', ofKind('getter'))]);
    Base.prototype.run = () => 'new';
    instrument(Base, [{ pointcut: ofKind('setter'), advice: { invoke: (call) => call.proceed(['set']) } }]);
    const child = Object.assign(new Child(), { value: 'ignored' });
    assert.equal([child.run(), child.value], ['a(new)', 'a(set)']);
  });

  test('an override follows its holder to another prototype', () => {
    class Other {
      get value() {
        return `other ${this.stored}`;
      }
      set value(value) {
        this.stored = value.toUpperCase();
      }
      run() {
        return 'other';
      }
    }
    for (const pick of [({ child }) => [child, child], ({ Child }) => [Child, Child.prototype]]) {
      const { Child } = family();
      const child = new Child();
      const [subject, holder] = pick({ Child, child });
      instrument(subject, tag('a', everything));
      for (let call = 0; call < 4; call++) assert.equal([child.run(), child.value], ['a(r)', 'a(v)']);
      Object.setPrototypeOf(holder, Other.prototype);
      child.value = 'new';
      assert.equal([child.run(), child.value], ['a(other)', 'a(other NEW)']);
      Object.setPrototypeOf(holder, null);
      assert.throws(
        () => child.run(),
        (error) => error instanceof TypeError,
      );
      assert.is(child.value, 'a(undefined)');
    }
  });

  test('an advisor that an override left to its parent runs once under another, advised or not', () => {
    const { Base, Child } = family();
    const [plain, advised] = [{ run: () => 'plain' }, { run: () => 'advised' }];
    const advisors = tag('a');
    const child = new Child();
    const grandchild = Object.create(class extends Child {}.prototype);
    const below = Object.create(Object.create(Base.prototype));
    for (const subject of [Base, Child, advised, grandchild, below]) instrument(subject, advisors);
    for (const [parent, expected] of [
      [Base.prototype, 'a(r)'],
      [plain, 'a(plain)'],
      [advised, 'a(advised)'],
      [Base.prototype, 'a(r)'],
    ]) {
      Object.setPrototypeOf(Child.prototype, parent);
      Object.setPrototypeOf(Object.getPrototypeOf(below), parent);
      for (let call = 0; call < 4; call++) for (const it of [child, grandchild, below]) assert.is(it.run(), expected);
    }
  });

  test('an arrow function that passes for an async one has its holder as target', () => {
    const holder = {
      run: Object.setPrototypeOf(
        () => 'r',
        async () => {},
      ),
    };
    const targets = [];
    instrument(holder, [{ advice: { before: (method, args, target) => void targets.push(target) } }]);
    holder.run.call(undefined);
    assert.is(targets[0], holder);
  });

  test('a method that is named async is no arrow function', () => {
    const parent = {
      async() {
        return this.name;
      },
    };
    instrument(parent, tag('a'));
    assert.is(Object.create(parent, { name: { value: 'heir' } }).async(), 'a(heir)');
  });

  test('subclasses and proxies see the advice, and can be instrumented themselves', () => {
    const { Base } = family();
    const pointcut = 'execution(Base.run(..))';
    const Advised = advise(Base, tag('sub', pointcut));
    const proxy = new ProxyFactory(new Base()).getProxy();
    instrument(Base, tag('a', pointcut));
    for (const subject of [Advised, proxy]) instrument(subject, tag('b', pointcut));
    assert.equal([new Advised().run(), proxy.run()], ['b(sub(a(r)))', 'b(a(r))']);
  });

  test("an override of an arrow function follows the parent's, and an advisor of both runs once", () => {
    class Base {
      static find = () => 'f';
    }
    class Child extends Base {}
    const targets = [];
    const advisors = [...tag('a'), { advice: { before: (method, args, target) => void targets.push(target) } }];
    instrument(Child, advisors);
    const { find } = Child;
    assert.is(find(), 'a(f)');
    assert.is(targets[0], Child);
    const remove = instrument(Base, advisors);
    assert.is(Child.find(), 'a(f)');
    remove();
    Base.find = () => 'new';
    assert.is(Child.find(), 'a(new)');
  });
});
