// UPDATE_GOLDEN=1 rewrites the files.
import { readFileSync, readdirSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { GOLDEN_PLANS } from '../../../fixtures/classes/golden-plans.js';
import * as assert from 'uvu/assert';
import { ROOT } from '../../support/processes.js';
import { onBothBackends } from '../../support/suites.js';

const FOLDER = join(ROOT, 'fixtures/golden');

if (process.env.UPDATE_GOLDEN === '1') {
  for (const [name, { enhancer }] of Object.entries(GOLDEN_PLANS))
    writeFileSync(join(FOLDER, `${name}.txt`), enhancer().toSource());
}

const names = readdirSync(FOLDER)
  .filter((file) => file.endsWith('.txt'))
  .map((file) => basename(file, '.txt'));

onBothBackends('golden sources', (test, { defined }) => {
  test('there is a file for each plan', () => assert.equal(names.toSorted(), Object.keys(GOLDEN_PLANS).sort()));

  for (const name of names) {
    test(name, () => {
      const { enhancer, use, expected } = GOLDEN_PLANS[name];
      assert.equal(use(enhancer().create()), expected);
      assert.fixture(defined[0].source, readFileSync(join(FOLDER, `${name}.txt`), 'utf8').replaceAll('\r\n', '\n'));
    });
  }
});
