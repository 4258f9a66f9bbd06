// PROPERTY_RUNS=<n> raises the number of runs.
import fc from 'fast-check';
import { ProxyFactory, autoProxy, createAnnotation } from 'cglib-ts/aop';
import * as assert from 'uvu/assert';
import { watcher } from '../../support/advice.js';
import { assertCglibError } from '../../support/errors.js';
import { describe, onBothBackends } from '../../support/suites.js';
import { pointcutTree, selects, tokensOf } from '../../support/pointcut-model.js';

const settings = (least) => ({ seed: 1789, numRuns: Math.max(least, Number(process.env.PROPERTY_RUNS ?? 0)) });

const symbol = Symbol('a');
class A {
  a() {}
  ab() {}
  get b() {
    return 0;
  }
  set b(_value) {}
}
class AB extends A {
  ba() {}
  [symbol]() {}
}
class BA extends AB {
  aba() {}
  get aa() {
    return 0;
  }
  bb = () => {};
}
createAnnotation('A')()(A.prototype, 'a');
createAnnotation('A')()(A.prototype, 'b');
createAnnotation('BB')()(AB.prototype, 'ba');
createAnnotation('BB')()(BA.prototype, 'bb');

const MEMBERS = [
  ['a', 'method', 'A', ['A']],
  ['ab', 'method', 'A', []],
  ['b', 'get', 'A', ['A']],
  ['b', 'set', 'A', ['A']],
  ['ba', 'method', 'AB A', ['BB']],
  [symbol, 'method', 'AB A', []],
  ['aba', 'method', 'BA AB A', []],
  ['aa', 'get', 'BA AB A', []],
  ['bb', 'method', 'BA AB A', ['BB']],
].map(([name, kind, classes, annotations]) => ({
  name,
  kind,
  classes: [...classes.split(' '), 'Object'],
  annotations,
}));

const USES = { method: (proxy, name) => proxy[name](), get: Reflect.get, set: (proxy, name) => (proxy[name] = 1) };

onBothBackends('random pointcuts', (test) => {
  test('advise the members that the model selects', () => {
    const property = fc.property(pointcutTree, fc.constantFrom('', ' ', '\n\t'), (tree, space) => {
      const advice = watcher();
      const proxy = new ProxyFactory(new BA()).addAdvisor({ pointcut: tokensOf(tree).join(space), advice }).getProxy();
      const advised = MEMBERS.map(({ name, kind }) => {
        USES[kind](proxy, name);
        return advice.seen.splice(0).length === 1;
      });
      assert.equal(
        advised,
        MEMBERS.map((member) => selects(tree, member)),
      );
    });
    fc.assert(property, settings(600));
  });
});

describe('fuzzed pointcuts', (test) => {
  const noise = fc.oneof(
    fc.constantFrom(...'()!&|.*+@# ', '', '..', '&&', 'get', 'within(', '\ud800'),
    fc.string({ unit: 'binary', maxLength: 3 }),
  );
  const damaged = fc
    .tuple(pointcutTree, fc.array(fc.tuple(fc.nat(), fc.nat(3), noise), { minLength: 1, maxLength: 3 }))
    .map(([tree, edits]) =>
      edits.reduce((text, [at, length, insert]) => {
        const start = at % (text.length + 1);
        return text.slice(0, start) + insert + text.slice(start + length);
      }, tokensOf(tree).join('')),
    );
  const texts = fc.oneof(
    damaged,
    damaged,
    fc.array(noise).map((parts) => parts.join('')),
  );

  test('either work, or give a CglibError with a column inside the text', () => {
    const outcomes = new Set();
    const property = fc.property(texts, (pointcut) => {
      let hook;
      try {
        hook = autoProxy([{ pointcut, advice: watcher() }]);
      } catch (error) {
        assertCglibError(error, 'INVALID_POINTCUT', / at column \d+: expected /);
        const column = Number(/ at column (\d+)/.exec(error.message)[1]);
        assert.ok(column >= 1 && column <= pointcut.length + 1, error.message);
        return void outcomes.add('refused');
      }
      assert.instance(hook(new BA()), BA);
      outcomes.add('accepted');
    });
    fc.assert(property, settings(5000));
    assert.is(outcomes.size, 2);
  });
});
