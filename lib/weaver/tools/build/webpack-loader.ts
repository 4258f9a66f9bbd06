// The loader that weaverWebpackPlugin adds.
import type { CheckedRewriteOptions } from '../../rewrite/options.js';
import { weaveCompiled } from './compiled-output.js';

interface LoaderContext {
  readonly resourcePath: string;
  readonly _module?: { readonly type: string };
  getOptions(): { json: string };
  callback(error: null, content: string | Buffer, map?: unknown, meta?: unknown): void;
}

/** Images match `include` too, and must not be decoded as text. */
export const raw = true;

export default function weaveModule(this: LoaderContext, content: Buffer, map?: unknown, meta?: unknown): void {
  const options = JSON.parse(Buffer.from(this.getOptions().json, 'base64url').toString()) as CheckedRewriteOptions;
  const isScript = this._module?.type.startsWith('javascript/') ?? true;
  const woven = isScript && weaveCompiled({ code: content.toString(), map }, this.resourcePath, options);
  // `meta` can hold a syntax tree, which webpack would take in place of the woven code.
  if (woven) this.callback(null, woven.code, woven.map);
  else this.callback(null, content, map, meta);
}
