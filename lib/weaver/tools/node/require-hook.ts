// Weaves what `require` loads, by wrapping `Module.prototype._compile`, which every compiler calls last. A load hook
// would run before the compilers in `require.extensions`, and tsx reads its files without calling load hooks at all.
import type { FileWeaver } from './file-weaver.js';
import { node } from '../node-api.js';
import { refuseHiddenImports } from './missed-files.js';

interface CommonJsModule {
  readonly id: string;
  _compile(source: string, filename: string, format?: string, ...rest: unknown[]): unknown;
}

export function hookRequire(weaver: FileWeaver): void {
  const { Module, registerHooks } = node('module');
  const prototype = Module.prototype as unknown as CommonJsModule;
  const compile = prototype._compile;
  prototype._compile = function (source, filename, format, ...rest) {
    const text = weaver.weaveRequired(filename, { source, format });
    // If the main module turns out to be an ES module, Node imports it, and the hooks see its imports.
    const isMain = this.id === '.';
    if (!registerHooks && format !== 'commonjs' && !isMain) refuseHiddenImports(filename, source);
    return compile.call(this, text.source, filename, text.format, ...rest);
  };
}
