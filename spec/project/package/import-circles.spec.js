import { ESLint } from 'eslint';
import tseslint from 'typescript-eslint';
import * as assert from 'uvu/assert';
import { noImportCircles } from '../../../.ci/no-import-circles.js';
import { inFolder } from '../../support/processes.js';
import { describe } from '../../support/suites.js';

const CONFIG = {
  files: ['*.ts'],
  languageOptions: { parser: tseslint.parser },
  plugins: { local: { rules: { circles: noImportCircles } } },
  rules: { 'local/circles': 'error' },
};

describe('the lint rule against import circles', (test) => {
  test('reports each import of a circle of types, and none that only leads to it', () => {
    const files = {
      'a.ts': `import type { B } from './b.js'; import './missing.js'; export type A = B[];`,
      'b.ts': `export type { C as B } from './c.js';`,
      'c.ts': `import { type A } from './a.js'; import 'node:fs'; export type C = { a: A };`,
      'outside.ts': `import './a.js'; import './b.js';`,
    };
    return inFolder(files, async (cwd) => {
      const results = await new ESLint({ cwd, overrideConfigFile: true, overrideConfig: CONFIG }).lintFiles('*.ts');
      assert.equal(results.flatMap(({ messages }) => messages.map(({ message }) => message.split(': ')[1])).sort(), [
        'a.ts > b.ts > c.ts.',
        'b.ts > c.ts > a.ts.',
        'c.ts > a.ts > b.ts.',
      ]);
    });
  });
});
