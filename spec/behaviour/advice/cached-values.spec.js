import { inspect, isDeepStrictEqual } from 'node:util';
import { runInNewContext } from 'node:vm';
import fc from 'fast-check';
import { cached } from 'cglib-ts/advice';
import * as assert from 'uvu/assert';
import { counter, describeCaches, prices } from '../../support/caches.js';
import { throwsCode } from '../../support/errors.js';
import { EVERY_WAY } from '../../support/node-ways.js';
import { runNode } from '../../support/processes.js';
import { warningsDuring } from '../../support/ready-made.js';
import { describe } from '../../support/suites.js';

/** A cached function with one key, whose `loads` counts how often `make` has run. */
function caching(make) {
  const service = counter({}, { key: () => 1 });
  const get = () => service.next(() => (get.loads++, make()));
  return Object.assign(get, { loads: 0 });
}

const assertSame = (actual, expected) => assert.ok(isDeepStrictEqual(actual, expected), inspect([actual, expected]));

/** Changes every object in `value`. */
function spoil(value, seen = new Set()) {
  if (typeof value !== 'object' || value === null || seen.has(value)) return;
  seen.add(value);
  if (ArrayBuffer.isView(value)) return void value.reverse();
  for (const part of value instanceof Map || value instanceof Set ? value : Object.values(value)) spoil(part, seen);
  if (value instanceof Date) value.setTime(7);
  if (value instanceof Map || value instanceof Set) value.clear();
  Reflect.set(value, 'spoilt', true);
}

describeCaches('the answers of cached', (test, newCaching) => {
  test('do not show what another caller did to its own', async () => {
    const make = () => [
      { name: 'ada', since: new Date(0), key: Buffer.of(1, 2), roles: new Map([['a', new Set([1n])]]), n: NaN },
    ];
    const { find } = prices(newCaching(), make);
    const answers = await Promise.all([find().then((first) => (spoil(first), make())), find(), find()]);
    for (const answer of [...answers, await find(), await find()]) {
      assertSame(answer, make());
      spoil(answer);
    }
  });
});

describe('the copies of cached', (test) => {
  test('equal the result, from the loop and from generated code', () => {
    const key = fc.constantFrom('a', 'b', '1', '__proto__', 'constructor', '"}\n//', '');
    const options = { key, withDate: true, withMap: true, withSet: true, withBigInt: true, withNullPrototype: true };
    const values = fc.anything({ ...options, withTypedArray: true, withSparseArray: true, maxDepth: 3, maxKeys: 3 });
    const isCopied = ([value, expected]) => {
      const get = caching(() => value);
      for (let call = 0; call < 4; call++) {
        const answer = get();
        assertSame(answer, expected);
        spoil(answer);
      }
      return get.loads === 1;
    };
    fc.assert(fc.property(fc.clone(values, 2), isCopied), {
      seed: 1,
      numRuns: Number(process.env.PROPERTY_RUNS ?? 300),
    });

    const make = () => Array.from({ length: 150 }, (_, id) => ({ id, '"}\n//': [id], 0: { at: new Date(id) } }));
    assert.ok(isCopied([make(), make()]));
  });

  test('are made where code generation is forbidden', () => {
    const program = `import { counter } from './spec/support/caches.js';
      const service = counter({}, { key: () => 1 });
      const get = () => service.next(() => Array.from({ length: 300 }, (_, id) => ({ id, tags: [id] })));
      get(), get()[299].tags.pop(), console.log(JSON.stringify(get()[299]));`;
    const { stdout } = runNode(['--disallow-code-generation-from-strings', '--input-type=module', '-e', program]);
    assert.is(stdout, '{"id":299,"tags":[299]}\n');
  });

  test('keep cycles, shared parts, hidden properties, great depth and many keys', () => {
    const get = caching(() => {
      const part = [];
      const value = Object.freeze(
        Object.defineProperty({ part, again: part, bytes: new ArrayBuffer(1) }, 'hidden', { value: [] }),
      );
      part.push(value);
      return value;
    });
    get().hidden.push(1);
    const copy = get();
    assert.equal(
      [copy.part === copy.again, copy.part[0] === copy, Object.isFrozen(copy), copy.hidden],
      [true, true, true, []],
    );

    const deep = caching(() => Array.from({ length: 20_000 }).reduce((inner) => ({ inner }), null));
    assert.is.not(deep().inner, deep().inner);
    const wide = caching(() => Object.fromEntries(Array.from({ length: 200 }, (_, id) => [`k${id}`, [id]])));
    assert.equal([wide().k199.pop(), wide().k199.pop(), wide().k199, wide.loads], [199, 199, [199], 1]);
  });

  test('belong to the realm of the result', () => {
    const make = runInNewContext('() => ({ list: [new Date(0)], pattern: /a/, map: new Map([[1, new Set([2])]]) })');
    const get = caching(make);
    spoil(get());
    assertSame(get(), make());
  });

  test('are not made of what is frozen throughout', () => {
    const constant = Object.freeze({ list: Object.freeze([1]) });
    for (const wrap of [() => ({ constant }), () => ({ constant, set: new Set() })]) {
      const get = caching(wrap);
      assert.is(get().constant, get().constant);
    }
    const dated = caching(() => Object.freeze({ at: new Date(0) }));
    dated().at.setTime(1);
    assert.is(dated().at.getTime(), 0);
  });

  test('give each caller its own instance of a class whose state is in its properties', () => {
    class User {
      constructor(fields) {
        Object.assign(this, fields);
      }
      greet() {
        return `hello ${this.name}`;
      }
    }
    const get = caching(() => new User({ name: 'ada' }));
    const [first, second, third] = [get(), get(), get()];
    first.name = second.name = 'x';
    assert.equal([third.greet(), get().greet(), get.loads], ['hello ada', 'hello ada', 1]);
  });

  test('keep the identity of an enumeration', () => {
    class Role {
      static ADMIN = new Role();
    }
    const get = caching(() => ({ role: Role.ADMIN }));
    assert.equal([get().role === Role.ADMIN, get().role === Role.ADMIN, get.loads], [true, true, 1]);
  });

  test('are made of URLs and regular expressions, and of instances that pass themselves to other code', () => {
    const describe = ({ name }) => name;
    class User {
      static NOBODY = new User();
      name = 'ada';
      isPrivate() {}
      toString() {
        return describe(this);
      }
    }
    const get = caching(() => [new URL('https://example.test/?a'), new URLSearchParams('a'), /a/g, new User()]);
    const answers = [get(), get(), get()].map(([url, query, pattern, user]) => {
      [url.searchParams, query].forEach((each) => each.append('b', ''));
      user.name += '!';
      return `${url.search} ${query} ${pattern.test('a')} ${user}`;
    });
    assert.equal([answers, get.loads], [Array(3).fill('?a=&b= a=&b= true ada!'), 1]);
  });

  test('never join callers through an object that is itself advised, and are made of one whose class is', async () => {
    const define = () =>
      class Tally {
        count = 0;
        next() {
          return Object(this) && ++this.count;
        }
      };
    await warningsDuring(() => {
      for (const [name, way] of Object.entries(EVERY_WAY)) {
        const cleanups = [];
        const get = caching(() => way(define, [{ advice: { before() {} } }], cleanups));
        assert.equal(
          [get(), get(), get()].map((tally) => tally.next()),
          [1, 1, 1],
          name,
        );
        if (['advise', 'instrument on the class', 'woven'].includes(name)) assert.is(get.loads, 1, name);
        cleanups.forEach((cleanup) => cleanup());
      }
    });
  });

  test('share what has hidden state that cannot change, until it gets a property', () => {
    class Money {
      #cents;
      #currency = Object.freeze({ code: 'EUR' });
      constructor(cents) {
        this.#cents = cents;
      }
      get currency() {
        return this.#currency;
      }
      plus(other) {
        return new Money(this.#cents + other.#cents);
      }
      toString() {
        return `${this.#cents} ${this.#cents.toFixed(2)}`;
      }
    }
    const get = caching(() => [new Money(1), new Intl.Collator(), Object.freeze({ format: String })]);
    const [first, second] = [get(), get()];
    assert.ok(first.every((part, at) => part === second[at]));
    first[0].note = 'mine';
    assert.equal([get()[0].note, get.loads], [undefined, 2]);
  });

  test('keep nothing that callers could change for each other, and say so once', async () => {
    const secrets = new WeakMap();
    const file = (owner) => secrets.set(owner, { count: 0 });
    const stateOf = (owner) => secrets.get(owner);
    // Each has a `next` that gives 1 for a new object.
    const classes = [
      class {
        #count = 0;
        get count() {
          return this.#count;
        }
        next() {
          return (this.#count += 1);
        }
      },
      class {
        #count = 0;
        next() {
          return ++this.#count + 0;
        }
      },
      class {
        #count = 0;
        #step() {
          return ++this.#count;
        }
        next() {
          return this.#step();
        }
      },
      class {
        #items = [];
        next() {
          const items = this.#items;
          return items.push(1);
        }
      },
      class {
        #items = [];
        items() {
          return this.#items;
        }
        next() {
          return this.items().push(1);
        }
      },
      class {
        #step = 1;
        count = 0;
        next() {
          return (this.count += this.#step * 1);
        }
      },
      class {
        count = 0;
        next = () => ++this.count;
      },
      class {
        constructor() {
          file(this);
        }
        next() {
          return ++stateOf(this).count;
        }
      },
      class {
        next() {
          return secrets.set(this, (secrets.get(this) ?? 0) + 1).get(this);
        }
      },
      class extends Date {
        next() {
          return this.setTime(this.getTime() === 1 ? 2 : 1);
        }
      },
    ];
    const closure = (count = 0) => ({ next: () => ++count });
    const proxy = () =>
      new Proxy(
        {
          count: 0,
          next() {
            return ++this.count;
          },
        },
        {},
      );
    for (const [at, make] of [...classes.map((Class) => () => new Class()), closure, proxy].entries()) {
      const { find } = prices(cached(), () => [make()]);
      const warnings = await warningsDuring(async () => {
        const answers = [...(await Promise.all([find(), find(), find()])), await find()];
        assert.equal(
          answers.map(([each]) => each.next()),
          [1, 1, 1, 1],
          `case ${at}`,
        );
      });
      assert.equal(
        warnings.map(({ code }) => code),
        ['CGLIB_CACHE_RESULT'],
      );
      assert.match(warnings[0].message, 'copy: false');
    }
  });

  test('are not made with copy: false', () => {
    const service = counter({}, { key: (make) => make.name, copy: false });
    const pool = () => ({ query() {} });
    assert.is(service.next(pool), service.next(pool));
    throwsCode(() => service.next(() => [].values()), 'NOT_CACHEABLE', 'only one caller');
    throwsCode(() => counter({}, { copy: 'no' }), 'INVALID_ARGUMENT', 'The copy of @Cacheable');
  });
});
