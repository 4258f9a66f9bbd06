import { createAnnotation } from 'cglib-ts/aop';
import { weave } from 'cglib-ts/weaver';
import { transformSync } from 'esbuild';
import ts from 'typescript';
import * as assert from 'uvu/assert';
import { describe } from '../../support/suites.js';
import { runScript, traced, withAdvisors } from '../../support/weaving.js';

const COMPILERS = {
  tsc: (source) => ts.transpileModule(source, { compilerOptions: { target: 'es2022' } }).outputText,
  esbuild: (source) => transformSync(source, { target: 'es2022', loader: 'ts' }).code,
  'esbuild, keeping names': (source) => transformSync(source, { target: 'es2022', loader: 'ts', keepNames: true }).code,
};

const Tx = createAnnotation('Tx');
const subclassing = (Base) => class extends Base {};
const counted = (original) =>
  Object.assign(
    function (...args) {
      return original.apply(this, args);
    },
    { cancel: () => 'cancelled' },
  );

const PRIVATE = `class Orders {
  @Tx() async #save(id) { log.push('saving'); return id + 1 }
  @Tx() static #open(name) { return class Inner { static named = name } }
  @Tx() @counted #flush() { return 'flushed' }
  @counted #unmarked() {}
  async run() { this.#unmarked(); return [await this.#save(1), Orders.#open('a').named, this.#flush(), this.#flush.cancel()] }
}`;

for (const [compiler, compile] of Object.entries(COMPILERS)) {
  describe(`standard decorators, compiled by ${compiler}`, (test) => {
    const load = (source, log) => {
      const { code } = weave(compile(source));
      assert.is(weave(code).code, code, 'woven twice');
      return runScript(`${code}\nreturn run;`, { Tx, subclassing, counted, log });
    };

    for (const [place, source] of Object.entries({
      'at the top': `${PRIVATE} const run = () => new Orders().run();`,
      'in a function': `function make() { ${PRIVATE} return Orders } const First = make(); make(); const run = () => new First().run();`,
    })) {
      for (const isLate of [false, true]) {
        test(`advice that comes ${isLate ? 'later' : 'first'} runs around a private method of a class ${place}`, async () => {
          const log = [];
          const advice = {
            before: ({ name, kind, isAsync }, args) => log.push([name, kind, isAsync, args]),
            afterReturning: (value) => void log.push(typeof value),
          };
          const loaded = isLate && load(source, log);
          const result = await withAdvisors([{ pointcut: '@annotation(Tx)', advice }], () =>
            (loaded || load(source, log))(),
          );
          assert.equal(result, [2, 'a', 'flushed', 'cancelled']);
          assert.equal(log, [
            ...[['#save', 'method', true, [1]], 'saving', 'number'],
            ...[['#open', 'method', false, ['a']], 'function'],
            ...[['#flush', 'method', false, []], 'string'],
          ]);
        });
      }
    }

    test('an annotation holds when a decorator replaces its class with a subclass', async () => {
      const source = `@subclassing class Orders { @Tx() save() { return this.#check() } @Tx() #check() { return 1 } plain() {}
          @Tx() static open() { return new this() } }
        const run = () => (new Orders().plain(), Orders.open().save());`;
      const expected = { result: 1, seen: ['Orders.open', 'Orders.save', 'Orders.#check'] };
      assert.equal(await traced(() => load(source)(), '@annotation(Tx)'), expected);
      assert.equal(await traced(load(source), '@annotation(Tx)'), expected);
    });
  });
}
