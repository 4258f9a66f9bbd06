import { unmatchedAdvisors as unmatchedOf } from 'cglib-ts/aop';
import * as weaver from 'cglib-ts/weaver';
import { transformSync } from 'esbuild';
import ts from 'typescript';
import * as assert from 'uvu/assert';
import { throwsCode } from '../../support/errors.js';
import { describe } from '../../support/suites.js';
import { runWoven, tracer, withAdvisors } from '../../support/weaving.js';

const { addWovenAdvisors, unmatchedAdvisors, weave } = weaver;

describe("an unknown key in the weaver's options", (test) => {
  const include = /src/;
  const TAKERS = {
    weave: (more) => weave('', more),
    weaverPlugin: (more) => weaver.weaverPlugin({ include, ...more }),
    weaverEsbuildPlugin: (more) => weaver.weaverEsbuildPlugin({ include, ...more }),
    weaverWebpackPlugin: (more) => weaver.weaverWebpackPlugin({ include, ...more }),
    weaverJestTransformer: (more) => weaver.weaverJestTransformer({ process() {} }, { include, ...more }),
  };

  for (const [name, take] of Object.entries(TAKERS)) {
    test(`is refused by ${name}`, () => {
      throwsCode(() => take({ exclude: /x/ }), 'INVALID_ARGUMENT', `${name}() has no option "exclude"`);
      throwsCode(() => take({ reech: [] }), 'INVALID_ARGUMENT', 'Did you mean "reach"');
      throwsCode(() => take({ advisors: [] }), 'INVALID_ARGUMENT', 'Call addWovenAdvisors()');
    });
  }
});

describe('code that is woven already', (test) => {
  const { code } = weave('export class Cart { total() { return this.#sum() } #sum() {} }');

  test('is refused once it has been compiled to below ES2022, where its advice would run twice', () => {
    const lowered = [
      transformSync(code, { target: 'es2020' }).code,
      transformSync(code, { target: 'es2020', minify: true }).code,
      ts.transpileModule(code, { compilerOptions: { target: 'es2020' } }).outputText,
    ];
    for (const source of lowered) throwsCode(() => weave(source), 'NOT_WOVEN', 'below ES2022');
  });

  test('is refused if it is to gain its constructors', () => {
    throwsCode(() => weave(code, { reach: ['constructors'] }), 'NOT_WOVEN', 'woven without them');
  });

  test("is refused by Vite's bundler of dependencies only if it is not compiled yet", () => {
    const { optimizeDeps } = weaver
      .weaverPlugin({ include: /pricing/ })
      .config.call({ meta: { rolldownVersion: '1' } });
    const [{ transform }] = optimizeDeps.rolldownOptions.plugins;
    assert.is(transform(code, '/pricing/cart.js'), null);
    assert.is(transform('class Cart {}', '/other/cart.ts'), null);
    throwsCode(() => transform('class Cart {}', '/pricing/cart.ts'), 'NOT_WOVEN', 'optimizeDeps.exclude');
  });
});

describe('one woven advisor', (test) => {
  test('runs once however often it is added, and until each adding has been undone', () => {
    const Once = runWoven('return class Once { run() {} }');
    const { seen, advisor } = tracer('within(Once)');
    const [first, second] = [addWovenAdvisors([advisor, advisor]), addWovenAdvisors([advisor])];
    const counts = [() => {}, first, first, second].map((step) => (step(), new Once().run(), seen.splice(0).length));
    assert.equal(counts, [1, 1, 1, 0]);
  });

  test('is unmatched in the same sense for both entries', async () => {
    const [added, notAdded] = [tracer('within(Nowhere)').advisor, tracer('within(Nowhere)').advisor];
    await withAdvisors([added], () => {
      assert.equal(unmatchedAdvisors(), [added]);
      for (const unmatched of [unmatchedAdvisors, unmatchedOf]) assert.is(unmatched([notAdded])[0], notAdded);
    });
  });
});
