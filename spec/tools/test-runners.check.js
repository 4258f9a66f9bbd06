import { stripVTControlCharacters } from 'node:util';
import * as assert from 'uvu/assert';
import { describe } from '../support/suites.js';
import { inPackedProject, setupFiles } from './harness.js';
import { ADVISED, assertMapsBack, shop } from './shop.js';

const ADVISORS = setupFiles('docs/setup.md', 'Advisors in a build');
const JEST_PACKAGES = ['jest', 'ts-jest', 'babel-jest', 'typescript', 'jest-environment-jsdom'];
const jest = ({ tool }, args = [], options) =>
  tool('jest', 'jest', ['--runInBand', '--cacheDirectory', '.cache', ...args], options);

const USES_EVERY_ENTRY = `
  test('uses every entry', () => {
    class Greeter { greet() { return 'Hello'; } }
    const enhanced = core.Enhancer.create(Greeter, (obj, method, args, proxy) => proxy.invokeSuper(obj, args));
    const proxy = new aop.ProxyFactory(enhanced).addAdvice({ invoke: (call) => call.proceed() + '!' }).getProxy();
    const isWoven = weaver.weave('class A { #p() {} }').code.includes('CGLIB');
    expect([proxy.greet(), inspect.inspectClass(Greeter)[0].name, isWoven]).toEqual(['Hello!', 'greet', true]);
    expect(() => weaver.weave('class {')).toThrow(core.CglibError);
  });`;
const ENTRIES = Object.entries({ core: '', aop: '/aop', inspect: '/inspect', weaver: '/weaver' });
const JEST_GLOBALS = 'declare const test: any, expect: any;';

/** Runs the shop, and writes what it logged past the runner's own console. */
const SHOP_TEST = `
  test('total', async () => {
    const lines = [].map(String);
    console.log = (line) => void lines.push(line);
    await LOAD;
    Object(globalThis).process.stdout.write(lines.join('\\n') + '\\n');
  });`;

function assertWoven({ stdout }) {
  assert.match(stdout, ADVISED);
  assertMapsBack(stdout);
}

describe('Jest', (test) => {
  test('loads every entry with no configuration, and in jsdom', () => {
    const requires = ENTRIES.map(([name, path]) => `const ${name} = require('cglib-ts${path}');`).join('');
    return inPackedProject({ 'a.test.js': requires + USES_EVERY_ENTRY }, JEST_PACKAGES, (project) => {
      for (const args of [[], ['--env=jsdom']]) assert.match(jest(project, args).stderr, /Tests: +1 passed/);
    });
  });

  test('loads every entry with ts-jest', () => {
    const imports = ENTRIES.map(([name, path]) => `import * as ${name} from 'cglib-ts${path}';`).join('');
    const files = { 'a.test.ts': imports + JEST_GLOBALS + USES_EVERY_ENTRY, 'tsconfig.json': shop()['tsconfig.json'] };
    return inPackedProject(files, JEST_PACKAGES, (project) =>
      assert.match(jest(project, ['--preset=ts-jest']).stderr, /Tests: +1 passed/),
    );
  });

  test('weaves after ts-jest', () => {
    const files = {
      ...shop(),
      ...ADVISORS,
      ...setupFiles('docs/setup.md', 'Jest'),
      'a.test.ts': `export {}; ${JEST_GLOBALS} ${SHOP_TEST.replace('LOAD', `import('./src/main')`)}`,
    };
    return inPackedProject(files, JEST_PACKAGES, (project) => assertWoven(jest(project)));
  });

  test('weaves after babel-jest, and reports the same coverage', () => {
    const setup = setupFiles('docs/setup.md', 'Jest');
    const files = {
      ...shop({ language: 'js' }),
      'src/advisors.js': ADVISORS['src/advisors.ts'],
      'weaver-transform.cjs': setup['weaver-transform.cjs'].replace('ts-jest', 'babel-jest'),
      'jest.config.cjs': setup['jest.config.cjs'].replace('advisors.ts', 'advisors.js'),
      'babel.config.json': '{ "plugins": ["@babel/plugin-transform-modules-commonjs"] }',
      'a.test.js': SHOP_TEST.replace('LOAD', `require('./src/main')`),
    };
    files['src/cart.js'] += '\nclass Unused {\n  #never() {\n    return 1;\n  }\n}';
    return inPackedProject(files, [...JEST_PACKAGES, '@babel/plugin-transform-modules-commonjs'], (project) => {
      assertWoven(jest(project));
      const [woven, plain] = [[], ['--config={}']].map((args) => jest(project, ['--coverage', ...args]).stdout);
      const rowOf = (output) => /cart\.js +\|.*/.exec(stripVTControlCharacters(output))[0].replaceAll(' ', '');
      assert.match(woven, ADVISED);
      assert.match(rowOf(plain), /\|11$/, plain);
      assert.is(rowOf(woven), rowOf(plain));
    });
  });

  test('makes registerWeaver say what to use instead', () => {
    const files = {
      ...setupFiles('docs/setup.md', 'Node'),
      'jest.config.json': '{ "setupFiles": ["./setup.js"] }',
      'setup.js': `globalThis.early = require('cglib-ts/weaver').registerWeaver({ include: /src/ }).catch((error) => error);`,
      'a.test.js': `test('refuses', async () => expect((await early).message).toMatch('weaverJestTransformer'));`,
    };
    return inPackedProject(files, JEST_PACKAGES, (project) => {
      assert.match(jest(project, []).stderr, /1 passed/);
      const { stderr } = jest(project, [], { env: { NODE_OPTIONS: '--import ./instrument.mjs' }, status: 1 });
      assert.match(stderr, /CglibError: .*weaverJestTransformer/);
    });
  });
});

describe('Vitest', (test) => {
  for (const dependencyType of ['module', 'commonjs']) {
    test(`weaves with the plugin, with a ${dependencyType} dependency`, () => {
      const files = {
        ...shop({ type: 'module', dependencyType }),
        ...ADVISORS,
        ...setupFiles('docs/setup.md', 'Vitest'),
        'a.test.ts': `import { test } from 'vitest'; ${SHOP_TEST.replace('LOAD', `import('./src/main')`)}`,
      };
      return inPackedProject(files, ['vitest'], ({ tool }) => assertWoven(tool('vitest', 'vitest', ['run'])));
    });
  }

  test('makes registerWeaver say what to use instead', () => {
    const files = {
      ...setupFiles('docs/setup.md', 'Node'),
      'a.test.mjs': `import './instrument.mjs'; import { test } from 'vitest'; test('nothing', () => {});`,
      'b.test.mjs': `import { registerWeaver } from 'cglib-ts/weaver'; import { expect, test } from 'vitest';
        test('refuses', () => expect(registerWeaver({ include: /src/ })).rejects.toThrow('weaverPlugin'));`,
    };
    return inPackedProject(files, ['vitest'], ({ tool }) =>
      assert.match(tool('vitest', 'vitest', ['run']).stderr, /CGLIB_NOT_WOVEN.*weaverPlugin/),
    );
  });
});
