import { deepStrictEqual } from 'node:assert';
import { inspect } from 'node:util';
import { LIBRARIES } from '../../../fixtures/classes/libraries.js';
import { NODE_CLASSES } from '../../../fixtures/classes/node-classes.js';
import { Enhancer } from 'cglib-ts';
import * as assert from 'uvu/assert';
import { recorder } from '../../support/call-recorder.js';
import { onBothBackends } from '../../support/suites.js';

/** A workload gives its instance first. Numbers in its state can be ids that differ from run to run. */
async function outcomeOf(workload, make) {
  const [instance, ...results] = await workload(make);
  const keys = [];
  for (const key in instance) keys.push(key);
  const state = inspect({ ...instance }, { depth: 0 }).replace(/(async_id_symbol\)\]?): \d+/g, '$1');
  return { results, keys: keys.sort(), state };
}

const newOn =
  (Class) =>
  (...args) =>
    new Class(...args);

onBothBackends('real classes under a pass-through interceptor', (test) => {
  for (const { title, Class, workload } of [...LIBRARIES, ...NODE_CLASSES]) {
    test(title, async () => {
      const expected = await outcomeOf(
        workload,
        newOn(Object.defineProperty(class extends Class {}, 'name', { value: Class.name })),
      );
      const seen = recorder();
      const enhancer = new Enhancer(Class, seen);
      for (const make of [(...args) => enhancer.create(...args), newOn(enhancer.createClass())]) {
        seen.calls.length = 0;
        deepStrictEqual(await outcomeOf(workload, make), expected);
        assert.ok(seen.calls.length > 0, 'nothing was intercepted');
      }
    });
  }
});
