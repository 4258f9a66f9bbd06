import { parse } from 'acorn';
import { ClassLoader } from 'cglib-ts';
import { suite } from 'uvu';

/** A runner can narrow the back ends, and tells when its runtime forbids `new Function`. */
const { backends = ['codegen', 'closures'], forbidsCodegen = false } = globalThis.specSettings ?? {};

/** After how many calls a member gets code of its own: as it comes, from the start, and in the middle of a test. */
const STATES = {
  codegen: [
    ['codegen', undefined],
    ['codegen, hot', 0],
    ['codegen, warming', 1],
  ],
  closures: [['closures', undefined]],
};

export const HOT_AFTER = Symbol.for('cglib-ts.hotAfter');

/** Declares a suite and runs it. uvu drops a suite in silence if nobody calls its `run()`. */
export function describe(title, declare) {
  const test = suite(title);
  const throwHookError = keepHookErrors(test);
  declare(test);
  // Last, so that the suite's own hooks have stopped its servers.
  test.after(throwHookError);
  test.run();
}

/** When a `before` or an `after.each` hook throws, uvu skips the rest of the suite and still exits with 0. */
function keepHookErrors(test) {
  const errors = [];
  const keepingErrors = (hook) => async (context) => {
    try {
      await hook(context);
    } catch (error) {
      errors.push(error);
    }
  };
  const throwFirst = () => {
    if (errors.length > 0) throw errors[0];
  };
  const { before, after } = test;
  const afterEach = after.each;
  before.each(throwFirst);
  test.before = Object.assign((hook) => before(keepingErrors(hook)), { each: before.each });
  after.each = (hook) => afterEach(keepingErrors(hook));
  return throwFirst;
}

/**
 * Declares a suite once for each back end and state. Every test gets a new `ClassLoader.default`, which has acorn parse
 * each class that it defines. `declare` also gets:
 * - `backend`: what `Enhancer.getBackend` should answer
 * - `newLoader(onDefine?)`: another loader of the same kind
 * - `defined`: what the default loader has defined during the running test
 */
export function onBothBackends(title, declare) {
  for (const [wanted, state, hotAfter] of backends.flatMap((name) => STATES[name].map((each) => [name, ...each]))) {
    describe(`${title} (${state})`, (test) => {
      const defined = [];
      const newLoader = (onDefine) =>
        new ClassLoader({
          codegen: wanted === 'codegen',
          [HOT_AFTER]: hotAfter,
          onDefine(definition) {
            parse(definition.source, { ecmaVersion: 2022, allowReturnOutsideFunction: true });
            onDefine?.(definition);
          },
        });
      test.before.each(() => {
        defined.length = 0;
        ClassLoader.default = newLoader((definition) => defined.push(definition));
      });
      // Suites that are not declared here must not inherit a loader.
      test.after(() => {
        ClassLoader.default = new ClassLoader({ codegen: backends.includes('codegen') });
      });
      declare(test, { backend: forbidsCodegen ? 'closures' : wanted, newLoader, defined });
    });
  }
}
