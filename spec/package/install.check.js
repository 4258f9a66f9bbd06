// Installs the package as a stranger would. It needs the npm registry, so `npm test` leaves it out.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import * as assert from 'uvu/assert';
import { ROOT, inFolder, run, runNode } from '../support/processes.js';
import { describe } from '../support/suites.js';

const tool = (name) => join(ROOT, 'node_modules/.bin', name);

const USE = `
  class Greeter {
    greet(name: string): string { return 'Hello ' + name; }
  }
  const enhanced: Greeter = core.Enhancer.create(Greeter, (obj, method, args, proxy) => proxy.invokeSuper(obj, args));
  const proxy: Greeter = new aop.ProxyFactory(enhanced).addAdvice({ invoke: (call) => call.proceed() + '!' }).getProxy();
  export const results: unknown[] = [proxy.greet('Ann'), inspect.inspectClass(Greeter)[0].name, weaver.weave('').code];
  // @ts-expect-error The types are there, so a wrong argument is caught.
  export const wrong = () => enhanced.greet(1);
`;

const ENTRIES = { core: 'cglib-ts', aop: 'cglib-ts/aop', inspect: 'cglib-ts/inspect', weaver: 'cglib-ts/weaver' };
const importing = (line) => Object.entries(ENTRIES).map(line).join('\n') + USE;
const tsconfig = (compilerOptions, files) =>
  JSON.stringify({ compilerOptions: { strict: true, target: 'es2022', types: [], ...compilerOptions }, files });

const PROJECT = {
  'package.json': '{ "private": true }',
  'esm.mts': importing(([name, entry]) => `import * as ${name} from '${entry}';`),
  'cjs.cts': importing(([name, entry]) => `import ${name} = require('${entry}');`),
  'nodenext.json': tsconfig({ module: 'nodenext' }, ['esm.mts', 'cjs.cts']),
  'bundler.json': tsconfig({ module: 'esnext', moduleResolution: 'bundler', noEmit: true }, ['esm.mts']),
  'main.mjs': `
    import { createRequire } from 'node:module';
    const require = createRequire(import.meta.url);
    const isOneCopy = [];
    for (const entry of ${JSON.stringify(Object.values(ENTRIES))}) {
      const required = require(entry);
      isOneCopy.push(Object.entries(await import(entry)).every(([name, value]) => required[name] === value));
    }
    console.log(JSON.stringify({ isOneCopy, cjs: require('./cjs.cjs').results, esm: (await import('./esm.mjs')).results }));
  `,
};

/** The project that the command looks at has nothing installed. */
function checkCommand(command) {
  const source = 'class Greeter { greet(name) { return name; } } new Greeter().greet("Ann");';
  return inFolder({ 'main.cjs': source, 'main.mjs': source }, (cwd) => {
    for (const main of ['main.cjs', 'main.mjs']) {
      const { stderr } = run(command, ['watch', '--', 'node', main], { cwd });
      assert.match(stderr, `Greeter.greet("Ann") → "Ann"  ${main}:1\ncglib-ts: Advised 1 member in 1 file.\n`);
    }
  });
}

function checkInstall(spec) {
  return inFolder(PROJECT, (cwd) => {
    run('npm', ['install', '--prefer-offline', '--no-audit', '--no-fund', spec], { cwd });
    for (const project of ['nodenext.json', 'bundler.json']) run(tool('tsc'), ['-p', project], { cwd });
    const results = ['Hello Ann!', 'greet', ''];
    const { stdout, stderr } = runNode(['main.mjs'], { cwd });
    assert.equal(JSON.parse(stdout), { isOneCopy: [true, true, true, true], cjs: results, esm: results });
    assert.is(stderr, '');
    return checkCommand(join(cwd, 'node_modules/.bin/cglib-ts'));
  });
}

function withTarball(use) {
  return inFolder({}, (folder) => {
    run('npm', ['pack', '--pack-destination', folder]);
    return use(join(folder, readdirSync(folder)[0]));
  });
}

describe('the package', (test) => {
  test('works from its tarball, through import and require, with types and the command', () =>
    withTarball(checkInstall));

  test('works from a git URL', () => checkInstall(`git+${pathToFileURL(ROOT).href.replace(/\/$/, '')}`));

  test('passes publint and are-the-types-wrong', () =>
    withTarball((tarball) => {
      assert.match(run(tool('publint'), ['run', '--strict', tarball]).stdout, 'All good');
      run(tool('attw'), [tarball, '--profile', 'strict', '--no-definitely-typed']);
    }));
});
