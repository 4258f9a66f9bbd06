import * as assert from 'uvu/assert';
import { runNode } from '../../support/processes.js';
import { describe } from '../../support/suites.js';

const PROGRAM = `
  import { setTimeout as idle } from 'node:timers/promises';
  import { instrument } from 'cglib-ts/aop';
  class Base { run() {} }
  const advisors = [{ advice: { before() {} } }];
  instrument(Base, [{ advice: { after() {} } }]);
  const kept = new Base();
  function references() {
    const [instance, Child, advice] = [Object.assign(new Base(), { field: () => {} }), class extends Base {}, { before() {} }];
    for (const subject of [instance, Child]) instrument(subject, advisors);
    instrument(kept, [{ advice }])();
    return Object.entries({ instance, Child, advice, kept }).map(([name, value]) => [name, new WeakRef(value)]);
  }
  const watched = references();
  for (let round = 0; round < 5; round++) await idle(0).then(() => gc());
  console.log(watched.flatMap(([name, reference]) => (reference.deref() ? name : [])).join());
  kept.run();`;

describe('instrument and memory', (test) => {
  test('keeps neither a subject that nobody uses nor advice that was removed', () => {
    assert.is(runNode(['--expose-gc', '--input-type=module', '-e', PROGRAM]).stdout, 'kept\n');
  });
});
