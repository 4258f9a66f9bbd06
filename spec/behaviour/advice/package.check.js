import { build } from 'esbuild';
import * as assert from 'uvu/assert';
import { ROOT, runNode } from '../../support/processes.js';
import { describe } from '../../support/suites.js';

/** Text that only the code of one advisor holds. */
const TRACES = {
  traced: 'code.function.name',
  logged: 'CGLIB_LOG',
  timed: 'totalMs',
  secured: 'ACCESS_DENIED',
  cached: 'NOT_CACHEABLE',
  resilient: '@Resilient',
  transactional: 'ROLLBACK_ONLY',
};

describe('the entry cglib-ts/advice', (test) => {
  test('gives a browser bundle only the advice that it imports, and lru-cache only with cached', async () => {
    for (const name of Object.keys(TRACES)) {
      const stdin = { contents: `export { ${name} } from 'cglib-ts/advice';`, resolveDir: ROOT };
      const { outputFiles } = await build({ stdin, bundle: true, minify: true, format: 'esm', write: false });
      const holds = (text) => outputFiles[0].text.includes(text);
      assert.equal(
        Object.keys(TRACES).filter((each) => holds(TRACES[each])),
        [name],
      );
      assert.is(holds('ttlAutopurge'), name === 'cached', name);
    }
  });

  test('works without AsyncLocalStorage, except for what needs it', () => {
    const { stdout } = runNode(['fixtures/advice/without-async-hooks.js']);
    assert.is(stdout, '2 2\nUNSUPPORTED_RUNTIME\nUNSUPPORTED_RUNTIME\n');
  });

  for (const decorators of [[], ['--experimentalDecorators']]) {
    test(`has types that follow the driver and the method ${decorators}`, () => {
      const options = '--ignoreConfig --noEmit --strict --skipLibCheck --target es2022 --module nodenext'.split(' ');
      const files = ['fixtures/types/advice.ts', 'fixtures/types/cache.ts', 'fixtures/advice/shop.ts'];
      assert.is(runNode(['node_modules/typescript/bin/tsc', ...options, ...decorators, ...files]).stdout, '');
    });
  }
});
