import { unmatchedAdvisors as unmatchedOf } from 'cglib-ts/aop';
import { unmatchedAdvisors, weave } from 'cglib-ts/weaver';
import * as assert from 'uvu/assert';
import { runNode } from '../../support/processes.js';
import { FULL_REACH } from '../../support/reach-programs.js';
import { describe } from '../../support/suites.js';
import { runWoven, tracer, withAdvisors } from '../../support/weaving.js';
import { inProject } from '../../support/woven-projects.js';

const SAFE = `return class Safe { open() { return this.#turn() } #turn() { return 1 } get size() { return 2 }
  static make() { return 3 } static count = () => 4 }`;
const MEMBERS = ['open', '#turn', 'size', 'make', 'count'];

/** Gives the members whose advice ran, and those whose advisor is unmatched, for advisors that come after `change`. */
async function afterChanging(change) {
  const Safe = runWoven(SAFE);
  // An earlier advisor has the runtime list the members while they can still be replaced.
  await withAdvisors([tracer(() => false).advisor], () => change(Safe));
  const tracers = MEMBERS.map((name) => tracer((method) => method.declaringClass === Safe && method.name === name));
  const advisors = tracers.map(({ advisor }) => advisor);
  return withAdvisors(advisors, () => {
    void [new Safe().open(), new Safe().size, Safe.make?.(), Safe.count()];
    assert.equal(unmatchedOf(advisors), unmatchedAdvisors());
    return {
      ran: MEMBERS.filter((_, index) => tracers[index].seen.length > 0),
      unmatched: MEMBERS.filter((_, index) => unmatchedAdvisors().includes(advisors[index])),
    };
  });
}

describe('an advisor that cannot reach a woven member is unmatched', (test) => {
  test('when the class was frozen', async () => {
    const outcome = await afterChanging((Safe) => [Safe, Safe.prototype].forEach(Object.freeze));
    assert.equal(outcome, { ran: ['#turn'], unmatched: ['open', 'size', 'make', 'count'] });
  });

  test('when the class was sealed, and the member is an accessor', async () => {
    const outcome = await afterChanging((Safe) => [Safe, Safe.prototype].forEach(Object.seal));
    assert.equal(outcome, { ran: ['open', '#turn', 'make', 'count'], unmatched: ['size'] });
  });

  test('when the member was deleted', async () => {
    assert.equal((await afterChanging((Safe) => delete Safe.make)).unmatched, ['make']);
  });

  test('but not when the member had advice before the class was frozen', async () => {
    const Safe = runWoven(SAFE);
    const [first, second] = [tracer('execution(Safe.open(..))'), tracer('execution(Safe.open(..))')];
    await withAdvisors([first.advisor], () => Object.freeze(Safe.prototype));
    await withAdvisors([second.advisor], () => new Safe().open());
    assert.equal(second.seen, ['Safe.open']);
  });
});

describe('a woven method that was bound before the advisor came', (test) => {
  test('runs without the advice, as the manual says, while the private method that it calls has it', async () => {
    const safe = new (runWoven(SAFE))();
    const bound = safe.open.bind(safe);
    const { seen, advisor } = tracer('within(Safe)');
    await withAdvisors([advisor], () => [bound(), safe.open()]);
    assert.equal(seen, ['Safe.#turn', 'Safe.open', 'Safe.#turn']);
  });
});

describe('woven code under a frozen globalThis', (test) => {
  const run = async (steps) => {
    const files = {
      'woven.mjs': weave('export class A { m() { return f().g() } } const f = () => ({ g() { return 1 } })', FULL_REACH)
        .code,
      'main.mjs': `import { addWovenAdvisors } from 'cglib-ts/weaver';
        const seen = []; let A;
        const load = async () => ({ A } = await import('./woven.mjs'));
        const advise = () => addWovenAdvisors([{ advice: { before: ({ name }) => void seen.push(name) } }]);
        try { ${steps} } catch (error) { seen.push(error.code ?? error.message) }
        console.log(JSON.stringify([new A().m(), ...seen]));`,
    };
    return inProject(files, (cwd) => JSON.parse(runNode(['main.mjs'], { cwd }).stdout));
  };

  test('takes advice that comes first or later', async () => {
    assert.equal(await run('Object.freeze(globalThis); advise(); await load()'), [1, 'm', 'f', 'g']);
    assert.equal(await run('Object.freeze(globalThis); await load(); advise()'), [1, 'm', 'f', 'g']);
  });

  test('runs if Reflect is frozen too, and then advisors are refused unless the weaver came first', async () => {
    const freeze = '[globalThis, Reflect].forEach(Object.freeze)';
    assert.equal(await run(`${freeze}; await load(); advise()`), [1, 'CANNOT_REPLACE']);
    assert.equal(await run(`addWovenAdvisors([]); ${freeze}; await load(); advise()`), [1, 'm', 'f', 'g']);
  });
});
