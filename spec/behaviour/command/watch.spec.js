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
    assert.is((await cglibOn(source, ['watch', '@annotation(Admin)'])).stdout, 'NOT_ADVISED\n');
  });

  test('hides a secret that is an argument by itself, also in an error', async () => {
    const source = `function login(user, password) { throw new Error('Wrong: ' + password); }
      const signIn = (user, { token: value }, ...secrets) => user;
      class Account { set password(value) {} }
      try { login('ada', 'hunter2'); } catch {}
      signIn('ada', { token: 'hunter2' }, 'hunter2'); new Account().password = 'hunter2';`;
    for (const args of [['watch'], ['watch', '--json'], ['trace'], ['trace', '--json']]) {
      const { stderr } = await cglibOn(source, args);
      assert.not.match(stderr, 'hunter2');
      assert.match(stderr, 'Wrong: [redacted]');
    }
  });

  test('shows the arguments of arrow functions, and those that a function does not declare', async () => {
    const source = `const a = (x, { y, z: [w] }, d = 4, ...rest) => {}; const b = (x, y) => {}; function c() {}
      a(1, { y: 2, z: [3] }, undefined, 5, 6); b(1); c(7, 8);`;
    const { records } = await cglibOn(source, ['watch', '--json']);
    assert.equal(
      records.map(({ args }) => args),
      [[1, { y: 2, z: [3] }, 4, 5, 6], [1], [7, 8]],
    );
  });

  test('shows how a returned promise settles, before the caller goes on with the result', async () => {
    const source = `const later = (ms) => new Promise((resolve) => setTimeout(resolve, ms, ['tea']));
      const refuse = () => Promise.reject(new RangeError('no'));
      const forward = async () => ({ then: (resolve) => setTimeout(resolve, 1, 'thenable') });
      const ignored = () => Promise.resolve('unread');
      const failed = refuse(); failed.catch(String); const again = () => failed;
      (await later(60)).push('changed'); await forward(); again(); ignored();`;
    const { records } = await cglibOn(source, ['watch', '--json']);
    assert.equal(
      records.map(({ method, value, error }) => [method, value ?? error.name]),
      [
        ['refuse', 'RangeError'],
        ['later', ['tea']],
        ['forward', 'thenable'],
        ['again', 'RangeError'],
        ['ignored', 'unread'],
      ],
    );
    assert.ok(records[1].ms > 50);
  });

  test('--when chooses calls by their arguments, result, error and time', async () => {
    const shown = async (when) => methodsIn(await cglibOn(CART, ['watch', '--json', '--when', when]));
    assert.equal(await shown('args.some((items) => items.length > 1)'), ['Cart.add']);
    assert.equal(await shown('error instanceof RangeError || ms > 200 && value.sum === 5n'), [
      'Cart.pay',
      'Cart.refund',
    ]);
    const { stderr } = await cglibOn(CART, ['watch', '--when', 'value.sum.x.y']);
    assert.match(stderr, /^cglib-ts: Calls for which --when throws are not shown: TypeError.*\ncglib-ts: Advised/);
  });

  test('stops copying arguments once --limit is reached', async () => {
    // Reading `stack` is what makes V8 call prepareStackTrace, so the program can count the errors that are copied.
    const source = `let copies = 0; Error.prepareStackTrace = Function('count', 'return () => (count(), "")')(() => copies++);
      function step() {} for (let n = 0; n < 100; n++) step(new Error()); console.log(copies);`;
    const copies = async (...args) => Number((await cglibOn(source, ['watch', 'function(step)', ...args])).stdout);
    assert.equal([await copies(), await copies('--limit', '3')], [100, 3]);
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
  inner(); later(); [...pages()];
}
new OrderService().place(); outer();`,
  };
  const watch = (...args) => inFolder(PROJECT, (cwd) => cglib(['watch', ...args, '--', NODE, 'main.cjs'], { cwd }));

  test("by default is the project's own code, except synchronous functions inside functions", async () => {
    assert.equal(methodsIn(await watch('--json')), ['OrderService.place', 'later', 'pages', 'outer']);
    assert.equal(methodsIn(await watch('--json', 'function(inner)')), ['inner']);
  });

  test('--include widens the files', async () => {
    const outcome = await watch('--json', 'within(*)', '--include', 'node_modules/driver/');
    assert.equal(methodsIn(outcome), ['Client.query', 'OrderService.place']);
    assert.match(outcome.stderr, 'Advised 3 members in 2 files.');
  });

  test('--exclude narrows them', async () => {
    const outcome = await watch('--json', '--include', 'driver', '--exclude', 'nothing', '--exclude', 'main\\.cjs$');
    assert.equal(methodsIn(outcome), ['Client.query']);
  });

  test('has route handlers and the functions of a UMD module, by default', async () => {
    const source = `const app = { handlers: [] }; app.get = app.handlers.push.bind(app.handlers);
      function routes() { app.get('/a', ({ id }) => id); }
      (function (root, factory) { root.lib = factory(); })(app, function () { function parse() {} return { parse }; });
      routes(); app.handlers[1]({ id: 1 }); app.lib.parse();`;
    assert.equal(methodsIn(await cglibOn(source, ['watch', '--json'])), ['routes', 'main.mjs:2', 'parse']);
  });

  test('goes by what a class extends and by annotations, where the pointcut does', async () => {
    const source = `import { createAnnotation } from '${pathToFileURL(join(ROOT, 'dist/aop/index.js'))}';
      class Base { save() {} static make() {} }
      class Users extends Base { async find() {} list = () => {}; get size() { return 0; } }
      class Other { find() {} }
      createAnnotation('Audited')()(Other.prototype, 'find', Object.getOwnPropertyDescriptor(Other.prototype, 'find'));
      const users = new Users();
      new Base().save(); users.save(); await users.find(); users.list(); users.size; Users.make(); new Other().find();`;
    const expected = {
      'within(Base+)': ['Base.make', 'Base.save', 'Base.save', 'Users.find', 'Users.list'],
      'target(Users)': ['Base.save', 'Users.find', 'Users.list'],
      '@annotation(Audited) || get(*.size)': ['Other.find', 'Users.size'],
      'execution(Base+.constructor(..))': ['Base.constructor', 'Base.constructor', 'Users.constructor'],
    };
    for (const [pointcut, methods] of Object.entries(expected)) {
      assert.equal(methodsIn(await cglibOn(source, ['watch', '--json', pointcut])).sort(), methods, pointcut);
      const { records } = await cglibOn(source, ['monitor', '--json', pointcut]);
      assert.equal(records.flatMap(({ method, calls }) => Array(calls).fill(method)).sort(), methods, pointcut);
    }
  });

  test('counts a call once where the program has woven it', () => {
    const files = {
      'setup.mjs': `import { registerWeaver } from '${pathToFileURL(join(ROOT, 'dist/weaver/index.js'))}';
        const advice = { before: (method) => console.log(String(method)) };
        const advisors = [{ pointcut: 'within(Cart) || function(total)', advice }];
        await registerWeaver({ include: /main/, reach: ['functions'], advisors });`,
      'main.mjs': `function total() {}
        class Cart { constructor() { this.add = () => this.#log(); } #log() { total(); } }
        new Cart().add();`,
    };
    return inFolder(files, (cwd) => {
      const args = ['monitor', '--json', '--exclude', 'setup', '--', NODE, '--import', './setup.mjs', 'main.mjs'];
      const { stdout, records } = cglib(args, { cwd });
      assert.is(stdout, 'Cart.add\nCart.#log\ntotal\n');
      const rows = records.map(({ method, calls }) => `${method} ${calls}`);
      assert.equal(rows.sort(), ['Cart.#log 1', 'Cart.add 1', 'Cart.constructor 1', 'total 1']);
    });
  });

  test('if nothing, it names the nearest classes, methods or functions', async () => {
    assert.match((await watch('within(UserServise)')).stderr, /0 members\.\n.*classes: UserService, OrderService\./);
    assert.match((await watch('execution(OrderService.plase(..))')).stderr, 'methods: OrderService.place, ');
    assert.match((await watch('function(latter)')).stderr, 'functions: later, ');
  });

  test('--explain lists what was advised, and what was not reached and why', async () => {
    const { stderr } = await watch('--explain');
    assert.match(stderr, /Advised:\n {2}OrderService\.place {2}main\.cjs:2\n {2}OrderService\.size {3}main\.cjs:2\n/);
    assert.match(stderr, /because it is a synchronous function inside another.*\n {2}inner {2}main\.cjs:5\n/);
  });

  test('a file that cannot be rewritten runs as it is, and is reported', () => {
    // V8 leaves this assignment to fail when it runs. acorn refuses it.
    const odd = 'function odd() { if (odd.never) odd() = 1; return "ran"; } console.log(odd());';
    const files = { 'odd.cjs': odd, 'odd.mjs': odd };
    return inFolder(
      { ...files, 'main.mjs': 'import "./odd.cjs"; import "./odd.mjs"; function ok() {} ok();' },
      (cwd) => {
        const { stdout, stderr } = cglib(['watch', '--', NODE, 'main.mjs'], { cwd });
        assert.is(stdout, 'ran\nran\n');
        assert.match(stderr, /odd\.cjs runs as it is.*Assigning to rvalue/);
        assert.match(stderr, 'odd.mjs runs as it is');
        assert.match(stderr, 'Advised 1 member in 1 file. 2 files could not be rewritten.');
      },
    );
  });
});
