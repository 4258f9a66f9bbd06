// Each program here prints what it can find out about itself. That has to be the same with and without the command.
import * as assert from 'uvu/assert';
import { NODE, cglib } from '../../support/command.js';
import { inFolder, runNode } from '../../support/processes.js';
import { describe } from '../../support/suites.js';

const WAYS = [['monitor'], ['monitor', 'function(*) || within(*)'], ['watch'], ['trace', '--json']];

/** Gives `check` the outcome of each way, and that of the plain program. */
function compare(files, check, { status = 0, flags = [], ways = WAYS } = {}) {
  return inFolder(typeof files === 'string' ? { 'main.cjs': files } : files, (cwd) => {
    const options = { cwd, status, env: { FORCE_COLOR: undefined }, maxBuffer: 2 ** 26 };
    const plain = runNode([...flags, 'main.cjs'], options);
    for (const way of ways) check(cglib([...way, '--', NODE, ...flags, 'main.cjs'], options), plain, way.join(' '));
  });
}

const sameOutput = (files, options) =>
  compare(files, ({ stdout }, plain, way) => assert.fixture(stdout, plain.stdout || 'some output', way), options);

describe('a program cannot tell that it has probes', (test) => {
  test('by the depth that a recursion reaches, which is at least half', () => {
    const source = `let depth = 0; function dive(n) { depth++; return dive(n + 1); }
      try { dive(0); } catch (error) { console.log(error instanceof RangeError && depth); }`;
    return compare(source, ({ stdout }, plain, way) =>
      assert.ok(stdout >= plain.stdout / 2, `${way}: ${stdout} of ${plain.stdout}`),
    );
  });

  test('by the frames of a stack, or by the words of an error', () =>
    sameOutput(`const show = (error) => console.log(error.stack.replace(/:\\d+(\\)?)$/gm, '$1'));
      class Chain { step(n) { return n ? this.step(n - 1) : middleware()(); } }
      function middleware() { return () => { throw new Error('deep'); }; }
      async function load() { await null; return undefined; }
      async function main() {
        try { new Chain().step(7); } catch (error) { show(error); }
        try { const { a } = await load(); } catch (error) { show(error); }
        try { (await { b: 1 }).b(); } catch (error) { show(error); }
      }
      main();`));

  test("by Node's report of a crash", () =>
    compare(
      `function fail() {\n  throw new Error('boom');\n}\nfunction main() {\n  fail();\n}\nprocess.nextTick(main);`,
      ({ stderr }, plain, way) => {
        // Only a catch can show an error, and then Node would quote the wrong line. So it quotes none.
        const report = way.startsWith('monitor')
          ? plain.stderr
          : plain.stderr.slice(plain.stderr.indexOf('Error: boom'));
        assert.ok(stderr.includes(report), `${way}: ${stderr}`);
        assert.not.match(stderr, 'CGLIB');
      },
      { status: 1 },
    ));

  test('by a rejection that nobody handles, from a function that is not async', async () => {
    const source = `async function slow() { await null; await 1; throw new Error('late'); }
      function start() { return slow(); } start();`;
    const counted = ({ stderr }, plain, way) =>
      assert.match(stderr, /start +1 +1|start.*failed|"start".*"ok":false/, way);
    await compare(source, counted, { status: 1 });
    await sameOutput(`const kept = Promise.reject(new Error('now')); const give = () => kept;
      process.on('unhandledRejection', (error, promise) => console.log(error.message, promise === give()));
      process.on('rejectionHandled', () => console.log('handled'));
      give(); setTimeout(() => console.log('end'), 30);`);
  });

  test('by calls of the built-ins that it has patched', () =>
    sameOutput({
      'main.cjs': `const { apply, ownKeys, getOwnPropertyDescriptor, defineProperty } = Reflect;
        let called = '', isCounting = false;
        const types = [Array, Map, Set, WeakMap, WeakSet, Object, String, RegExp, Function, Promise, Number, Date];
        const holders = [JSON, Math, Reflect, Atomics, ...types, ...types.map((type) => type.prototype)];
        for (const holder of holders) for (const key of ownKeys(holder)) {
          const { value, writable } = getOwnPropertyDescriptor(holder, key), name = String(key) + ' ';
          if (typeof value !== 'function' || !writable || key === 'constructor') continue;
          holder[key] = function (...args) { if (isCounting) called += name; return apply(value, this, args); };
        }
        const { Module } = require('node:module'), path = require.resolve('./late.cjs');
        const late = new Module(path), text = require('node:fs').readFileSync(path, 'utf8'), map = new Map([[1, [2]]]);
        setTimeout(async () => {
          await null;
          isCounting = true;
          late._compile(text, path);
          await late.exports({ map, list: [1] }, 'text', new Error('e'));
          isCounting = false;
          // Node 20 itself pops an array around each promise job, once an AsyncLocalStorage is in use.
          console.log('called: ' + called.replaceAll('pop ', ''));
        });`,
      'late.cjs': `const give = (...all) => later(all); async function later(value) { await null; return value; }
        function fail() { throw new Error('no'); } function* once() { yield 1; }
        module.exports = function run(a, b, c) { try { fail(); } catch {} for (const n of once()); return give(a, b, c); };`,
    }));

  test('by the text of its functions, which still runs in a worker and in a bare context', () =>
    sameOutput(`const vm = require('node:vm'); const { Worker } = require('node:worker_threads');
      class Sum { static async of(list) { let sum = 0; for await (const n of list) sum += n / await 1; return sum; } }
      const twice = (n) => n * 2;
      function clash() { var f; function f() {} return}
      console.log(String(Sum), String(twice), String(clash), String(Function.prototype.toString));
      // Another realm's toString shows the probes.
      const [sum, double] = [Sum, twice].map((fn) => vm.runInNewContext('Function.prototype.toString').call(fn));
      console.log(vm.runInNewContext(double)(4));
      new Worker('(' + sum + ').of([1, 2]).then(console.log)', { eval: true });`));

  test('by globals, listeners, traps or the context of an AsyncLocalStorage', () =>
    sameOutput(`const storage = new (require('node:async_hooks').AsyncLocalStorage)();
      process.on('worker', () => console.log('a worker'));
      console.log(Reflect.ownKeys(globalThis).length, process.listenerCount('exit'));
      const { proxy, revoke } = Proxy.revocable({}, {}); revoke();
      const loud = new Proxy({}, new Proxy({}, { get: Function('_', 'trap', 'console.log(trap)') }));
      const pass = (value) => value;
      pass(proxy); pass(loud);
      storage.run('own', async () => { await pass(Promise.resolve()); console.log(storage.getStore()); });`));

  test('by the places that its source maps give, also from a map with sections', () => {
    const inner = { version: 3, sources: ['written.ts'], names: [], mappings: 'AAAA,kBAIE,kBAIF' };
    const map = { version: 3, sections: [{ offset: { line: 0, column: 0 }, map: inner }] };
    const files = {
      'main.cjs': `function where() {return new Error().stack; } console.log(where().split('\\n')[1]);\n//# sourceMappingURL=main.map`,
      'main.map': JSON.stringify(map),
    };
    return compare(files, ({ stdout }) => assert.match(stdout, 'written.ts:5:3'), { flags: ['--enable-source-maps'] });
  });

  test('in a with statement, whose function is left out', () =>
    sameOutput(`const scope = new Proxy({ a: 1 }, { has: () => true });
      function read() { with (scope) return [a, (() => a)()]; } console.log(read());`));

  test('in the files that it compiles by itself, which are counted', () => {
    const source = `const vm = require('node:vm'); const filename = (name) => ({ filename: __dirname + '/' + name });
      const code = (name) => 'function ' + name + '() { return 1; } ' + name + '()';
      const context = () => vm.createContext();
      vm.compileFunction(code('a'), [], { ...filename('a'), parsingContext: context() })();
      new vm.Script(code('b'), filename('b')).runInContext(context());
      console.log(vm.runInThisContext(code('c'), filename('c').filename), vm.runInContext(code('d'), context(), filename('d')));
      console.log(vm.runInThisContext(code('unnamed')), new vm.Script('1') instanceof vm.Script);`;
    const check = ({ stdout, records }, plain) => {
      assert.is(stdout, plain.stdout);
      const compiled = records.filter(({ file }) => !file.endsWith('main.cjs'));
      assert.equal(compiled.map(({ method }) => method).sort(), ['a', 'b', 'c', 'd']);
    };
    return compare(source, check, {
      ways: [
        ['monitor', '--json'],
        ['watch', '--json'],
      ],
    });
  });
});
