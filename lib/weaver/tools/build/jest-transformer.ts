import { checkFunction, checkObject } from '../../../support/checks.js';
import { checkIncludeOptions, isIncluded, optionsKey, type IncludeOptions } from '../include.js';
import { node } from '../node-api.js';
import { weaverUrl } from '../own-files.js';
import { instrumentForCoverage, type JestFileOptions } from './jest-coverage.js';
import { weaveCompiled, type CompiledOutput } from './compiled-output.js';

/** The part of a Jest transformer that the weaver needs. `Config` is what Jest passes with each file. */
export interface JestTransformer<Config = never> {
  readonly canInstrument?: boolean | undefined;
  process(source: string, path: string, config: Config): { code: string; map?: unknown };
  getCacheKey?(source: string, path: string, config: Config): string;
}

/**
 * A Jest transformer that weaves what `compiler` gives, such as `createTransformer()` of babel-jest or ts-jest.
 * The tests then call `addWovenAdvisors`.
 */
export function weaverJestTransformer<Config>(
  compiler: JestTransformer<Config>,
  options: IncludeOptions,
): JestTransformer<Config> {
  checkObject(compiler, 'The transformer to weave after');
  checkFunction(compiler.process, 'The process method of the transformer, which createTransformer() gives,');
  const checked = checkIncludeOptions(options);
  // The weaver's own code is part of the key, so that an upgrade empties the cache.
  const ownKey = hashOf(optionsKey(checked), node('fs').readFileSync(new URL(weaverUrl()), 'utf8'));
  return {
    // Jest would add its counters afterwards, and so count the branches of the weaver's own code.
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
