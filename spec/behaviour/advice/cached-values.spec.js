import { inspect, isDeepStrictEqual } from 'node:util';
import fc from 'fast-check';
import { cached } from 'cglib-ts/advice';
import * as assert from 'uvu/assert';
import { counter, describeCaches, prices } from '../../support/caches.js';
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

  test('share an object with hidden state until it changes, and then load again', () => {
    class Account {
      #balance = 1;
      #history = [];
      owner = { name: 'ada' };
      get balance() {
        return this.#balance;
      }
      get doubled() {
        return Object.assign(new Account(), { from: this.#balance });
      }
      get broken() {
        return this.#history.missing.length;
      }
      history() {
        return this.#history;
      }
      deposit() {
        this.#balance += 1;
      }
    }
    const secrets = new WeakMap();
    class Legacy {
      constructor() {
        secrets.set(this, 1);
      }
      get secret() {
        return secrets.get(this);
      }
    }
    const closure = (count = 0) => ({
      get count() {
        return count;
      },
      add: () => count++,
      later: Promise.resolve(),
    });
    const cases = [
      [() => new Account(), (account) => account.deposit()],
      [() => new Account(), (account) => account.history().push(1)],
      [() => new Account(), (account) => (account.owner.name = 'x')],
      [() => new Legacy(), (legacy) => secrets.set(legacy, 2)],
      [() => new Proxy({}, { get: (target, key) => target[key] ?? String }), (proxy) => (proxy.a = 1)],
      [closure, (object) => object.add()],
      [() => new URL('https://example.test/a'), (url) => url.searchParams.set('b', 'c')],
      [() => new (class extends Map {})(), (map) => map.set(1, 2)],
      [() => new (class extends Date {})(0), (date) => date.setTime(1)],
      [() => new DataView(new ArrayBuffer(1)), (view) => view.setUint8(0, 1)],
    ];
    for (const [make, change] of cases) {
      const get = caching(() => [make()]);
      const [first] = get();
      assert.is(get()[0], first, String(change));
      change(first);
      assert.is.not(get()[0], first, String(change));
      assert.is(get.loads, 2, String(change));
    }
  });

  test('keep no instance that could change unseen, and say so once', async () => {
    class Cart {
      #items = [];
      add(item) {
        return this.#items.push(item);
      }
    }
    const { find } = prices(cached(), () => new Cart());
    const warnings = await warningsDuring(async () => {
      const carts = [...(await Promise.all([find(), find()])), await find()];
      assert.equal(
        carts.map((cart) => cart.add('tea')),
        [1, 1, 1],
      );
    });
    assert.equal(
      warnings.map(({ code }) => code),
      ['CGLIB_CACHE_RESULT'],
    );
    assert.match(warnings[0].message, '#items');
  });
});
