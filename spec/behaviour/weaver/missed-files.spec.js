// Files that match `include`, but that Node has loaded or will load without the weaver.
import * as assert from 'uvu/assert';
import { runNode } from '../../support/processes.js';
import { describe } from '../../support/suites.js';
import { HAS_SYNC_HOOKS, inProject } from '../../support/woven-projects.js';

const CLASS = 'class Cart { total() {} }';
const PERMISSION = process.allowedNodeEnvironmentFlags.has('--permission')
  ? '--permission'
  : '--experimental-permission';

/** Runs `steps`, in which `register(include, options)` notes what comes of each call. */
function run(files, steps, flags = []) {
  const main = `import { registerWeaver } from 'cglib-ts/weaver'; import { createRequire } from 'node:module';
    const require = createRequire(import.meta.url), seen = [];
    const note = ({ code, message }) => seen.push([code, ...(message.match(/(?<=\\/)\\w+\\.[cm]?js\\b/g) ?? [])].join(' '));
    const advisors = [{ advice: { before: ({ name }) => void seen.push(name) } }];
    const register = (include, options) => registerWeaver({ include, advisors, ...options }).catch(note);
    ${steps};
    console.log(JSON.stringify(seen));`;
  return inProject({ ...files, 'main.mjs': main }, (cwd) => {
    const { stdout, stderr } = runNode([...flags, 'main.mjs'], { cwd });
    return { seen: JSON.parse(stdout), stderr };
  });
}

const quietly = (...seen) => ({ seen, stderr: '' });

describe('a module that was loaded before registerWeaver', (test) => {
  test('is refused, whether it was imported or required, and no hook is left', async () => {
    const files = {
      'a b#/esm.mjs': `export ${CLASS}`,
      'a b#/common.cjs': CLASS,
      'a b#/late.mjs': `${CLASS} new Cart().total()`,
    };
    const steps = `import './a%20b%23/esm.mjs'; require('./a b#/common.cjs');
      await register(/esm\\./); await register(/common\\./); await register(/b#/); await import('./a%20b%23/late.mjs')`;
    const { seen } = await run(files, steps);
    assert.equal(seen.slice(0, 2), ['NOT_WOVEN esm.mjs', 'NOT_WOVEN common.cjs']);
    assert.equal(
      seen.slice(2).map((entry) => entry.split(' ').sort()),
      [['NOT_WOVEN', 'common.cjs', 'esm.mjs']],
    );
  });

  test('is accepted if weaving would not change it, or if it will be loaded afresh', async () => {
    const files = {
      'plain.mjs': '// No class here.\nexport const f = () => {};',
      'again.cjs': `${CLASS} new Cart().total()`,
    };
    const steps = `import './plain.mjs'; require('./again.cjs'); delete require.cache[require.resolve('./again.cjs')];
      await register(/\\/(main|plain|again)\\./); await register(/\\/main\\./, { reach: ['functions', 'nested'] }); require('./again.cjs')`;
    assert.equal(await run(files, steps), quietly('total'));
  });

  test('is accepted if it was woven, unless a later call asks for more', async () => {
    const steps = `await register(/cart\\./); await import('./cart.mjs'); await register(/cart\\./); seen.push('again');
      for (const kind of ['functions', 'constructors']) await register(/cart\\./, { reach: [kind] })`;
    const outcome = await run({ 'cart.mjs': `${CLASS} export function tax() {}` }, steps);
    assert.equal(outcome, quietly('again', 'NOT_WOVEN cart.mjs', 'NOT_WOVEN cart.mjs'));
  });

  test('is refused as a dependency only if the pattern names it', async () => {
    const files = { 'node_modules/@shop/pricing/src/index.js': CLASS };
    const steps = `require('@shop/pricing/src/index.js'); await register(/\\/@shop\\//); await register(/\\/src\\//)`;
    const { seen, stderr } = await run(files, steps);
    assert.equal(seen, ['NOT_WOVEN index.js']);
    assert.match(stderr, /CGLIB_NOT_WOVEN.*loaded before registerWeaver\(\): \S+index\.js/);
  });

  test('is refused if it was required, also where Node denies the debugger', async () => {
    const flags = [PERMISSION, '--allow-fs-read=*'];
    const { seen } = await run({ 'cart.cjs': CLASS }, `require('./cart.cjs'); await register(/cart\\./)`, flags);
    assert.equal(seen, ['NOT_WOVEN cart.cjs']);
  });
});

describe('the imports of a required ES module', (test) => {
  const files = { 'outer.mjs': `import './inner.mjs';`, 'inner.mjs': `export ${CLASS} new Cart().total()` };
  const requiring = `try { require('./outer.mjs') } catch (error) { note(error) }`;

  test('are woven, or refused each time where Node hides them', async () => {
    const refusal = 'NOT_WOVEN inner.mjs outer.mjs';
    const { seen } = await run(files, `await register(/inner\\./); ${requiring} ${requiring}`);
    assert.equal(seen, HAS_SYNC_HOOKS ? ['total'] : [refusal, refusal]);
  });

  test('are accepted if import has loaded them', async () => {
    const { seen } = await run(files, `await register(/inner\\./); await import('./inner.mjs'); ${requiring}`);
    assert.equal(seen, ['total']);
  });
});
