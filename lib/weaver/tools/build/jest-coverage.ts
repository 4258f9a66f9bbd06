import { CglibError } from '../../../support/error.js';
import { node, requiredPaths } from '../node-api.js';
import type { CompiledOutput } from './compiled-output.js';

/** The part of what Jest passes with each file that concerns coverage. */
export interface JestFileOptions {
  readonly instrument?: boolean;
  readonly config: { readonly rootDir: string };
}

interface Babel {
  transformSync(code: string, options: object): CompiledOutput;
}

/** Adds Istanbul's counters as Jest does for a transformer that cannot, with Jest's own copies of Babel and its plugin. */
export function instrumentForCoverage(
  { code, map }: CompiledOutput,
  filename: string,
  { config }: JestFileOptions,
): CompiledOutput {
  const jest = requiredPaths().find((path) => /[\\/]@jest[\\/]transform[\\/]/.test(path));
  if (!jest) {
    const message = `Cannot add coverage counters to ${filename}, because Jest's @jest/transform is not loaded.`;
    throw new CglibError('UNSUPPORTED_RUNTIME', `${message} Wrap a transformer that adds them, such as babel-jest.`);
  }
  const require = node('module').createRequire(jest);
  const givenMap = (typeof map === 'string' ? JSON.parse(map) : map) as object | undefined;
  const counters = { compact: false, cwd: config.rootDir, exclude: [], extension: false };
  // Where no map is given, both Babel and the plugin take the one that is inside the code.
  const input = givenMap ? { inputSourceMap: givenMap } : {};
  return (require('@babel/core') as Babel).transformSync(code, {
    filename,
    babelrc: false,
    configFile: false,
    auxiliaryCommentBefore: ' istanbul ignore next ',
    plugins: [[require.resolve('babel-plugin-istanbul'), { ...counters, ...input }]],
    sourceMaps: true,
    ...input,
  });
}
