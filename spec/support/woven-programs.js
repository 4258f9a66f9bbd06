import { weave } from 'cglib-ts/weaver';
import * as assert from 'uvu/assert';
import { onBothBackends } from './suites.js';
import { importSource, runScript, traced } from './weaving.js';

// A class at the top of a module and one inside a function reach their advice in different ways.
const PLACES = {
  'an ES module': [(body) => `${body}\nexport { result };`, async (code) => (await importSource(code)).result],
  'a CommonJS file': [(body) => `${body}\nreturn result;`, runScript],
  'a function': [(body) => `return (function () {\n${body}\nreturn result; })();`, runScript],
};

/**
 * Each program is `[title, source, result, calls]`. Its source declares `result`, which must be the same unwoven,
 * woven, and woven under a pass-through around on everything. That advice must see exactly `calls`.
 */
export function describePrograms(title, programs) {
  onBothBackends(title, (test) => {
    // Modules are never collected, and each new advisor would be planned for the classes of all earlier programs.
    test.after.each(() => void (globalThis['cglib-ts/weaver@1'].classes = []));

    for (const [name, body, expected, calls] of programs) {
      for (const [place, [surround, load]] of Object.entries(PLACES)) {
        test(`${name}, in ${place}`, async () => {
          const source = surround(body);
          const { code } = weave(source);
          assert.equal(await load(source), expected, 'unwoven');
          assert.equal(await load(code), expected, 'with no advisor');
          assert.equal(await traced(() => load(code)), { result: expected, seen: calls });
          assert.is(weave(code).code, code, 'woven twice');
        });
      }
    }
  });
}
