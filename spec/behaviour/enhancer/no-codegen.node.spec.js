import * as assert from 'uvu/assert';
import { runNode } from '../../support/processes.js';
import { describe } from '../../support/suites.js';

/** Makes every kind of proxy in a new process, and counts the attempts to compile text. */
function attempt(options, ...flags) {
  const program = `
    let attempts = 0;
    const counted = (trap) => (...args) => (attempts++, Reflect[trap](...args));
    globalThis.Function = new Proxy(Function, { construct: counted('construct'), apply: counted('apply') });
    globalThis.eval = new Proxy(eval, { apply: counted('apply') });
    const lib = await import('cglib-ts');
    lib.ClassLoader.default = new lib.ClassLoader(${JSON.stringify(options)});
    class Thing { work() { return 'work'; } }
    const enhancer = new lib.Enhancer(Thing, (obj, method, args, proxy) => proxy.invokeSuper(obj, args) + '!');
    const made = [enhancer.create(), new (enhancer.createClass())(), lib.newProxyInstance([Thing], () => 'handled'), lib.mixin([new Thing()])];
    enhancer.toSource();
    const backends = [...new Set(made.map(lib.Enhancer.getBackend))];
    console.log(JSON.stringify({ results: made.map((each) => each.work()), backends, attempts }));
  `;
  const { results, ...how } = JSON.parse(runNode([...flags, '--input-type=module', '--eval', program]).stdout);
  assert.equal(results, ['work!', 'work!', 'handled', 'work']);
  return how;
}

describe('without code generation', (test) => {
  test('by default each class is compiled', () => {
    assert.equal(attempt({}), { backends: ['codegen'], attempts: 4 });
  });

  test('a runtime that forbids it is asked once, and closures take over', () => {
    assert.equal(attempt({}, '--disallow-code-generation-from-strings'), { backends: ['closures'], attempts: 1 });
  });

  test('codegen: false makes no attempt', () => {
    assert.equal(attempt({ codegen: false }), { backends: ['closures'], attempts: 0 });
  });
});
