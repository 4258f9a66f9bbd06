import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import * as assert from 'uvu/assert';
import { ROOT } from '../../support/processes.js';
import { describe } from '../../support/suites.js';

function statusWith(hook, body) {
  const program = `
    import { describe } from '${pathToFileURL(join(ROOT, 'spec/support/suites.js'))}';
    describe('a suite', (test) => { test.${hook}(() => { ${body} }); test('passes', () => {}); });`;
  return spawnSync(process.execPath, ['--input-type=module', '--eval', program], { cwd: ROOT }).status;
}

describe('a suite', (test) => {
  for (const hook of ['before', 'before.each', 'after', 'after.each']) {
    test(`fails if its ${hook} hook throws`, () => {
      assert.is(statusWith(hook, ''), 0);
      assert.is(statusWith(hook, 'throw new Error("broken")'), 1);
    });
  }
});
