// What only shows in a process of its own.
import * as assert from 'uvu/assert';
import { runNode } from '../../support/processes.js';
import { describe } from '../../support/suites.js';

for (const backend of ['codegen', 'closures']) {
  describe(`AOP in a process (${backend})`, (test) => {
    test('a rejection is reported once if nobody handles it, and otherwise never', () => {
      const reports = Object.entries(JSON.parse(runNode(['fixtures/aop/rejections.js', backend]).stdout));
      assert.is(reports.length, 35);
      for (const [scenario, count] of reports) assert.is(count, scenario.startsWith('ignored') ? 1 : 0, scenario);
    });

    test('the cache holds no target, advice or class that the program dropped', () => {
      const { stdout } = runNode(['--expose-gc', 'fixtures/aop/retention.js', backend]);
      assert.equal(JSON.parse(stdout), { alive: ['control'], redefined: 0 });
    });
  });
}

describe('currentProxy without node:async_hooks', (test) => {
  const seenWith = (...args) => runNode(['fixtures/aop/without-async-hooks.js', ...args]).stdout.trim();

  test('holds until the first await', () => {
    assert.is(seenWith(), 'inner,outer,NO_CURRENT_PROXY,NO_CURRENT_PROXY');
  });

  test('holds across await where AsyncLocalStorage is a global', () => {
    assert.is(seenWith('global'), 'inner,outer,outer,NO_CURRENT_PROXY');
  });
});
