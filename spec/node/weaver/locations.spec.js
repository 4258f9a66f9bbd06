import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { weave } from 'cglib-ts/weaver';
import { buildSync, transformSync } from 'esbuild';
import * as assert from 'uvu/assert';
import { ROOT } from '../../support/processes.js';
import { describe } from '../../support/suites.js';
import { runScript } from '../../support/weaving.js';
import { inProject } from '../../support/woven-projects.js';

const OPTIONS = { reach: ['functions', 'constructors', 'nested'], locations: true };

/** No entry exports the locations, so they are bundled with a runtime of their own. */
const [{ text: RUNTIME }] = buildSync({
  stdin: {
    contents: `export * from './locations.js'; export * from './woven-advisors.js';`,
    resolveDir: join(ROOT, 'lib/weaver/runtime'),
  },
  bundle: true,
  format: 'iife',
  globalName: 'runtime',
  write: false,
}).outputFiles;

const SOURCE = `class Cart {
  constructor() {
    this.report = () => {};
  }
  static open() {}
  open() {}
  get #sum() { return 0 }
  [Symbol.iterator]() {}
}
function total() {
  const add = () => {};
  [].map((x) => x);
  return async () => add;
}
const api = {
  add() {},
  *all() {},
};
new Cart();`;

const EXPECTED = [
  ...['total 10', 'add 11 inner', 'cart.ts:13 13 inner', 'add 16'],
  ...['open 6', 'Symbol(Symbol.iterator) 1', 'open 5', '#sum 7', 'constructor 2', 'report 3'],
];
const UNREACHED = ['cart.ts:12 12: it is a synchronous callback with no name', 'all 17: it is a generator'];

/** Runs the code in a realm's registry of its own, and gives what the runtime then says of it. */
function describeCode(code) {
  const scope = { globalThis: { Object, Reflect, WeakRef } };
  const runtime = runScript(`${RUNTIME}; return runtime`, scope);
  const [members, files] = [[], new Set()];
  const pointcut = (method) => {
    const { file, line, isInner } = runtime.locationOf(method);
    files.add(file);
    members.push(`${String(method.name)} ${line}${isInner ? ' inner' : ''}`);
    return false;
  };
  runtime.addWovenAdvisors([{ pointcut, advice: { before() {} } }]);
  runScript(code, scope);
  const unreached = runtime.unreachedFunctions().map(({ name, file, line, reason }) => {
    files.add(file);
    return `${name} ${line}: ${reason}`;
  });
  return { members, unreached, files: [...files] };
}

describe('where woven members were written', (test) => {
  test('is known for every kind of member, and for what is left out', () => {
    const described = describeCode(weave(SOURCE, { ...OPTIONS, filename: '/src/cart.ts' }).code);
    assert.equal(described, { members: EXPECTED, unreached: UNREACHED, files: ['/src/cart.ts'] });
  });

  test('goes through a source map beside the compiled file', () => {
    const options = { minifyWhitespace: true, sourcemap: true, sourcefile: '../src/cart.ts' };
    const { code, map } = transformSync(SOURCE, options);
    return inProject({}, (cwd) => {
      mkdirSync(join(cwd, 'dist'));
      writeFileSync(join(cwd, 'dist/cart.js.map'), map);
      const filename = join(cwd, 'dist/cart.js');
      const described = describeCode(weave(`${code}//# sourceMappingURL=cart.js.map`, { ...OPTIONS, filename }).code);
      assert.equal(described, { members: EXPECTED, unreached: UNREACHED, files: [join(cwd, 'src/cart.ts')] });
    });
  });

  test('stays right after members have been added', () => {
    const addMembers = { Cart: `extra() { return "${'long '.repeat(40)}" }` };
    const { members } = describeCode(weave(SOURCE, { ...OPTIONS, addMembers, filename: '/src/cart.ts' }).code);
    assert.equal(members.toSorted(), [...EXPECTED, 'extra 9'].toSorted());
  });

  test('is left out of code that was woven without the option', () => {
    assert.not.match(weave(SOURCE, { reach: OPTIONS.reach, filename: '/home/secret/cart.js' }).code, 'secret');
  });
});
