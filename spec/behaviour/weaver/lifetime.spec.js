import { weave } from 'cglib-ts/weaver';
import * as assert from 'uvu/assert';
import { runNode } from '../../support/processes.js';
import { describe } from '../../support/suites.js';
import { inProject } from '../../support/woven-projects.js';

const { code } = weave(`
  export const make = () => class Made { #p() { return 1 } f = () => this.#p(); static s = () => 2; m() { return this.f() } };
  export const Top = make();`);

// Numbers are printed as a line of text, because console.log may colour them.
const PRINT = 'const print = (...values) => console.log(values.join(" "));';

const run = (main, flags = []) =>
  inProject({ 'woven.mjs': code, 'main.mjs': PRINT + main }, (cwd) =>
    runNode([...flags, 'main.mjs'], { cwd }).stdout.trim(),
  );

describe('woven code', (test) => {
  test('runs with no runtime, adds no enumerable global, and takes advice from one that loads later', async () => {
    const main = `
      const globals = Object.keys(globalThis).length;
      const { Top } = await import('./woven.mjs');
      print(new Top().m(), Object.keys(globalThis).length - globals);
      const { addWovenAdvisors } = await import('cglib-ts/weaver');
      addWovenAdvisors([{ advice: { invoke: (call) => call.proceed() * 10 } }]);
      print(new Top().m(), Top.s());`;
    assert.is(await run(main), '1 0\n1000 20');
  });

  for (const [title, advisors] of [
    ['no runtime', undefined],
    ['advice on everything', '[{ advice: { invoke: (call) => call.proceed() } }]'],
  ]) {
    test(`lets dropped classes and instances be collected, with ${title}`, async () => {
      const main = `
        import { make, Top } from './woven.mjs';
        ${advisors ? `(await import('cglib-ts/weaver')).addWovenAdvisors(${advisors});` : ''}
        const references = [];
        const use = (Made) => { const made = new Made(); made.m(); Made.s(); references.push(new WeakRef(made)); return Made };
        const round = () => { for (let count = 0; count < 40; count++) references.push(new WeakRef(use(make()))), use(Top) };
        for (let count = 0; count < 10; count++) { round(); await new Promise(setImmediate); gc(); }
        for (let count = 0; count < 3; count++) { await new Promise(setImmediate); gc(); }
        print(references.filter((reference) => reference.deref()).length, globalThis['cglib-ts/weaver@1'].classes.length);`;
      const [alive, listed] = (await run(main, ['--expose-gc'])).split(' ').map(Number);
      // V8's inline caches may hold on to the last few.
      assert.ok(alive < 20, `${alive} of 1,200 are alive`);
      assert.ok(listed < 250, `${listed} of 400 classes are still listed`);
    });
  }
});
