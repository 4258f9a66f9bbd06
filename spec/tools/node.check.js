import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import * as assert from 'uvu/assert';
import { ROOT, run } from '../support/processes.js';
import { describe } from '../support/suites.js';
import { forEachNode, inPackedProject, setupFiles } from './harness.js';
import { ADVISED, assertRuns, shop } from './shop.js';

const PACKAGES = ['tsx', 'ts-node', 'typescript', 'import-in-the-middle'];
const TYPES = ['commonjs', 'module'];

/** The arguments that the manual's table gives Node for a way of running. */
function commandFor(row) {
  const page = readFileSync(join(ROOT, 'docs/setup.md'), 'utf8');
  return new RegExp(`^\\| ${row}.*\\| \`node (.*)\` +\\|$`, 'm').exec(page)[1].split(' ');
}

const otel = (registration) => `
  import * as module from 'node:module';
  import { Hook } from 'import-in-the-middle';
  ${registration}
  new Hook(['pricing'], () => void console.error('hooked pricing'));`;
const ASYNC_HOOK = `module.register('import-in-the-middle/hook.mjs', import.meta.url);`;
const BEST_HOOK = `const sync = await import('import-in-the-middle/register-hooks.mjs');
  if (sync.supportsSyncHooks()) sync.register(); else ${ASYNC_HOOK}`;

forEachNode((name, findBinary) =>
  describe(`registerWeaver on ${name}`, (test) => {
    const inShop = (files, use) =>
      inPackedProject({ ...files, ...setupFiles('docs/setup.md', 'Node') }, PACKAGES, ({ node }) =>
        use((args, options) => node(['--enable-source-maps', ...args], { binary: findBinary(), ...options })),
      );

    for (const dependencyType of TYPES) {
      const plain = shop({ type: 'module', dependencyType, language: 'js', suffix: '.js' });

      test(`weaves by itself, with a ${dependencyType} dependency`, () =>
        inShop(plain, (node) => assertRuns(node(commandFor('Node alone')))));

      for (const [api, registration] of Object.entries({ asynchronous: ASYNC_HOOK, preferred: BEST_HOOK })) {
        test(`weaves a ${dependencyType} dependency beside import-in-the-middle's ${api} hook, in either order`, () =>
          inShop({ ...plain, 'otel.mjs': otel(registration) }, (node) => {
            const weaverFirst = ['--import', './instrument.mjs', '--import', './otel.mjs', 'src/main.js'];
            for (const args of [commandFor('OpenTelemetry'), weaverFirst]) {
              const outcome = node(args);
              assertRuns(outcome);
              assert.match(outcome.stderr, 'hooked pricing');
            }
          }));
      }

      for (const type of TYPES) {
        test(`weaves after tsx in a ${type} project, with a ${dependencyType} dependency`, () =>
          inShop(shop({ type, dependencyType }), (node) => {
            const outcome = node(commandFor('tsx'));
            assertRuns(outcome);
            assert.is(outcome.stderr, '');
          }));
      }
    }

    for (const type of TYPES) {
      test(`reaches functions and renamed classes after tsx in a ${type} project`, () => {
        const files = {
          'package.json': JSON.stringify({ type }),
          'reach.mjs': `import { registerWeaver } from 'cglib-ts/weaver';
            const advice = { before: (method) => console.log(String(method)) };
            const advisors = [{ pointcut: 'function(*) || within(Cart)', advice }];
            await registerWeaver({ include: /cart\\.ts$/, reach: ['functions'], advisors });`,
          'cart.ts': `const mark = (...args: unknown[]) => {};
            class Cart { @mark total() { return tax(Cart.length) } }
            function tax(net: number) { return net / 5 }
            export { Cart };
            new Cart().total();`,
        };
        return inShop(files, (node) =>
          assert.is(node(['--import', 'tsx', '--import', './reach.mjs', 'cart.ts']).stdout, 'mark\nCart.total\ntax\n'),
        );
      });
    }

    test('weaves while a test has stubbed or removed the globals of Node', () => {
      const load = (name) => `const { ${name} } = await import('./src/${name}.mjs'); new ${name}().run();`;
      const source = (name) => `class ${name} { #${name}() {} run() { this.#${name}() } }`;
      const files = {
        'src/Stubbed.mjs': `export ${source('Stubbed')}`,
        'src/Removed.mjs': `export ${source('Removed')}`,
        'src/required.cjs': `${source('Required')} new Required().run();`,
        'main.mjs': `import { createRequire } from 'node:module';
          const real = { process, Buffer, TextDecoder };
          globalThis.process = { env: {} };
          ${load('Stubbed')}
          for (const name in real) globalThis[name] = undefined;
          ${load('Removed')}
          createRequire(import.meta.url)('./src/required.cjs');
          Object.assign(globalThis, real);`,
      };
      return inShop(files, (node) =>
        assert.is(node(['--import', './instrument.mjs', 'main.mjs']).stdout, '#Stubbed\n#Removed\n#Required\n'),
      );
    });

    test("weaves under tsx's own command", () =>
      inShop(shop(), (node) =>
        assertRuns(node(['node_modules/tsx/dist/cli.mjs', '--import', './instrument.mjs', 'src/main.ts'])),
      ));

    for (const type of TYPES) {
      test(`weaves before tsx in a ${type} project, or gives the right order`, () =>
        inShop(shop({ type }), (node) => {
          const loads = `import('./src/main.ts').catch(({ code, message }) => console.log(code, message))`;
          const { stdout } = node(['--import', './instrument.mjs', '--import', 'tsx', '-e', loads]);
          if (stdout.startsWith('PARSE_ERROR')) assert.match(stdout, commandFor('tsx').slice(0, -1).join(' '));
          else assert.is(stdout.slice(0, ADVISED.length), ADVISED);
        }));
    }

    test('weaves after ts-node, with a parameter property', () =>
      inShop(shop(), (node) => {
        assertRuns(node(commandFor('ts-node')));
        assertRuns(node(['-r', './instrument.cjs', 'node_modules/ts-node/dist/bin.js', 'src/main.ts']));
        assertRuns(node(['--import', './instrument.mjs', '-r', 'ts-node/register', '-e', `require('./src/main')`]));
      }));

    test('weaves ES modules when it is itself required, even from the CommonJS build', () =>
      inShop(shop({ type: 'module', language: 'js', suffix: '.js' }), (node) => {
        for (const flags of [[], ['--no-experimental-require-module']]) {
          assertRuns(node([...flags, '-r', './instrument.cjs', 'src/main.js']));
        }
      }));

    test("weaves after ts-node's loader for ES modules", () =>
      inShop(shop({ type: 'module', suffix: '.js' }), (node) => {
        const env = { TS_NODE_TRANSPILE_ONLY: 'true', TS_NODE_COMPILER_OPTIONS: '{ "module": "esnext" }' };
        assertRuns(node(['--loader', 'ts-node/esm', '--import', './instrument.mjs', 'src/main.ts'], { env }));
      }));

    test('passes its own specs, which cover type stripping and coverage', () => {
      const { stdout } = run(findBinary(), [
        'node_modules/uvu/bin.js',
        'spec/behaviour/weaver',
        'register.*\\.spec\\.js$',
      ]);
      assert.match(stdout, /Passed: +[1-9]/);
    });
  }),
);
