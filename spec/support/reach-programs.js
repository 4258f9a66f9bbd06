import { weave } from 'cglib-ts/weaver';
import { transformSync } from 'esbuild';
import * as assert from 'uvu/assert';
import { describe } from './suites.js';
import { importSource, runScript, withAdvisors } from './weaving.js';

export const REACH = { reach: ['functions', 'constructors'] };
export const FULL_REACH = { reach: ['functions', 'constructors', 'nested'] };

const PLACES = {
  module: [(body) => `${body}\nexport { result };`, async (code) => (await importSource(code)).result],
  'module with imports': [
    (body) => `${body}\nexport { result }; import 'node:os';`,
    async (code) => (await importSource(code)).result,
  ],
  script: [(body) => `${body}\nreturn result;`, runScript],
  block: [(body) => `for (;;) {\n${body}\nreturn result; }`, runScript],
};

/** Gives what `action` gives under a pass-through around on functions and constructors, and the calls that it saw. */
export async function reached(action) {
  const seen = [];
  const invoke = (call) => {
    const { kind, name, declaringClass } = call.method;
    seen.push(kind === 'function' ? name : `new ${declaringClass.name}`);
    return call.proceed();
  };
  const pointcut = ({ kind }) => kind === 'function' || kind === 'constructor';
  return { result: await withAdvisors([{ pointcut, advice: { invoke } }], action), seen };
}

/** As `describePrograms`, with more reach. A program may name the places that it is valid in. */
export function describeReach(title, defaultPlaces, programs, options = REACH) {
  describe(title, (test) => {
    for (const [name, body, expected, calls, places = defaultPlaces] of programs) {
      for (const place of places) {
        test(`${name}, in a ${place}`, async () => {
          const [surround, load] = PLACES[place];
          const source = surround(body);
          const { code } = weave(source, options);
          assert.equal(await load(source), expected, 'unwoven');
          assert.equal(await load(code), expected, 'with no advisor');
          assert.equal(await reached(() => load(code)), { result: expected, seen: calls });
          const lineOfResult = (text) => text.slice(0, text.lastIndexOf('const result')).split('\n').length;
          assert.is(lineOfResult(code.slice(0, code.indexOf('\n;function CGLIB$'))), lineOfResult(source), 'lines');
          assert.is(weave(code, options).code, code, 'woven twice');
          const minified = transformSync(code, { minify: true }).code;
          assert.is(weave(minified, options).code, minified, 'minified, then woven again');
        });
      }
    }
  });
}
