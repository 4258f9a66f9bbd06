import { checkFunction, checkObject } from '../../../support/checks.js';
import { checkIncludeOptions, isIncluded, optionsKey, type IncludeOptions } from '../include.js';
import { node } from '../node-api.js';
import { weaverUrl } from '../own-files.js';
import { instrumentForCoverage, type JestFileOptions } from './jest-coverage.js';
import { weaveCompiled, type CompiledOutput } from './compiled-output.js';

/** The part of a Jest transformer that the weaver needs. `Config` is what Jest passes with each file. */
export interface JestTransformer<Config = never> {
  /** Whether the transformer adds the counters for coverage, so that Jest does not. */
  readonly canInstrument?: boolean | undefined;
  /** Compiles one file. */
  process(source: string, path: string, config: Config): { code: string; map?: unknown };
  /** A text that changes whenever the result of `process` would. */
  getCacheKey?(source: string, path: string, config: Config): string;
}

/**
 * A Jest transformer that weaves the output of `compiler`. Pass the result of `createTransformer()` from babel-jest,
 * ts-jest or `@swc/jest`. The tests then call `addWovenAdvisors`.
 *
 * @example
 * ```ts
 * import { weaverJestTransformer } from 'cglib-ts/weaver';
 *
 * // Plain CommonJS needs no compiling.
 * const compiler = { process: (code: string) => ({ code }) };
 * export default weaverJestTransformer(compiler, { include: /\/src\/.+\.js$/ });
 * ```
 */
export function weaverJestTransformer<Config>(
  compiler: JestTransformer<Config>,
  options: IncludeOptions,
): JestTransformer<Config> {
  checkObject(compiler, 'The transformer to weave after');
  checkFunction(compiler.process, 'The process method of the transformer, which createTransformer() gives,');
  const checked = checkIncludeOptions(options, 'weaverJestTransformer()');
  // The weaver's own code is part of the key, so that an upgrade empties the cache.
  const ownKey = hashOf(optionsKey(checked), node('fs').readFileSync(new URL(weaverUrl()), 'utf8'));
  return {
    // Jest would add its coverage counters after weaving, and so count the weaver's code. We add them before.
    canInstrument: true,
    process(source, path, config): CompiledOutput {
      const given = config as JestFileOptions | undefined;
      const output = compiler.process(source, path, config);
      const needsCounters = given?.instrument && !compiler.canInstrument;
      const compiled = needsCounters ? instrumentForCoverage(output, path, given) : output;
      return (isIncluded(path, checked) && weaveCompiled(compiled, path, checked)) || compiled;
    },
    getCacheKey: (source, path, config) =>
      hashOf(
        `${ownKey} ${(config as JestFileOptions | undefined)?.instrument}`,
        compiler.getCacheKey?.(source, path, config) ?? JSON.stringify([source, path, config]),
      ),
  };
}

function hashOf(first: string, second: string): string {
  return node('crypto').createHash('sha256').update(first).update(second).digest('hex').slice(0, 32);
}
