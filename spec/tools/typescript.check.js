import * as assert from 'uvu/assert';
import { describe } from '../support/suites.js';
import { inPackedProject } from './harness.js';

const MAIN = `
  import { Enhancer } from 'cglib-ts';
  import { ProxyFactory } from 'cglib-ts/aop';
  import { inspectClass } from 'cglib-ts/inspect';
  import { weave } from 'cglib-ts/weaver';
  class Greeter { greet(name: string): string { return 'Hello ' + name; } }
  const enhanced = Enhancer.create(Greeter, (obj, method, args, proxy) => proxy.invokeSuper(obj, args));
  const proxy = new ProxyFactory(enhanced).addAdvice({ invoke: (call) => call.proceed() + '!' }).getProxy();
  // @ts-expect-error The types are there, so a wrong argument is caught.
  export const wrong = () => proxy.greet(1);
  console.log(proxy.greet('Ann'), inspectClass(Greeter)[0].name, weave('1').code);`;

const tsconfig = (options) => JSON.stringify({ compilerOptions: { strict: true, target: 'es2022', ...options } });

describe('TypeScript 5', (test) => {
  for (const module of ['commonjs', 'node16', 'nodenext']) {
    test(`finds the types in a CommonJS project with "module": "${module}"`, () =>
      inPackedProject({ 'main.ts': MAIN, 'tsconfig.json': tsconfig({ module }) }, ['typescript'], ({ node, tool }) => {
        tool('typescript', 'tsc', []);
        assert.is(node(['main.js']).stdout, 'Hello Ann! greet 1\n');
      }));
  }

  test("takes each plugin for one of its tool's", () => {
    const files = {
      'main.mts': `import { weaverEsbuildPlugin, weaverJestTransformer, weaverWebpackPlugin } from 'cglib-ts/weaver';
        import type { IncludeOptions, RewriteOptions } from 'cglib-ts/weaver';
        import type { BuildOptions } from 'esbuild';
        import { TsJestTransformer } from 'ts-jest';
        import type { Configuration } from 'webpack';
        const rewrite: RewriteOptions = { reach: ['functions'], addMembers: { A: 'm() {}' } };
        const options: IncludeOptions = { include: /src/, ...rewrite };
        export const esbuild: BuildOptions = { plugins: [weaverEsbuildPlugin(options)] };
        export const webpack: Configuration = { plugins: [weaverWebpackPlugin(options)] };
        export const jest = weaverJestTransformer(new TsJestTransformer(), options);
        // @ts-expect-error There is no such reach.
        weaverWebpackPlugin({ include: /src/, reach: ['all'] });`,
      'tsconfig.json': tsconfig({ module: 'nodenext', noEmit: true, skipLibCheck: true }),
    };
    return inPackedProject(files, ['typescript', 'esbuild', 'webpack', 'ts-jest'], ({ tool }) =>
      assert.is(tool('typescript', 'tsc', []).stdout, ''),
    );
  });

  test('takes a class that was required for the one that was imported', () => {
    const files = {
      'loader.cts': `import { ClassLoader } from 'cglib-ts'; export const loader = new ClassLoader();`,
      'main.mts': `import { ClassLoader } from 'cglib-ts'; import { loader } from './loader.cjs';
        const same: ClassLoader = loader; console.log(same instanceof ClassLoader);`,
      'tsconfig.json': tsconfig({ module: 'nodenext' }),
    };
    return inPackedProject(files, ['typescript'], ({ node, tool }) => {
      tool('typescript', 'tsc', []);
      assert.is(node(['main.mjs']).stdout, 'true\n');
    });
  });
});
