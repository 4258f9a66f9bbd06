import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import * as assert from 'uvu/assert';
import { NODE, cglib, cglibOn, withoutTimes } from '../../support/command.js';
import { ROOT, inFolder } from '../../support/processes.js';
import { describe } from '../../support/suites.js';

const CART = `import { setTimeout as sleep } from 'node:timers/promises';
class Cart {
  add(items) { return items.push('tea'); }
  async pay(sum) { await sleep(250); return { sum }; }
  refund() { throw new RangeError('too late'); }
}
const cart = new Cart();
cart.add(['milk']);
await cart.pay(5n);
try { cart.refund(); } catch {}`;

const methodsIn = ({ records }) => records.map(({ method }) => method);

describe('cglib-ts watch', (test) => {
  test('prints a line for each call, with no colour in a pipe', async () => {
    const { stderr } = await cglibOn(CART, ['watch'], { env: { FORCE_COLOR: '1' } });
    assert.fixture(
      withoutTimes(stderr),
      ` <time>  Cart.add(["milk"]) → 2  main.mjs:3
 <time>  Cart.pay(5n) → { sum: 5n }  main.mjs:4
 <time>  Cart.refund() failed: RangeError: too late  main.mjs:5
cglib-ts: Advised 3 members in 1 file.
`,
    );
  });

  test('--json gives the fields of logged, with file and line', async () => {
    const [add, pay, refund] = (await cglibOn(CART, ['watch', '--json'])).records;
    const { ms, file } = add;
    assert.equal(add, { method: 'Cart.add', args: [['milk']], ms, ok: true, value: 2, file, line: 3 });
    assert.match(file, /^\/.*\/main\.mjs$/);
    assert.equal([pay.value, pay.ms > 200], [{ sum: '5n' }, true]);
    assert.equal([refund.ok, refund.error.name, refund.error.message], [false, 'RangeError', 'too late']);
  });

  test('filters by pointcut, time, failure and number', async () => {
    const shown = async (...args) => methodsIn(await cglibOn(CART, ['watch', '--json', ...args]));
    assert.equal(await shown('execution(Cart.add(..)) || execution(*.constructor(..))'), [
      'Cart.constructor',
      'Cart.add',
    ]);
    assert.equal(await shown('--slower-than', '200'), ['Cart.pay']);
    assert.equal(await shown('--failures'), ['Cart.refund']);
    assert.equal(await shown('--limit', '2'), ['Cart.add', 'Cart.pay']);
  });

  test('hides secrets, cuts values short, escapes control characters and runs no code of the program', async () => {
    const source = `function save(value) { return value; }
      const loud = Function('console.log("ran")');
      save({ user: { Password: 'LEAK', token: 'LEAK' }, secret: 'LEAK', authorization: 'LEAK', pin: 'LEAK', cvv: 'LEAK' });
      save('x'.repeat(1e6));
      save(Array(1e5).fill('y'));
      save('a\\nb\\x1b[2J\\x9b\\u2028');
      const circle = Object.defineProperty({ toJSON: loud, toString: loud }, 'getter', { get: loud, enumerable: true });
      save((circle.self = circle));
      save(new Proxy({}, { ownKeys: loud }));`;
    for (const args of [['watch'], ['watch', '--json'], ['trace', '--json']]) {
      const { stdout, stderr } = await cglibOn(source, [...args, '--redact', 'pin,cvv']);
      assert.is(stdout, '');
      assert.not.match(stderr, 'LEAK');
      assert.is(stderr.match(/\[redacted]/g).length, 12);
      assert.is(stderr.split('\n').length, 8, stderr);
      assert.not.match(stderr.replaceAll('\n', ''), /[\p{Cc}\u2028]/u);
      assert.ok(stderr.length < 5000, `${stderr.length} characters`);
    }
  });

  test('does not count as the advice that a required annotation asks for', async () => {
    const source = `import { createAnnotation } from '${pathToFileURL(join(ROOT, 'dist/aop/index.js'))}';
      class Users { remove() { return 'removed'; } }
      const descriptor = Object.getOwnPropertyDescriptor(Users.prototype, 'remove');
      const marked = createAnnotation('Admin', { required: true })()(Users.prototype, 'remove', descriptor);
      Object.defineProperty(Users.prototype, 'remove', marked ?? descriptor);
      try { console.log(new Users().remove()); } catch (error) { console.log(error.code); }`;
    const { stdout, stderr } = await cglibOn(source, ['watch', '@annotation(Admin)']);
    assert.is(stdout, 'NOT_ADVISED\n');
    assert.match(stderr, 'Advised 1 member');
  });
});

describe('what the command advises', (test) => {
  const PROJECT = {
    'node_modules/driver/index.js': 'module.exports = class Client { query() {} };',
    'main.cjs': `const Client = require('driver');
class OrderService { place() { new Client().query(); } get size() { return 0; } }
class UserService { find() {} }
function outer() {
  function inner() {}
  async function later() {}
  function* pages() {}
  inner(); later(); pages();
}
new OrderService().place(); outer();`,
  };
  const watch = (...args) => inFolder(PROJECT, (cwd) => cglib(['watch', ...args, '--', NODE, 'main.cjs'], { cwd }));

  test("by default is the project's own code, except synchronous functions inside functions", async () => {
    assert.equal(methodsIn(await watch('--json')), ['OrderService.place', 'outer', 'later']);
    assert.equal(methodsIn(await watch('--json', 'function(inner)')), ['inner']);
  });

  test('--include widens the files', async () => {
    const outcome = await watch('--json', 'within(*)', '--include', 'node_modules/driver/');
    assert.equal(methodsIn(outcome), ['Client.query', 'OrderService.place']);
    assert.match(outcome.stderr, 'Advised 3 members in 2 files.');
  });

  test('if nothing, it names the nearest classes, methods or functions', async () => {
    assert.match((await watch('within(UserServise)')).stderr, /0 members\.\n.*classes: UserService, OrderService\./);
    assert.match((await watch('execution(OrderService.plase(..))')).stderr, 'methods: OrderService.place, ');
    assert.match((await watch('function(latter)')).stderr, 'functions: later, ');
  });

  test('--explain lists what was advised, and what was not reached and why', async () => {
    const { stderr } = await watch('--explain');
    assert.match(stderr, /Advised:\n {2}OrderService\.place {2}main\.cjs:2\n {2}UserService\.find {4}main\.cjs:3\n/);
    assert.match(stderr, /because it is a synchronous function inside another.*\n {2}inner {2}main\.cjs:5\n/);
    assert.match(stderr, /because it is a generator:\n {2}pages {2}main\.cjs:7\n/);
  });

  test('a file that cannot be woven runs as it is, and is reported', () => {
    // V8 leaves this assignment to fail when it runs. acorn refuses it.
    const odd = 'function odd() { if (odd.never) odd() = 1; return "ran"; } console.log(odd());';
    const files = { 'odd.cjs': odd, 'odd.mjs': odd };
    return inFolder(
      { ...files, 'main.mjs': 'import "./odd.cjs"; import "./odd.mjs"; function ok() {} ok();' },
      (cwd) => {
        const { stdout, stderr } = cglib(['watch', '--', NODE, 'main.mjs'], { cwd });
        assert.is(stdout, 'ran\nran\n');
        assert.match(stderr, /odd\.cjs runs as it is.*Cannot weave/);
        assert.match(stderr, 'odd.mjs runs as it is');
        assert.match(stderr, 'Advised 1 member in 1 file. 2 files could not be woven.');
      },
    );
  });
});
