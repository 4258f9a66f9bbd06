import * as assert from 'uvu/assert';
import { runNode } from '../../support/processes.js';
import { describe } from '../../support/suites.js';

/** V8's own caches can hold on to the last few objects that a function saw. */
const STRAGGLERS = 8;

function measure(backend) {
  // Collecting coverage keeps every function that ran alive.
  const env = { NODE_V8_COVERAGE: '' };
  return JSON.parse(runNode(['--expose-gc', 'spec/support/retention-scenarios.js', backend], { env }).stdout);
}

for (const backend of ['codegen', 'closures']) {
  describe(`memory (${backend})`, (test) => {
    // Not in a hook, where uvu would swallow a failure.
    let known;
    const report = () => (known ??= measure(backend));

    test('what the program holds is counted', () => assert.is(report().held, 10));

    for (const dropped of ['superclasses', 'loaders', 'callbacks', 'interfaces']) {
      test(`dropped ${dropped} are collected`, () =>
        assert.ok(report()[dropped] <= STRAGGLERS, `${report()[dropped]} are left`));
    }

    test('100,000 requests with fresh filters and callbacks give one class and a flat heap', () => {
      const { definitions, growth } = report().requests;
      assert.is(definitions, 1);
      assert.ok(growth < 500_000, `the heap grew by ${growth} bytes`);
    });
  });
}
