// A test runner must report the same coverage with the weaver as without it, and coverage must not hide a member from advice.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import * as assert from 'uvu/assert';
import { describe } from '../support/suites.js';
import { inPackedProject, setupFiles } from './harness.js';
import { shop } from './shop.js';

const TILL = `export function discount(cents: number, rate = 0.5): number {
  return cents > 100 ? cents * rate : cents;
}
export const label = ({ name }: { name?: string }): string => name ?? 'none';
export default (cents: number): number => Math.round(cents);
export class Till {
  static #opened = 0;
  static open = (): Till => new Till();
  onSale = (cents: number): number => this.#tax(cents);
  constructor(private readonly rate = 2) {
    Till.#opened++;
  }
  #tax(cents: number): number {
    if (cents < 0) throw new Error('negative');
    return cents * this.rate;
  }
  get #unused(): number {
    return this.rate || 1;
  }
  refund(): number {
    return this.#unused;
  }
  where(): string {
    return new Error().stack!.match(/till\\.ts:\\d+/)![0];
  }
}
export const Drawer = class {
  close(): number {
    const count = (): number => 1;
    return count();
  }
};`;

/** Added before the file loads, so that advice on the coverage tool's own functions would show. */
const ADVISORS = `import { addWovenAdvisors } from 'cglib-ts/weaver';
  export const advised: unknown[] = [];
  // swc adds a top-level function named _export, with or without coverage.
  addWovenAdvisors([{ pointcut: ({ name }) => name !== '_export', advice: { before: ({ name }) => void advised.push(name) } }]);`;

const TEST = `import { writeFileSync } from 'node:fs';
  import { advised } from './advisors';
  import round, { Drawer, Till, discount, label } from './src/till';
  declare const test: any;
  test('sale', () => {
    const till = Till.open();
    till.onSale(round(discount(50)));
    label({ name: 'tea' });
    new Drawer().close();
    writeFileSync('outcome.json', JSON.stringify({ frame: till.where(), advised }));
  });`;

const PROJECT = {
  'src/till.ts': TILL,
  'advisors.ts': ADVISORS,
  'a.test.ts': TEST,
  'tsconfig.json': shop()['tsconfig.json'],
};

const NO_REACH = { reach: [], advised: 'open onSale #tax close where' };
const FULL_REACH = {
  reach: ['functions', 'nested', 'constructors'],
  advised: 'open constructor discount default onSale #tax label constructor close count where',
};

/** `runTests(env)` writes Istanbul's JSON report. It leaves the weaver out if `env` has `PLAIN`. */
function assertSameCoverage({ cwd }, runTests, advised) {
  const read = (name) => JSON.parse(readFileSync(join(cwd, name), 'utf8'));
  const measure = (env) => {
    runTests(env);
    const { s, f, b, statementMap } = read('coverage/coverage-final.json')[join(cwd, 'src/till.ts')];
    const statements = Object.entries(statementMap).map(([id, { start }]) => `line ${start.line}: ${s[id]}`);
    const report = { statements, functions: Object.values(f).join(), branches: Object.values(b).map(String) };
    return { report, ...read('outcome.json') };
  };
  const [plain, woven] = [measure({ PLAIN: '1' }), measure({})];
  assert.equal(plain.advised, []);
  assert.ok(plain.report.branches.includes('0,1'), 'The file should have a branch that is half covered');
  assert.equal(woven.report, plain.report);
  assert.is(woven.advised.join(' '), advised);
  assert.is(woven.frame, 'till.ts:24');
}

describe('coverage of woven code is that of the written file', (test) => {
  const compilers = {
    'ts-jest': `require('ts-jest').default.createTransformer({ diagnostics: false })`,
    '@swc/jest': `require('@swc/jest').createTransformer({ jsc: { target: 'es2022' } })`,
  };
  for (const [name, compiler] of Object.entries(compilers)) {
    test(`under Jest with ${name}`, () => {
      const setup = setupFiles('docs/setup.md', 'Jest');
      const transform = setup['weaver-transform.cjs']
        .replace(/require\('ts-jest'\).*\)/, compiler)
        .replace('include:', `reach: ${JSON.stringify(FULL_REACH.reach)}, $&`)
        .replace('module.exports =', '$& process.env.PLAIN ? compiler :');
      const files = {
        ...PROJECT,
        'weaver-transform.cjs': transform,
        'jest.config.json': JSON.stringify({ transform: { '\\.ts$': './weaver-transform.cjs' } }),
      };
      const args = ['--runInBand', '--cacheDirectory', '.cache', '--coverage', '--coverageReporters=json'];
      return inPackedProject(files, ['jest', name, 'typescript'], (project) =>
        assertSameCoverage(project, (env) => project.tool('jest', 'jest', args, { env }), FULL_REACH.advised),
      );
    });
  }

  // The v8 provider reads the woven code, in which `reach` has turned parameters into statements.
  for (const [provider, { reach, advised }] of Object.entries({ istanbul: FULL_REACH, v8: NO_REACH })) {
    test(`under Vitest with ${provider}`, () => {
      const config = `import { weaverPlugin } from 'cglib-ts/weaver';
        const options = { include: /\\/src\\//, reach: ${JSON.stringify(reach)} };
        export default { plugins: process.env.PLAIN ? [] : [weaverPlugin(options)] };`;
      const args = ['run', '--globals', '--coverage', `--coverage.provider=${provider}`, '--coverage.reporter=json'];
      const packages = ['vitest', `@vitest/coverage-${provider}`];
      return inPackedProject({ ...PROJECT, 'vitest.config.mjs': config }, packages, (project) =>
        assertSameCoverage(project, (env) => project.tool('vitest', 'vitest', args, { env }), advised),
      );
    });
  }
});
