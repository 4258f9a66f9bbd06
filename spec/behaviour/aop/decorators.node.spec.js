import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { transformSync } from 'esbuild';
import ts from 'typescript';
import { ProxyFactory, advise, annotatedWith, autoProxy, getAnnotation } from 'cglib-ts/aop';
import * as assert from 'uvu/assert';
import { ROOT } from '../../support/processes.js';
import { onBothBackends } from '../../support/suites.js';

const source = readFileSync(join(ROOT, 'fixtures/aop/decorated.ts'), 'utf8');

const COMPILERS = {
  tsc: (experimentalDecorators) =>
    ts.transpileModule(source, { compilerOptions: { target: 'es2022', module: 'es2022', experimentalDecorators } })
      .outputText,
  esbuild: (experimentalDecorators) =>
    transformSync(source, {
      loader: 'ts',
      target: 'es2022',
      tsconfigRaw: { compilerOptions: { experimentalDecorators } },
    }).code,
};

function load(code) {
  const library = pathToFileURL(join(ROOT, 'dist/aop/index.js'));
  return import(`data:text/javascript,${encodeURIComponent(code.replace('cglib-ts/aop', library))}`);
}

const MAKERS = {
  ProxyFactory: (Class, advisor) => new ProxyFactory(new Class()).addAdvisor(advisor).getProxy(),
  advise: (Class, advisor) => new (advise(Class, [advisor]))(),
  autoProxy: (Class, advisor) => autoProxy([advisor])(new Class()),
};

for (const [compiler, compile] of Object.entries(COMPILERS)) {
  for (const isLegacy of [false, true]) {
    onBothBackends(`${isLegacy ? 'legacy' : 'standard'} decorators from ${compiler}`, (test) => {
      let compiled;
      test.before(async () => void (compiled = await load(compile(isLegacy))));

      for (const [maker, make] of Object.entries(MAKERS)) {
        test(`are seen by ${maker}`, () => {
          const { Audited, Heir, HeirOfWhole, Members, Replaced, Role, Whole, secret } = compiled;
          const advice = { invoke: (call) => `${getAnnotation(call.method, Role)}:${call.proceed()}` };
          const results = (Class, names, pointcut = annotatedWith(Role)) => {
            const instance = make(Class, { pointcut, advice });
            return names.map((name) => (name === 'value' ? instance.value : instance[name]())).join(' ');
          };
          const members = ['field', 'plain', 'method', secret, 'value', 'above', 'below'];
          assert.is(results(Members, members), 'field:x x method:x symbol:x getter:x above:[x] below:[x]');
          assert.is(results(Heir, members), 'field:x heir:x method:x symbol:x getter:x replaced:x below:[x]');
          assert.is(
            results(Members, members, '@annotation(Role) && !@annotation(Audited)'),
            'field:x x x symbol:x x above:[x] below:[x]',
          );
          for (const Class of [Whole, HeirOfWhole, Replaced]) {
            assert.is(results(Class, ['plain', 'method']), 'class:x method:x');
            assert.equal([getAnnotation(Class, Role), getAnnotation(Class, Audited)], ['class', undefined]);
          }
          assert.is(results(HeirOfWhole, ['added']), 'class:x');
        });
      }
    });
  }
}
