import { transformSync } from 'esbuild';
import ts from 'typescript';

const COMPILERS = {
  tsc: (source, experimentalDecorators) =>
    ts.transpileModule(source, { compilerOptions: { target: 'es2022', module: 'es2022', experimentalDecorators } })
      .outputText,
  esbuild: (source, experimentalDecorators) =>
    transformSync(source, {
      loader: 'ts',
      target: 'es2022',
      tsconfigRaw: { compilerOptions: { experimentalDecorators } },
    }).code,
};

/** `[title, compile]` for each compiler and each style of decorators. */
export const DECORATOR_COMPILERS = Object.entries(COMPILERS).flatMap(([compiler, compile]) =>
  [false, true].map((isLegacy) => [
    `${isLegacy ? 'legacy' : 'standard'} decorators from ${compiler}`,
    (source) => compile(source, isLegacy),
  ]),
);
