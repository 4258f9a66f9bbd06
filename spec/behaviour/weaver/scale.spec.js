import { addWovenAdvisors, weave } from 'cglib-ts/weaver';
import * as assert from 'uvu/assert';
import { runNode } from '../../support/processes.js';
import { describe } from '../../support/suites.js';
import { runWoven } from '../../support/weaving.js';
import { inProject } from '../../support/woven-projects.js';

/** Gives the JSON that `main` prints. It has the woven `source` as `woven`, and the weaver's functions. */
function runWith(source, main, flags = [], options = {}) {
  const files = {
    'woven.mjs': weave(source, options).code,
    'plain.mjs': source,
    'main.mjs': `import { addWovenAdvisors } from 'cglib-ts/weaver';
      const print = (value) => console.log(JSON.stringify(value)); ${main}`,
  };
  return inProject(files, (cwd) => JSON.parse(runNode([...flags, 'main.mjs'], { cwd }).stdout));
}

describe('woven code at scale', (test) => {
  test('each advisor is asked once about each member, however many were added before it', () => {
    const types = runWoven('return Array.from({ length: 20 }, () => class { a() {} #b() {} static c = () => {} })');
    let questions = 0;
    const pointcut = ({ declaringClass }) => void (types.includes(declaringClass) && questions++);
    const removals = Array.from({ length: 10 }, () => addWovenAdvisors([{ pointcut, advice: { before() {} } }]));
    for (const remove of removals) remove();
    assert.is(questions, 20 * 3 * 10);
  });

  test('2,000 classes and 200 advisors fit in a small heap', async () => {
    const classes = Array.from({ length: 2000 }, (_, index) => `class C${index} { a() { return 1 } b() {} #c() {} }`);
    const main = `let calls = 0;
      const advice = { before: () => calls++ };
      addWovenAdvisors(Array.from({ length: 200 }, (_, index) => ({ pointcut: 'execution(C' + (index || '*') + '.a(..))', advice })));
      for (const Type of (await import('./woven.mjs')).default) new Type().a();
      print(calls);`;
    assert.is(await runWith(`export default [${classes}]`, main, ['--max-old-space-size=64']), 2199);
  });

  test('400 advisors that come one at a time, and match 200 members, run in order and fit in a small heap', async () => {
    const main = `const types = (await import('./woven.mjs')).default, seen = [];
      const add = (index) => addWovenAdvisors([{ order: index % 2, advice: { invoke: (call) => (seen.push(index), call.proceed()) } }]);
      const removals = Array.from({ length: 400 }, (_, index) => add(index));
      new types[0]().a();
      const first = seen.splice(0);
      for (const remove of removals.slice(3)) remove();
      new types[0]().a();
      print([first.length, first.slice(198, 202), seen]);`;
    const source = 'export default Array.from({ length: 100 }, () => class { a() {} #b() {} })';
    assert.equal(await runWith(source, main, ['--max-old-space-size=48']), [400, [396, 398, 1, 3], [0, 2, 1]]);
  });

  test('a loop can make a class without end, and the last one still takes and loses advice', async () => {
    const main = `const { make } = await import('./woven.mjs');
      let calls = 0, Last;
      const advice = { before: () => calls++ };
      addWovenAdvisors([{ pointcut: 'within(Other)', advice }]);
      for (let count = 0; count < 40_000; count++) new (make())().m();
      const remove = addWovenAdvisors([{ pointcut: 'within(Made)', advice }]);
      const made = new (make())();
      made.m();
      remove();
      made.m();
      print(calls);`;
    const source = 'export const make = () => class Made { #p() {} f = () => this.#p(); m() { this.f() } }';
    assert.is(await runWith(source, main, ['--max-old-space-size=96']), 3);
  });

  test('with no advisor, recursion goes nearly as deep as it did', async () => {
    const source = `let depth;
      class A { #self(n) { depth = n; this.#self(n + 1) } static #ping(n) { depth = n; A.pong(n + 1) } static pong(n) { A.#ping(n + 1) }
        static runs = [() => new A().#self(0), () => A.pong(0), () => down(0)] }
      function down(n) { depth = n; down(n + 1) }
      export default A.runs.map((run) => { try { run() } catch { return depth } });`;
    const main = `print([(await import('./plain.mjs')).default, (await import('./woven.mjs')).default]);`;
    const [plain, woven] = await runWith(source, main, ['--no-opt'], { reach: ['functions'] });
    woven.forEach((depth, index) => assert.ok(depth > plain[index] * 0.6, `${depth} against ${plain[index]}`));
  });
});
