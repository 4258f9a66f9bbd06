import { EventEmitter } from 'node:events';
import { and, declaredBy, named } from 'cglib-ts';
import { advise, instrument } from 'cglib-ts/aop';
import { addWovenAdvisors } from 'cglib-ts/weaver';
import * as assert from 'uvu/assert';
import { tagging, watcher } from '../../support/advice.js';
import { throwsCode } from '../../support/errors.js';
import { onEveryWay } from '../../support/every-way.js';
import { EVERY_WAY } from '../../support/node-ways.js';
import { warningsDuring } from '../../support/ready-made.js';
import { describe } from '../../support/suites.js';
import { without } from '../../support/ways.js';
import { runWoven } from '../../support/weaving.js';

/** `instrument` on a class reaches nothing that an instance holds itself. */
const REACH_FIELDS = {
  ...without(EVERY_WAY, 'instrument on the class'),
  // The usual woven way leaves out what a parent class declares.
  woven(define, advisors, cleanups) {
    const Class = runWoven(`return (${define})();`);
    const family = declaredBy(Class, Object.getPrototypeOf(Class));
    cleanups.push(addWovenAdvisors(advisors.map((it) => ({ ...it, pointcut: and(family, it.pointcut) }))));
    return new Class();
  },
};

/** The woven way compiles a class's text, so a class finds its emitter through a global. Gives the warnings. */
function withBus(use) {
  globalThis.bus = new EventEmitter();
  return warningsDuring(() => use(globalThis.bus)).finally(() => delete globalThis.bus);
}

const LISTENERS = {
  'an arrow field': () =>
    class Clock {
      onTick = () => {};
      constructor() {
        globalThis.bus.on('tick', this.onTick);
      }
      stop() {
        globalThis.bus.off('tick', this.onTick);
      }
    },
  'a bound method, subscribed by a private method': () =>
    class Clock {
      constructor() {
        this.onTick = this.onTick.bind(this);
        this.#listen({ name: 'tick' });
      }
      #listen({ name }) {
        globalThis.bus.once(String(name), this.onTick);
      }
      onTick() {}
      stop() {
        globalThis.bus.off('tick', this.onTick);
      }
    },
  "a field of a parent, subscribed by another's initialiser": () => {
    class Base {
      onTick = () => {};
      subscription = globalThis.bus.addListener('tick', this.onTick);
    }
    return class Clock extends Base {
      stop() {
        globalThis.bus.removeListener('tick', this.onTick);
      }
    };
  },
};

onEveryWay('a listener that the constructor has subscribed', EVERY_WAY, (test) => {
  for (const [name, define] of Object.entries(LISTENERS)) {
    test(`can be removed: ${name}`, (create) =>
      withBus((bus) => {
        const advice = watcher();
        const clock = create(define, advice);
        assert.is(bus.listenerCount('tick'), 1);
        clock.stop();
        assert.equal([bus.listenerCount('tick'), advice.seen.at(-1)], [0, 'stop']);
      }));
  }

  test('can be removed by other code', (create) =>
    withBus((bus) => {
      bus.off('tick', create(LISTENERS['an arrow field'], watcher()).onTick);
      assert.is(bus.listenerCount('tick'), 0);
    }));
});

describe('listeners under advise and instrument', (test) => {
  const ways = [
    (Class, advisors) => new (advise(Class, advisors))(),
    (Class, advisors, object = new Class()) => (instrument(object, advisors), object),
  ];

  test('a pointcut that names one is refused', () =>
    withBus(() => {
      const advisors = [{ pointcut: named('onTick'), advice: watcher() }];
      for (const way of ways)
        throwsCode(() => way(LISTENERS['an arrow field'](), advisors), 'CANNOT_REPLACE', 'Clock.onTick', 'listener');
    }));

  test('any other pointcut gets one warning for a class', async () => {
    const Clock = LISTENERS['an arrow field']();
    const warnings = await withBus(() => ways.forEach((way) => way(Clock, [{ advice: watcher() }])));
    assert.equal(
      warnings.map(({ code }) => code),
      ['CGLIB_LISTENER'],
    );
  });

  test('so it is with an EventTarget, a set, an unbound method and a constructor function', () =>
    warningsDuring(() => {
      for (const way of ways) {
        const [target, listeners, emitter] = [new EventTarget(), new Set(), new EventEmitter()];
        let ticks = 0;
        function Base() {
          this.start();
        }
        Base.prototype.start = function () {
          emitter.on('tick', this.count);
        };
        class Clock extends Base {
          onTick = () => ticks++;
          onAlarm = () => {};
          constructor() {
            super();
            target.addEventListener('tick', this.onTick, { passive: true });
            listeners.add(this.onAlarm);
          }
          count() {}
          stop() {
            target.removeEventListener('tick', this.onTick);
            listeners.delete(this.onAlarm);
            emitter.off('tick', this.count);
          }
        }
        way(Clock, [{ advice: watcher() }]).stop();
        target.dispatchEvent(new Event('tick'));
        assert.equal([ticks, listeners.size, emitter.listenerCount('tick')], [0, 0, 0]);
      }
    }));

  test('a field that is only used, mentioned, or subscribed later keeps its advice', () => {
    for (const way of ways) {
      const bus = new EventEmitter();
      class Clock {
        format = () => 'f';
        onTick = () => 't';
        resume = () => bus.on('tock', this.onTick);
        constructor() {
          // bus.on('tick', this.format);
          this.labels = ["on('tick', this.format)"].map(this.format);
        }
        start() {
          bus.on('tick', this.onTick);
        }
        stop() {
          bus.off('tick', this.onTick);
        }
      }
      const clock = way(Clock, [{ advice: tagging('a') }]);
      clock.start();
      clock.stop();
      assert.equal([clock.format(), clock.onTick(), bus.listenerCount('tick')], ['a(f)', 'a(t)', 0]);
    }
  });
});

onEveryWay('an own function that hides an inherited method', REACH_FIELDS, (test) => {
  const define = () => {
    class Base {
      replaced() {}
      bound() {
        return 'b';
      }
      wrapped() {
        return 'w';
      }
      arrow() {}
    }
    const wrap = (method) =>
      function () {
        return method.call(this);
      };
    return class Child extends Base {
      replaced = function () {
        return 'r';
      };
      bound = this.bound.bind(this);
      wrapped = wrap(this.wrapped);
      arrow = () => 'a';
    };
  };

  test('is that method and takes its advice once, unless it is an arrow function', (create) => {
    const seen = [];
    const child = create(define, {
      pointcut: named('replaced', 'bound', 'wrapped', 'arrow'),
      advice: { before: (method) => void seen.push(`${method.kind} ${method}`) },
    });
    for (let round = 0; round < 3; round++) {
      assert.equal([child.replaced(), child.bound(), child.wrapped(), child.arrow()], [...'rbwa']);
      assert.equal(seen.splice(0), [
        'method Base.replaced',
        'method Base.bound',
        'method Base.wrapped',
        'field Child.arrow',
      ]);
    }
  });
});
