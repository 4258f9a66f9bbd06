import * as assert from 'uvu/assert';
import { runNode } from '../../support/processes.js';
import { describe } from '../../support/suites.js';

/** A class of each package, and the kinds of member that its workload must have called through the advice. */
const PACKAGES = {
  three: ['Object3D', 'method', 'getter', 'setter'],
  'lru-cache': [undefined, 'method', 'getter', 'private'],
  commander: ['Command', 'method'],
  'p-queue': ['PQueue', 'method', 'getter', 'setter', 'private'],
  minipass: ['Minipass', 'method', 'getter'],
  yaml: ['Document', 'method', 'field'],
  luxon: ['DateTime', 'method', 'getter'],
  semver: ['SemVer', 'method', 'getter'],
  ajv: ['CodeGen', 'method', 'getter'],
};

describe('real packages, woven whole', (test) => {
  const runs = {};
  test.before(() => {
    for (const mode of ['plain', 'woven', 'advised']) {
      runs[mode] = JSON.parse(runNode(['fixtures/weaver/run-workloads.js', mode]).stdout);
      if (mode === 'plain') continue;
      const args = ['fixtures/weaver/run-workloads.js', mode, 'functions', 'constructors', 'nested'];
      runs[`${mode}Further`] = JSON.parse(runNode(args).stdout);
    }
  });

  for (const [name, [className, ...kinds]] of Object.entries(PACKAGES)) {
    test(`${name} gives the same results with no advisor`, () => {
      assert.equal(runs.woven.results[name], runs.plain.results[name]);
      if (className) assert.ok(runs.woven.classes.includes(className), `${className} was not woven`);
    });

    test(`${name} gives the same results with advice on everything`, () => {
      assert.equal(runs.advised.results[name], runs.plain.results[name]);
      for (const kind of kinds) assert.ok(runs.advised.advised[name].includes(kind), `no ${kind} was advised`);
    });

    test(`${name} gives the same results with every reach, woven and advised`, () => {
      assert.equal(runs.wovenFurther.results[name], runs.plain.results[name]);
      assert.equal(runs.advisedFurther.results[name], runs.plain.results[name]);
      assert.ok(runs.advisedFurther.advised[name].includes('constructor'), 'no constructor was advised');
    });
  }

  test('their functions take advice', () => {
    for (const name of ['three', 'minipass', 'yaml', 'luxon', 'semver', 'ajv']) {
      assert.ok(runs.advisedFurther.advised[name].includes('function'), `no function of ${name} was advised`);
    }
  });
});
