import * as assert from 'uvu/assert';
import { runNode } from '../../support/processes.js';
import { describe } from '../../support/suites.js';

describe('the types of cglib-ts/aop', (test) => {
  for (const decorators of [[], ['--experimentalDecorators']]) {
    test(`accept right uses and refuse wrong ones ${decorators}`, () => {
      const options =
        '--ignoreConfig --noEmit --strict --exactOptionalPropertyTypes --skipLibCheck --target es2022 --lib es2023 --module nodenext';
      const { stdout } = runNode([
        'node_modules/typescript/bin/tsc',
        ...options.split(' '),
        ...decorators,
        ...['aop', 'aspects', 'members'].map((name) => `fixtures/types/${name}.ts`),
      ]);
      assert.is(stdout, '');
    });
  }
});
