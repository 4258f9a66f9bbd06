import { Enhancer, Factory } from 'cglib-ts';
import * as assert from 'uvu/assert';
import { passThrough, recorder } from '../../support/call-recorder.js';
import { thrownBy, throwsCode } from '../../support/errors.js';
import { onBothBackends } from '../../support/suites.js';

/** Hands the instance to `body` from inside the constructor, which returns what `body` does. */
class Scripted {
  constructor(body, ...args) {
    return body?.(this, ...args);
  }
  who() {
    return 'original';
  }
}

const create = (answer, ...args) => Enhancer.create(Scripted, () => answer, ...args);

onBothBackends('constructors', (test) => {
  for (const lock of [Object.freeze, Object.seal, Object.preventExtensions]) {
    test(`instances that ${lock.name} themselves keep their own callbacks`, () => {
      const during = [];
      const instances = ['a', 'b'].map((answer) => create(answer, (self) => void during.push(lock(self).who())));
      assert.equal(
        [during, instances.map((each) => each.who())],
        [
          ['a', 'b'],
          ['a', 'b'],
        ],
      );
    });
  }

  test('a constructor that throws leaves nothing pending', () => {
    const error = new Error('refused');
    const { constructor } = create('first');
    const fail = () => {
      throw error;
    };
    assert.is(
      thrownBy(() => create('failed', fail)),
      error,
    );
    assert.equal(
      [Object.create(constructor.prototype).who(), new constructor().who(), create('next').who()],
      ['original', 'original', 'next'],
    );
  });

  test('a stranger that the constructor returns is left untouched', () => {
    const stranger = {};
    assert.is(
      create('mine', () => stranger),
      stranger,
    );
    assert.equal(Reflect.ownKeys(stranger), []);
  });

  test('an older instance that the constructor returns keeps its callbacks', () => {
    for (const first of [create('first'), create('first', Object.freeze)]) {
      assert.is(
        create('second', () => first),
        first,
      );
      assert.is(first.who(), 'first');
    }
  });

  test('a constructor can return an ES Proxy around this', () => {
    const handlers = [
      {},
      { get: (target, key) => (key in target ? target[key] : () => 'missing') },
      { get: (target, key) => (key in target ? target[key] : assert.unreachable('an unknown key')) },
    ];
    for (const handler of handlers) {
      const during = [];
      const instance = create('mine', (self) => {
        const face = new Proxy(self, handler);
        during.push(self.who(), face.who());
        return face;
      });
      assert.equal([...during, instance.who()], ['mine', 'mine', 'mine']);
    }
    const withDefault = (self) => new Proxy(self, { get: (target, key) => target[key] ?? 'default' });
    assert.is(create('mine', withDefault).who(), 'mine');
  });

  test('instances that are built inside a constructor get their own callbacks', () => {
    const older = create('older');
    const seen = [];
    const outer = create('outer', (self) => {
      const inner = create('inner', (child) => void seen.push(older.who(), child.who()));
      const bare = new self.constructor((child) => void seen.push(child.who()));
      seen.push(inner.who(), bare.who(), self.who());
    });
    assert.equal([...seen, outer.who()], ['older', 'inner', 'original', 'inner', 'original', 'outer', 'outer']);
  });

  test('a child can call a parent that is still being built', () => {
    const seen = [];
    const ask = (child, parent) => void seen.push(parent.who(), child.who());
    create('parent', (self) => void create('child', ask, self));
    create('parent', (self) => void create('child', (child, { parent }) => ask(child, parent), { parent: self }));
    create('parent', (self) => void (self.who(), create('child', (child) => ask(child, self))));
    assert.equal(seen, ['parent', 'child', 'parent', 'child', 'parent', 'child']);
  });

  test("a constructor that lends its callbacks to another instance is refused, unless they are that one's too", () => {
    throwsCode(() => create('parent', (self) => void create('child', () => void self.who())), 'INVALID_CALLBACK');
    const older = new (new Enhancer(Scripted, () => 'older').createClass())();
    const callOlder = () => void older.who();
    throwsCode(() => Factory.of(older).newInstance(() => 'newer', callOlder), 'INVALID_CALLBACK', 'Scripted');
    const same = () => 'same';
    const nest = (self) => void Enhancer.create(Scripted, same, () => void self.who());
    assert.is(Enhancer.create(Scripted, same, nest).who(), 'same');
  });

  test('an instance that freezes itself does not run unintercepted behind an ES Proxy', () => {
    throwsCode(() => new Proxy(create('mine', Object.freeze), {}).who(), 'NOT_ENHANCED', 'createClass()');
    const Enhanced = new Enhancer(Scripted, () => 'mine').createClass();
    assert.is(new Proxy(new Enhanced(Object.freeze), {}).who(), 'mine');
  });

  test('a bare copy that is passed to a constructor does not take its callbacks', () => {
    const copy = Object.create(create('first').constructor.prototype);
    const seen = [];
    create('second', (self, given) => void seen.push(given.who(), self.who()), copy);
    assert.equal(seen, ['original', 'second']);
  });

  test('callbacks that the constructor sets are kept', () => {
    assert.is(create('given', (self) => Factory.of(self).setCallback(0, () => 'chosen')).who(), 'chosen');
  });

  test('a subclass of a generated class keeps its methods, its fields and new.target', () => {
    class Shape {
      static unit = 'cm';
      constructor(size) {
        this.size = size;
        this.madeAs = new.target;
      }
      area() {
        return this.size ** 2;
      }
    }
    for (const during of [true, false]) {
      const seen = recorder();
      class Disc extends new Enhancer(Shape, seen).setInterceptDuringConstruction(during).createClass() {
        #factor = 3;
        area() {
          return this.#factor * super.area();
        }
      }
      const disc = new Disc(2);
      assert.is(disc.madeAs, Disc);
      assert.equal([disc.area(), Disc.unit, seen.calls], [12, 'cm', ['area']]);
    }
    const shape = Enhancer.create(Shape, passThrough);
    assert.is(shape.madeAs, shape.constructor);
  });

  test('every result of createClass() keeps its own callbacks', () => {
    const classes = Array.from({ length: 20 }, (_, index) => new Enhancer(Scripted, () => index).createClass());
    assert.equal(
      classes.map((Class) => new Class().who()),
      [...classes.keys()],
    );
  });
});
