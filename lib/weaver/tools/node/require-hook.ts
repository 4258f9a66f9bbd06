// Weaving what `require` loads. A load hook would come before the compilers in `require.extensions`, and tsx reads
// its files without asking one. All of them end in `_compile`.
import type { FileWeaver } from './file-weaver.js';
import { node } from '../node-api.js';
import { warnOfHiddenImports } from './warnings.js';

interface CommonJsModule {
  _compile(source: string, filename: string, format?: string, ...rest: unknown[]): unknown;
}

export function hookRequire(weaver: FileWeaver): void {
  const { Module, registerHooks } = node('module');
  const prototype = Module.prototype as unknown as CommonJsModule;
  const compile = prototype._compile;
  prototype._compile = function (source, filename, format, ...rest) {
    const text = weaver.weaveRequired(filename, { source, format });
    if (!registerHooks && format !== 'commonjs') warnOfHiddenImports(filename, source, weaver);
    return compile.call(this, text.source, filename, text.format, ...rest);
  };
}
