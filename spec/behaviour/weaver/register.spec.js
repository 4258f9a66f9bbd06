import { registerWeaver } from 'cglib-ts/weaver';
import * as assert from 'uvu/assert';
import { rejectsCode } from '../../support/errors.js';
import { runNode } from '../../support/processes.js';
import { describe } from '../../support/suites.js';
import { HAS_SYNC_HOOKS, inProject, registering, runRegistered } from '../../support/woven-projects.js';

const using = (name) => `class ${name} { static #p() {} static { this.#p() } }`;
const calls = (...names) => names.map((name) => `${name}.#p`);
const PRINT = 'console.log(JSON.stringify(seen))';

describe('registerWeaver', (test) => {
  test('weaves what is imported and required, inside node_modules too', async () => {
    const files = {
      'main.mjs': `import './esm.mjs'; import { named } from './common.cjs'; import 'modern'; import './detected.js';
        import './a%20%C3%A9%23/odd.mjs?query#hash'; import 'node:os'; import './plain.mjs';
        import json from './data.json' with { type: 'json' };
        import 'data:text/javascript,class Inline { static m() {} static { this.m() } }';
        await import('./later.mjs'); seen.push(named, json); ${PRINT}`,
      'esm.mjs': `\uFEFF${using('Esm')}`,
      'common.cjs': `${using('Common')} exports.named = require('./data.json'); require('classic'); require('./required.mjs');
        require('./typeless.js'); if (!require.cache || !require.extensions) throw new Error('not the real require')`,
      'required.mjs': `export ${using('RequiredEsm')}`,
      'typeless.js': `export ${using('Typeless')}`,
      'detected.js': `export ${using('Detected')}`,
      'a é#/odd.mjs': using('Odd'),
      'plain.mjs': 'class Plain {}',
      'later.mjs': `#!/usr/bin/env node\r\n${using('Later')}`,
      'data.json': '"class"',
      'node_modules/classic/index.js': `${using('Classic')} return;`,
      'node_modules/modern/package.json': '{ "type": "module", "exports": "./index.js" }',
      'node_modules/modern/index.js': using('Modern'),
    };
    const flags = ['--disable-warning=MODULE_TYPELESS_PACKAGE_JSON'];
    assert.equal(await runRegistered(files, 'main.mjs', flags), [
      ...calls('Esm', 'Common', 'Classic', 'RequiredEsm', 'Typeless', 'Modern', 'Detected', 'Odd', 'Later'),
      'class',
      'class',
    ]);
  });

  test('weaves a CommonJS entry point, and what it imports', async () => {
    const files = { 'main.js': `${using('Main')} import('./esm.mjs').then(() => ${PRINT})`, 'esm.mjs': using('Esm') };
    assert.equal(await runRegistered(files, 'main.js'), calls('Main', 'Esm'));
  });

  test('keeps live bindings, import cycles and top-level await', async () => {
    const files = {
      'main.mjs': `import { count, Counter } from './counter.mjs'; new Counter().add(); seen.push(count); ${PRINT}`,
      'counter.mjs': `import './cycle.mjs'; export let count = await 1; export class Counter { add = () => count++ }
        export function early() { ${using('Early')} }`,
      'cycle.mjs': `import { early } from './counter.mjs'; early();`,
    };
    assert.equal(await runRegistered(files, 'main.mjs'), ['Early.#p', 'Counter.add', 2]);
  });

  test('weaves only what include matches, and each file once, however often it is called', async () => {
    const files = {
      'register.mjs': `${registering('/\\/[ab]\\.[cm]js$/g')} await registerWeaver({ include: /\\/[bc]\\.[cm]js$/ });`,
      'main.mjs': `${['a', 'b', 'c', 'd'].map((name) => `import './${name}.mjs'; import './${name}.cjs';`).join('')} ${PRINT}`,
    };
    for (const name of 'abcd') files[`${name}.mjs`] = files[`${name}.cjs`] = using(name);
    assert.equal(await runRegistered(files, 'main.mjs'), calls(...'aabbcc'));
  });

  test('applies the options of every call that includes a file', async () => {
    const adding = (include, member) =>
      `await registerWeaver({ include: ${include}, addMembers: { A: 'static ${member}() {}' } });`;
    const files = {
      'register.mjs': `${registering('/none/')} ${adding('/\\/[ab]\\./', 'one')} ${adding('/\\/a\\./', 'two')}
        await registerWeaver({ include: /\\/b\\./, reach: ['functions'] });`,
      'main.mjs': `import './a.mjs'; import './a.cjs'; import './b.mjs'; import './b.cjs'; ${PRINT}`,
    };
    const source = 'class A {} function f() {} A.one(); A.two?.(); f();';
    for (const name of ['a.mjs', 'a.cjs', 'b.mjs', 'b.cjs']) files[name] = source;
    const names = (await runRegistered(files, 'main.mjs')).map((call) => call.split('.').at(-1));
    assert.equal(names, ['one', 'two', 'one', 'two', 'one', 'f', 'one', 'f']);
  });

  test('weaves what a compiler in require.extensions gives, whichever came first', async () => {
    const compiler = `const js = require.extensions['.js'];
      require.extensions['.ts'] = (module, path) => {
        const compile = module._compile;
        module._compile = (source, name) => compile.call(module, source.replace('klass', 'class').replace('@@', ''), name);
        js(module, path);
      };`;
    const files = {
      'compiler.cjs': compiler.replace("'class'", "'cla' + 'ss'"),
      'main.cjs': `require('./compiler.cjs'); require('./a.ts'); require('./b.ts'); ${PRINT}`,
      'a.ts': `@@ ${using('A')}`,
      'b.ts': using('B').replace('class', 'klass'),
    };
    for (const flags of [[], ['--require', './compiler.cjs']]) {
      assert.equal(await runRegistered(files, 'main.cjs', flags), calls('A', 'B'));
    }
  });

  const OTHER_HOOKS = { register: `register('data:text/javascript,export const load = (u, c, next) => next(u, c)')` };
  if (HAS_SYNC_HOOKS) OTHER_HOOKS.registerHooks = 'registerHooks({ load: (url, context, next) => next(url, context) })';
  for (const [name, call] of Object.entries(OTHER_HOOKS)) {
    test(`weaves imported CommonJS beside a hook of module.${name}, whichever came first`, async () => {
      const other = `(await import('node:module')).${call};`;
      for (const register of [other + registering(), registering() + other]) {
        const files = {
          'register.mjs': register,
          'main.mjs': `import { named } from './a.cjs'; import './c.mjs'; seen.push(named); ${PRINT}`,
          'a.cjs': `${using('A')} require('./b.cjs'); exports.named = 1;`,
          'b.cjs': using('B'),
          'c.mjs': using('C'),
        };
        assert.equal(await runRegistered(files, 'main.mjs', ['--no-deprecation']), [...calls('A', 'B', 'C'), 1]);
      }
    });
  }

  test('gives right positions when source maps are turned on after it', async () => {
    const source = `class A { static #p() { seen.push(new Error().stack.split('\\n')[1]) } static { this.#p() } }`;
    const files = {
      'main.mjs': `process.setSourceMapsEnabled(true); await import('./a.mjs'); await import('./a.cjs'); ${PRINT}`,
      'a.mjs': source,
      'a.cjs': source,
    };
    const places = (await runRegistered(files, 'main.mjs')).flatMap((entry) => /a\.[cm]js:\d+:\d+/.exec(entry) ?? []);
    const column = source.indexOf('new Error') + 1;
    assert.equal(places, [`a.mjs:1:${column}`, `a.cjs:1:${column}`]);
  });

  test('works from a file given to --require', async () => {
    const files = {
      'register.mjs': '',
      'register.cjs': registering()
        .replace(/import (.*) from (.*);/, 'const $1 = require($2);')
        .replace('await', ''),
      'main.mjs': `import './a.cjs'; ${using('Main')} ${PRINT}`,
      'a.cjs': using('A'),
    };
    assert.equal(await runRegistered(files, 'main.mjs', ['--require', './register.cjs']), calls('A', 'Main'));
  });

  test('works in a worker, and where code generation is forbidden', async () => {
    const files = {
      'main.mjs': `import { Worker } from 'node:worker_threads'; new Worker('./worker.mjs');`,
      'worker.mjs': `${using('InWorker')} ${PRINT}`,
    };
    assert.equal(
      await runRegistered(files, 'main.mjs', ['--disallow-code-generation-from-strings']),
      calls('InWorker'),
    );
  });

  test('reports source that does not parse to whoever loads it', async () => {
    const files = {
      'main.cjs': `const note = ({ name, code, message }) => seen.push([name, code, /bad\\.\\w+:\\d+:\\d+/.exec(message)[0]]);
        try { require('./bad.cjs') } catch (error) { note(error) }
        import('./bad.mjs').catch(note).then(() => ${PRINT})`,
      'bad.cjs': '\nclass {',
      'bad.mjs': '\n\n class {',
    };
    assert.equal(await runRegistered(files, 'main.cjs'), [
      ['CglibError', 'PARSE_ERROR', 'bad.cjs:2:7'],
      ['CglibError', 'PARSE_ERROR', 'bad.mjs:3:8'],
    ]);
  });

  if (process.features.typescript) {
    test('weaves the TypeScript that Node runs by itself', async () => {
      const typed = (name) => `class ${name}<T> { static #p(x?: T): void {} static { this.#p() } }`;
      const files = {
        'main.mts': `import './common.cts'; import './typeless.ts'; ${typed('Main')}
          await import('./enum.mts').catch(({ code }) => seen.push(code)); ${PRINT}`,
        'common.cts': `${typed('Common')} require('./required.ts')`,
        'required.ts': typed('Required'),
        'typeless.ts': typed('Typeless'),
        'enum.mts': 'enum E {} class A {}',
      };
      assert.equal(await runRegistered(files, 'main.mts', ['--disable-warning=ExperimentalWarning']), [
        ...calls('Common', 'Required', 'Typeless', 'Main'),
        'PARSE_ERROR',
      ]);
    });
  }

  if (process.allowedNodeEnvironmentFlags.has('--experimental-transform-types')) {
    test('weaves an enum and a parameter property under --experimental-transform-types, and maps back', async () => {
      const source = `enum E { A = 7 }
        class A { constructor(private e: E) { this.#p() }
          #p(): void { seen.push(this.e, new Error().stack!.split('\\n')[1].replace(/.*[/\\\\]|\\)/g, '')) } }
        new A(E.A);`;
      const names = ['a.mts', 'a.cts', 'required.ts'];
      const files = {
        ...Object.fromEntries(names.map((name) => [name, source])),
        'main.mjs': `import './a.mts'; import './a.cts'; import './requires.cjs'; ${PRINT}`,
        'requires.cjs': `require('./required.ts')`,
      };
      const flags = ['--experimental-transform-types', '--disable-warning=ExperimentalWarning'];
      const column = source.split('\n')[2].indexOf('new Error') + 1;
      assert.equal(
        await runRegistered(files, 'main.mjs', flags),
        names.flatMap((name) => ['A.#p', 7, `${name}:3:${column}`]),
      );
    });
  }

  test('rejects bad options', async () => {
    await rejectsCode(registerWeaver(), 'INVALID_ARGUMENT', 'options');
    await rejectsCode(registerWeaver({ include: /none/, advisers: [] }), 'INVALID_ARGUMENT', 'mean "advisors"');
    await rejectsCode(registerWeaver({ include: 'src' }), 'INVALID_ARGUMENT', 'a RegExp');
    await rejectsCode(registerWeaver({ include: /none/, reach: ['all'] }), 'INVALID_ARGUMENT', 'reach');
  });

  test('leaves no hook behind when it refuses', async () => {
    const main = `import { registerWeaver } from 'cglib-ts/weaver';
      const codes = [await registerWeaver({ include: /./, advisors: [{}] }).catch(({ code }) => code)];
      globalThis.Bun = {};
      codes.push(await registerWeaver({ include: /./ }).catch(({ code }) => code));
      console.log(...codes, String((await import('./a.mjs')).A));`;
    const files = { 'main.mjs': main, 'a.mjs': 'export class A { m() {} }' };
    const { stdout } = await inProject(files, (cwd) => runNode(['main.mjs'], { cwd }));
    assert.is(stdout, 'INVALID_ADVICE UNSUPPORTED_RUNTIME class A { m() {} }\n');
  });
});
