import { addWovenAdvisors, unmatchedAdvisors, weave } from 'cglib-ts/weaver';
import * as assert from 'uvu/assert';
import { throwsCode } from '../../support/errors.js';
import { runNode } from '../../support/processes.js';
import { FULL_REACH } from '../../support/reach-programs.js';
import { describe } from '../../support/suites.js';
import { runWoven, traced, tracer, withAdvisors } from '../../support/weaving.js';
import { inProject } from '../../support/woven-projects.js';

const SAFE = `return class Safe { open() { return this.#turn() } #turn() { return 1 } get size() { return 2 }
  static make() { return 3 } static count = () => 4; static #peek = () => 5 }`;
const MEMBERS = ['open', '#turn', 'size', 'make', 'count', '#peek'];

/** Sorts the members by what becomes of an advisor that names one, and that comes after `change`. */
async function afterChanging(change) {
  const Safe = runWoven(SAFE);
  // An earlier advisor has the runtime list the members while they can still be replaced.
  await withAdvisors([tracer(() => false).advisor], () => change(Safe));
  const outcome = { ran: [], unmatched: [], CANNOT_REPLACE: [] };
  for (const name of MEMBERS) {
    const { seen, advisor } = tracer((method) => method.declaringClass === Safe && method.name === name);
    await withAdvisors([advisor], () => {
      void [new Safe().open(), new Safe().size, Safe.make?.(), Safe.count()];
      if (seen.length > 0) outcome.ran.push(name);
      if (unmatchedAdvisors().includes(advisor)) outcome.unmatched.push(name);
    }).catch(({ code }) => outcome[code].push(name));
  }
  return outcome;
}

describe('an advisor that comes too late to replace the member that it names', (test) => {
  // Until they are collected, these classes would have later tests' advisors refused.
  test.after.each(() => void (globalThis['cglib-ts/weaver@1'].classes = []));

  test('is refused when the class was frozen', async () => {
    const outcome = await afterChanging((Safe) => [Safe, Safe.prototype].forEach(Object.freeze));
    assert.equal(outcome, {
      ran: ['#turn'],
      unmatched: [],
      CANNOT_REPLACE: ['open', 'size', 'make', 'count', '#peek'],
    });
  });

  test('is refused when the class was sealed, and the member is an accessor', async () => {
    const outcome = await afterChanging((Safe) => [Safe, Safe.prototype].forEach(Object.seal));
    assert.equal(outcome, {
      ran: ['open', '#turn', 'make', 'count'],
      unmatched: [],
      CANNOT_REPLACE: ['size', '#peek'],
    });
  });

  test('is unmatched when the member was deleted', async () => {
    assert.equal((await afterChanging((Safe) => delete Safe.make)).unmatched, ['make']);
  });

  test('leaves no advice behind, whereas an advisor for all members takes what it can get', async () => {
    const Vault = runWoven('return class Vault { open() { this.#turn() } #turn() {} }');
    Object.freeze(Vault.prototype);
    const named = tracer((method) => method.declaringClass === Vault);
    throwsCode(() => addWovenAdvisors([named.advisor]), 'CANNOT_REPLACE', 'Vault.open');
    const { seen } = await traced(() => new Vault().open());
    assert.equal([named.seen, seen], [[], ['Vault.#turn']]);
  });

  test('is not too late when the member had advice before the class was frozen', async () => {
    const Safe = runWoven(SAFE);
    const isOpen = ({ declaringClass, name }) => declaringClass === Safe && name === 'open';
    const [first, second] = [tracer(isOpen), tracer(isOpen)];
    await withAdvisors([first.advisor], () => Object.freeze(Safe.prototype));
    await withAdvisors([second.advisor], () => new Safe().open());
    assert.equal(second.seen, ['Safe.open']);
  });
});

describe('a woven method that was bound before the advisor came', (test) => {
  test('runs without the advice, as the manual says, while the private method that it calls has it', async () => {
    const safe = new (runWoven('return class Safe { open() { return this.#turn() } #turn() {} }'))();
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
