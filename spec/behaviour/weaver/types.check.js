import * as assert from 'uvu/assert';
import { runNode } from '../../support/processes.js';
import { describe } from '../../support/suites.js';

describe('the types of the weaver and of inspect', (test) => {
  test('accept right uses and refuse wrong ones', () => {
    const flags = '--ignoreConfig --noEmit --strict --skipLibCheck --target es2022 --module nodenext --types node';
    const { stdout } = runNode(['node_modules/typescript/bin/tsc', ...flags.split(' '), 'fixtures/types/weaver.ts']);
    assert.is(stdout, '');
  });
});
