import { createRequire } from 'node:module';
import { join } from 'node:path';
import { runInNewContext } from 'node:vm';
import { transformSync } from 'esbuild';
import shimmer from 'shimmer';
import sinon from 'sinon';
import ts from 'typescript';
import { instrument } from 'cglib-ts/aop';
import * as assert from 'uvu/assert';
import { tagging } from '../../support/advice.js';
import * as namespace from '../../support/errors.js';
import { throwsCode } from '../../support/errors.js';
import { inFolder } from '../../support/processes.js';
import { describe } from '../../support/suites.js';

const all = [{ advice: tagging('a') }];

/** Each wraps `run` in `p(...)`, and gives the function that undoes it. */
const PATCHERS = {
  shimmer(holder) {
    const patch = shimmer.wrap(
      holder,
      'run',
      (original) =>
        function () {
          return `p(${original.call(this)})`;
        },
    );
    return () => patch.__unwrap();
  },
  sinon(holder) {
    const stub = sinon.stub(holder, 'run').callsFake(function () {
      return `p(${stub.wrappedMethod.call(this)})`;
    });
    return () => stub.restore();
  },
};

function setUp() {
  class Service {
    run() {
      return 'r';
    }
  }
  return { Service, service: new Service(), original: Service.prototype.run };
}

for (const [name, patch] of Object.entries(PATCHERS)) {
  describe(`instrument beside ${name}`, (test) => {
    for (const onInstance of [false, true]) {
      const place = onInstance ? 'an instance' : 'a class';
      const holderOf = ({ Service, service }) => (onInstance ? service : Service.prototype);

      test(`over it and under it on ${place}, undone in reverse`, () => {
        const made = setUp();
        const steps = [() => patch(holderOf(made)), () => instrument(holderOf(made), all)];
        for (const [order, results] of [
          [steps, ['a(p(r))', 'p(r)']],
          [steps.toReversed(), ['p(a(r))', 'a(r)']],
        ]) {
          const undo = order.map((step) => step());
          for (const result of results) {
            assert.is(made.service.run(), result);
            undo.pop()();
          }
          assert.is(made.service.run, made.original);
        }
      });

      test(`under it on ${place}, and removed first`, () => {
        const made = setUp();
        const remove = instrument(holderOf(made), all);
        const unpatch = patch(holderOf(made));
        remove();
        assert.is(made.service.run(), 'p(r)');
        unpatch();
        assert.is(made.service.run(), 'r');
        instrument(holderOf(made), all)();
        assert.is(made.service.run, made.original);
      });
    }

    test('an instrumented instance follows its patch of the class', () => {
      const { Service, service } = setUp();
      instrument(service, all);
      const unpatch = patch(Service.prototype);
      assert.is(service.run(), 'a(p(r))');
      unpatch();
      assert.is(service.run(), 'a(r)');
    });

    test("its patch of an instrumented object sees the object's calls to itself", () => {
      const service = Object.assign(setUp().service, {
        outer() {
          return this.run();
        },
      });
      instrument(service, all);
      patch(service);
      assert.is(service.outer(), 'a(p(a(r)))');
    });
  });
}

describe('instrument on modules', (test) => {
  const typescript = (source) =>
    ts.transpileModule(source, { compilerOptions: { module: 'commonjs', esModuleInterop: true } }).outputText;
  const LOAD = 'export function load() { return "l"; }';
  const files = {
    'plain.cjs': 'exports.load = () => "l"; exports.Old = function Old() { this.made = true; };',
    'tsc.cjs': typescript(LOAD),
    'barrel.cjs': typescript('export { load } from "./tsc.cjs";'),
    'user.cjs': typescript('import { load } from "./barrel.cjs"; export const use = () => load();'),
    'star.cjs': typescript('import * as plain from "./plain.cjs"; export const imported = plain;'),
    'esbuild.cjs': transformSync(LOAD, { format: 'cjs' }).code,
  };
  const inProject = (use) => inFolder(files, (folder) => use(createRequire(join(folder, 'main.js'))));

  test('written by hand, with a constructor among the exports', () =>
    inProject((require) => {
      const plain = require('./plain.cjs');
      const { Old } = plain;
      instrument(plain, all);
      assert.equal([plain.load(), new plain.Old() instanceof Old, new plain.Old().made], ['a(l)', true, true]);
    }));

  test('compiled by TypeScript: earlier importers follow, through re-exports too', () =>
    inProject((require) => {
      const { use } = require('./user.cjs');
      instrument(require('./barrel.cjs'), [{ advice: tagging('b') }]);
      assert.is(use(), 'b(l)');
      instrument(require('./tsc.cjs'), all);
      assert.is(use(), 'b(a(l))');
    }));

  test('getters that a compiler has made permanent are refused, not passed over', () =>
    inProject((require) => {
      for (const exports of [require('./esbuild.cjs'), require('./star.cjs').imported])
        throwsCode(() => instrument(exports, all), 'CANNOT_REPLACE', 'load', 'getter');
    }));

  test("so is an ES module's namespace", () => {
    throwsCode(() => instrument(namespace, all), 'CANNOT_REPLACE', 'namespace', "reach: ['functions']");
  });

  test('a class of another realm gets no overrides of what the language gives it', () => {
    const Foreign = runInNewContext('(class { run() { return "r"; } })');
    instrument(Foreign, all);
    assert.equal([Reflect.ownKeys(Foreign).length, Reflect.ownKeys(Foreign.prototype).length], [3, 2]);
    assert.is(new Foreign().run(), 'a(r)');
  });
});
