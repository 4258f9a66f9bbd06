// The API index and the doc comments cover every export. manual.check.js runs the examples in those comments.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import * as assert from 'uvu/assert';
import { ROOT } from '../support/processes.js';
import { publicExports } from '../support/public-api.js';
import { describe } from '../support/suites.js';

const MAIN_EXPORTS = `
  Enhancer defineInterface newProxyInstance mixin
  advise instrument advisorFor advisorsOf createAnnotation explain ProxyFactory autoProxy
  logged traced timed cached resilient transactional secured
  AopModule registerWeaver addWovenAdvisors weave inspectClass`.match(/\w+/g);

/** Each name in backticks, with the entry whose heading it stands under. */
function indexedNames() {
  const [, ...sections] = readFileSync(join(ROOT, 'docs/api.md'), 'utf8').split(/^## /m);
  return sections.flatMap((section) => {
    const [entry, ...names] = Array.from(section.matchAll(/`(.+?)`/g), ([, name]) => name);
    return names.map((name) => `${entry}: ${name}`);
  });
}

describe('the public API', (test) => {
  let exported;
  test.before(() => {
    exported = publicExports();
  });

  test('is what the index lists', () => {
    assert.equal(indexedNames().sort(), exported.map(({ entry, name }) => `${entry}: ${name}`).sort());
  });

  test('has a doc comment on every export and member', () => {
    const undocumented = exported.flatMap((each) => each.undocumented);
    assert.equal(undocumented, []);
  });

  test('has an example on each main export', () => {
    const withExample = exported.filter(({ hasExample }) => hasExample).map(({ name }) => name);
    const without = MAIN_EXPORTS.filter((name) => !withExample.includes(name));
    assert.equal(without, []);
  });
});
