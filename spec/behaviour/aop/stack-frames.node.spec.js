// Frames between a caller and its method use up a stack trace, which by default shows ten.
import { Enhancer } from 'cglib-ts';
import { types } from 'node:util';
import * as assert from 'uvu/assert';
import { passThrough } from '../../support/call-recorder.js';
import { onEveryWay } from '../../support/every-way.js';
import { EVERY_WAY } from '../../support/node-ways.js';
import { runNode } from '../../support/processes.js';
import { describe, onBothBackends } from '../../support/suites.js';
import { without } from '../../support/ways.js';
import { runWoven, withAdvisors } from '../../support/weaving.js';

const define = () =>
  class Probe {
    field = () => new Error().stack;
    method() {
      return new Error().stack;
    }
    async later() {
      return new Error().stack;
    }
    get getter() {
      return new Error().stack;
    }
  };

const USES = {
  method: (probe) => probe.method(),
  later: (probe) => probe.later(),
  field: (probe) => probe.field(),
  getter: (probe) => probe.getter,
};

/** The most frames that any of three calls adds, which takes a member that is warming through both states. */
async function framesAdded(use, probe) {
  const limit = Error.stackTraceLimit;
  Error.stackTraceLimit = 50;
  const theCaller = () => use(probe);
  const stacks = [theCaller(), theCaller(), theCaller()];
  Error.stackTraceLimit = limit;
  const counts = (await Promise.all(stacks)).map((stack) =>
    stack.split('\n').findIndex((line) => /theCaller/.test(line)),
  );
  assert.ok(counts.every((count) => count >= 3));
  // The message, the member and `use` are there without advice too.
  return Math.max(...counts) - 3;
}

const LIMITS = [
  ['before and after advice', { before() {}, after() {}, afterReturning() {}, afterThrowing() {} }, 3],
  ['around advice', { invoke: (call) => call.proceed() }, 5],
];

// These two are layers of their own: an AsyncLocalStorage, and a second proxy.
const SINGLE_LAYERS = without(EVERY_WAY, 'an exposed proxy', 'a proxy of a proxy');

onEveryWay('stack frames', SINGLE_LAYERS, (test) => {
  for (const [title, advice, limit] of LIMITS) {
    test(`${title} add at most ${limit}`, async (create) => {
      const probe = create(define, { pointcut: () => true, advice });
      for (const [name, use] of Object.entries(USES)) {
        const added = await framesAdded(use, probe);
        // An accessor runs inside the handler of a proxy's ES Proxy.
        const ofHandler = types.isProxy(probe) && /etter$/.test(name) ? 2 : 0;
        assert.ok(added <= limit + ofHandler, `${name} has ${added} more frames`);
      }
    });
  }
});

onBothBackends('stack frames', (test) => {
  test('an interceptor adds at most 4', async () => {
    const enhancer = new Enhancer(define(), passThrough).setFields(['field']);
    const ofObject = Enhancer.create(define(), { intercept: passThrough });
    assert.is(await framesAdded(USES.method, ofObject), 4);
    for (const [name, use] of Object.entries(USES)) {
      for (const probe of [enhancer.create(), new (enhancer.createClass())()]) {
        const added = await framesAdded(use, probe);
        assert.ok(added > 0 && added <= 4, `${name} has ${added} more frames`);
      }
    }
  });

  for (const [title, advice, limit] of LIMITS) {
    test(`${title} on a woven private method add at most ${limit}`, () =>
      withAdvisors([{ pointcut: ({ name }) => name === '#inner', advice }], async () => {
        const inner = runWoven(
          'class A { #inner() { return new Error().stack } static it = new A().#inner } return A.it',
        );
        const added = await framesAdded((fn) => fn(), inner);
        assert.ok(added > 0 && added <= limit, `${added} more frames`);
      }));
  }
});

describe('a recursive method under an interceptor', (test) => {
  for (const codegen of [true, false]) {
    test(`reaches a depth of 1,900 from a cold start, with codegen: ${codegen}`, () => {
      const program = `
        import { ClassLoader, Enhancer } from 'cglib-ts';
        ClassLoader.default = new ClassLoader({ codegen: ${codegen} });
        class Tree { depth(left) { return left === 0 ? 0 : 1 + this.depth(left - 1); } }
        console.log(String(Enhancer.create(Tree, (obj, method, args, proxy) => proxy.invokeSuper(obj, args)).depth(1900)));`;
      assert.is(
        runNode(['--input-type=module', '--eval', program], { env: { NODE_V8_COVERAGE: '' } }).stdout,
        '1900\n',
      );
    });
  }
});
