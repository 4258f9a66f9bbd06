import { deepStrictEqual } from 'node:assert';
import { PassThrough } from 'node:stream';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { logged } from 'cglib-ts/advice';
import { advise, instrument } from 'cglib-ts/aop';
import * as assert from 'uvu/assert';
import { idle } from '../../support/advice.js';
import { rejectionOf } from '../../support/errors.js';
import { onEveryWay } from '../../support/every-way.js';
import { EVERY_WAY } from '../../support/node-ways.js';
import { warningsDuring } from '../../support/ready-made.js';
import { describe } from '../../support/suites.js';

class Echo {
  give(value) {
    return value;
  }
  fail(error) {
    throw error;
  }
}

function copyOf(value, options) {
  const records = [];
  const echo = new (advise(Echo, [logged({ redact: [], ...options, log: (record) => records.push(record) })]))();
  assert.ok(echo.give(value) === value);
  return records[0].args[0];
}

/** What the default `log` prints, without the time. */
function linesOf(use, options) {
  const lines = [];
  const { log } = console;
  console.log = (line) => lines.push(line.replace(/ \([\d.]+ ms\)$/, ''));
  try {
    use(new (advise(Echo, [logged({ redact: [], ...options })]))());
  } finally {
    console.log = log;
  }
  return lines;
}

onEveryWay('logged', EVERY_WAY, (test) => {
  test('gives one record for each call, when that has ended', async (create) => {
    const records = [];
    const shop = create(
      () =>
        class Shop {
          add(cart, item) {
            return cart.push(item);
          }
          async pay() {
            await null;
            throw new RangeError('declined');
          }
        },
      logged({ redact: [], log: (record) => records.push(record) }),
    );
    assert.is(shop.add(['tea'], 'cake'), 2);
    const paying = shop.pay();
    assert.is(records.length, 1);
    const error = await rejectionOf(paying);
    const [{ ms, ...added }, paid] = records;
    assert.ok(ms >= 0);
    deepStrictEqual(added, { method: 'Shop.add', args: [['tea'], 'cake'], ok: true, value: 2 });
    assert.ok(paid.error instanceof Error && paid.error !== error && paid.ok === false);
    deepStrictEqual({ ...paid.error }, { name: 'RangeError', message: 'declined', stack: error.stack });
  });
});

describe('the values of logged', (test) => {
  test('show each string as its length without redact, and other values as they are', () => {
    class OutOfStock extends Error {
      code = 'E_STOCK';
      item = 'tea';
    }
    const value = { name: 'ada', age: 36, tags: new Set(['ab', 'cd']), at: new URL('https://a:b@shop.test/x?page=2') };
    const [line] = linesOf((echo) => echo.give(value), { redact: undefined });
    const shown = 'name: [string of 3], age: 36, tags: Set { [string of 2], [string of 2] (2) }';
    assert.match(line, `({ ${shown}, at: "https://a:[redacted]@shop.test/x?page=2" })`);
    const { stack, ...error } = copyOf(new OutOfStock('none left'), { redact: undefined });
    assert.equal(error, { name: 'OutOfStock', message: 'none left', code: 'E_STOCK', item: '[string of 3]' });
    assert.match(stack, /^OutOfStock: none left\n/);
  });

  test('keep no huge string alive', () => {
    setFlagsFromString('--expose-gc');
    const collect = runInNewContext('gc');
    const heapUsed = () => (collect(), process.memoryUsage().heapUsed);
    const huge = (seed) => Array(1e4).fill(`${seed}`.padEnd(100)).join('');
    const before = heapUsed();
    const copies = Array.from({ length: 20 }, (_, seed) => copyOf([huge(seed), huge(seed).slice(0, 200)]));
    assert.ok(heapUsed() - before < 8e6);
    assert.equal(
      copies[0].map(({ length }) => length),
      [301, 200],
    );
  });

  test('hide the named properties at any depth and in any case, and leave the arguments alone', () => {
    const make = () => ({ user: [{ Password: 'a', name: 'ada' }], headers: new Map([['token', 'b']]) });
    const form = make();
    deepStrictEqual(copyOf(form, { redact: ['password', 'TOKEN'] }), {
      user: [{ Password: '[redacted]', name: 'ada' }],
      headers: new Map([['token', '[redacted]']]),
    });
    deepStrictEqual(form, make());
  });

  test('hide what an error carries, also in its cause', () => {
    const cause = Object.assign(new Error('401'), { config: { token: 'hunter2' } });
    const copy = copyOf(new Error('failed', { cause }), { redact: ['token'] });
    assert.is(copy.cause.config.token, '[redacted]');
    assert.not.match(JSON.stringify(copy), 'hunter2');
    assert.match(JSON.stringify(copy), '"message":"401"');
  });

  test('run no getter, trap, toString, toJSON or iterator', () => {
    const ran = [];
    const spy = (name) => () => void ran.push(name);
    const getter = (name) => ({ get: spy(name), enumerable: true });
    class Money {
      cents = 1;
      toString = spy('toString');
      toJSON = spy('toJSON');
    }
    class Bag extends Map {
      entries = spy('entries');
      [Symbol.iterator] = spy('iterator');
    }
    const proxy = new Proxy({}, new Proxy({}, { get: (_, trap) => void ran.push(trap) }));
    const values = [
      Object.defineProperty({}, 'total', getter('total')),
      Object.defineProperty([0], 0, getter('index')),
      Object.defineProperties(new Error(), { message: getter('message'), name: getter('name') }),
      Object.defineProperty(new Money(), Symbol.toStringTag, getter('tag')),
      new Bag([[1, 2]]),
      proxy,
      Object.create(proxy),
    ];
    const [line] = linesOf((echo) => echo.give(values));
    assert.equal(ran, []);
    assert.match(line, '[{ total: [Getter] }, [[Getter]], Error, Money { cents: 1, ');
    assert.match(line, 'Map { 1 => 2 }, [Proxy], [Proxy]]');
  });

  test('run no advised toString', () => {
    class Money {
      toString() {
        return '1 EUR';
      }
    }
    const lines = linesOf((echo) => {
      instrument(Money, [logged()]);
      echo.give(new Money());
    });
    assert.equal(lines, ['Echo.give(Money {}) → Money {}']);
  });

  test('keep dates, maps and sets, also those of another realm, and name what they leave out', () => {
    const circle = { name: 'a' };
    circle.self = circle;
    deepStrictEqual(copyOf(runInNewContext('[new Date(5), new Map([[1, {}]]), new Set([1n])]')), [
      new Date(5),
      new Map([[1, {}]]),
      new Set([1n]),
    ]);
    deepStrictEqual(copyOf([circle, Buffer.from('x'), new PassThrough(), Promise.resolve(), copyOf]), [
      { name: 'a', self: '[Circular]' },
      '[Buffer]',
      '[PassThrough]',
      '[Promise]',
      '[Function copyOf]',
    ]);
    deepStrictEqual(Object.keys(copyOf(JSON.parse('{ "__proto__": { "a": 1 } }'))), ['__proto__']);
    assert.is(copyOf(AbortSignal.abort().reason).name, 'AbortError');
  });

  test('are bounded, however wide or deep the original', () => {
    let tree = 'x'.repeat(1e6);
    for (let depth = 0; depth < 50; depth++) tree = depth % 2 ? Array(1000).fill(tree) : { a: tree, b: tree };
    const numbers = Array.from({ length: 1e4 }, (_, index) => index);
    const wide = [{ ...numbers }, new Set(numbers), new Map(numbers.entries()), Array(2 ** 31), 'x'.repeat(1e6)];
    for (const value of [tree, ...wide]) {
      assert.ok(JSON.stringify(copyOf(value), (_, each) => (each?.size ? [...each] : each)).length < 10_000);
      const [line] = linesOf((echo) => echo.give(value));
      assert.ok(line.length < 900);
      assert.match(line, '…');
    }
  });

  test('are printed on one line, with control characters escaped', () => {
    const lines = linesOf((echo) => {
      echo.give({ 'a\nb': '\u001b[2J\u2028\u009b', at: new Date(0), n: 1n, tags: new Set([Symbol('\r')]) });
      assert.throws(() => echo.fail(new TypeError('one\ntwo')), /one/);
    });
    const printed = String.raw`{ "a\nb": "\u001b[2J\u2028\u009b", at: 1970-01-01T00:00:00.000Z, n: 1n, tags: Set { Symbol(\r) } }`;
    assert.equal(lines, [
      `Echo.give(${printed}) → ${printed}`,
      String.raw`Echo.fail(TypeError: one\ntwo) failed: TypeError: one\ntwo`,
    ]);
  });
});

describe('the log function of logged', (test) => {
  test('fails no call, whether it throws or rejects', async () => {
    const error = new Error('disk full');
    const logs = [() => new Echo().fail(error), () => Promise.reject(error)];
    const warnings = await warningsDuring(() => {
      for (const log of logs) assert.is(new (advise(Echo, [logged({ log })]))().give(1), 1);
    });
    assert.equal(
      warnings.map(({ code, message, cause }) => [code, message, cause === error]),
      Array(2).fill(['CGLIB_LOG', 'Logging a call of Echo.give failed: disk full', true]),
    );
  });

  test('gives a warning without the secrets in its error', async () => {
    const log = () => Promise.reject(new Error('no amqp://app:s3cr3t@mq'));
    const [{ message }] = await warningsDuring(() => new (advise(Echo, [logged({ log })]))().give(1));
    assert.is(message, 'Logging a call of Echo.give failed: no amqp://app:[redacted]@mq');
  });

  test('may call methods that are logged themselves after an await or a timer', async () => {
    const values = [];
    async function log({ value }) {
      if (values.push(value) > 10) return;
      await null;
      echo.give(-1);
      setTimeout(() => echo.give(-2));
    }
    const echo = new (advise(Echo, [logged({ log })]))();
    for (const value of [1, 2]) await Promise.all([echo.give(value), idle().then(idle)]);
    // The timer outlives `log`, so its first call could be the program's. Only the second shows a loop.
    assert.equal(values, [1, -2, 2]);
  });

  test('may call methods that are logged themselves', () => {
    const methods = [];
    const echo = new (advise(Echo, [logged({ log: ({ method }) => methods.push(echo.give(method)) })]))();
    echo.give(1);
    assert.equal(methods, ['Echo.give']);
  });
});

describe('the calls in the async context of a log function that has returned', (test) => {
  /** Its timer keeps the context of whoever added the first job. */
  function sharedQueue() {
    const jobs = [];
    let timer;
    return {
      add(job) {
        jobs.push(job);
        timer ??= setInterval(() => jobs.splice(0).forEach((each) => each()), 1);
      },
      async drain() {
        for (let turn = 0; turn < 4; turn++) await new Promise((resolve) => this.add(resolve));
        clearInterval(timer);
      },
    };
  }

  async function linesOf(use) {
    const lines = [];
    const queue = sharedQueue();
    const app = {
      work() {},
      write() {
        this.format();
      },
      format() {},
    };
    const { log, run = () => app.work() } = use(app, queue);
    instrument(app, [logged({ log: (record) => (lines.push(record.method.split('.').pop()), log(record)) })]);
    run();
    await queue.drain();
    return lines;
  }

  test("are logged if they are the program's, on a queue that log has started", async () => {
    const lines = await linesOf((app, queue) => ({
      log: () => queue.add(() => {}),
      run: () => (app.work(), queue.add(() => app.work()), queue.add(() => app.work())),
    }));
    assert.equal(lines, ['work', 'work', 'work']);
  });

  test('are not logged if they hand the record on', async () => {
    for (const form of [(record) => record, (record) => [record], JSON.stringify]) {
      const lines = await linesOf((app, queue) => ({ log: (record) => queue.add(() => app.write(form(record))) }));
      assert.equal(lines, ['work']);
    }
  });

  test('do not start a loop', async () => {
    assert.equal(await linesOf((app) => ({ log: () => queueMicrotask(() => app.format()) })), ['work', 'format']);
  });
});
