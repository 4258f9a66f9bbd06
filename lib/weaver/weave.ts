import { wrongValue } from '../support/checks.js';
import { checkRewriteOptions, type RewriteOptions } from './rewrite/options.js';
import { rewriteModule } from './rewrite/rewrite-module.js';
import { mapToOriginal, type SourceMap } from './rewrite/source-maps.js';

/** Options of {@link weave}. */
export interface WeaveOptions extends RewriteOptions {
  /** The path or `file:` URL that errors and the source map name. The source's own map is looked for beside it. */
  readonly filename?: string | undefined;
}

/** A woven module. */
export interface Woven {
  /** The woven source. Every line of the given source has kept its number. */
  readonly code: string;
  /** Leads from `code` to the given source or, if that has a source map of its own, to that map's sources. */
  readonly map: SourceMap;
}

/**
 * Rewrites an ES module or a CommonJS file so that the members of its classes can take advice. Use it in a tool for
 * which there is no plugin. The advice itself comes from {@link addWovenAdvisors}, when the woven code runs.
 *
 * @example
 * ```ts
 * import { addWovenAdvisors, weave } from 'cglib-ts/weaver';
 *
 * const { code } = weave('function greet() {} greet();', { filename: 'greet.js', reach: ['functions'] });
 * addWovenAdvisors([{ pointcut: 'function(greet)', advice: { before: (method) => console.log(method.name) } }]);
 * new Function(code)(); // → greet
 * ```
 */
export function weave(source: string, options: WeaveOptions = {}): Woven {
  if (typeof source !== 'string') throw wrongValue('The source to weave', 'a string', source);
  const checked = checkRewriteOptions(options, 'weave()', ['filename']);
  const { filename = 'anonymous.js' } = options;
  if (typeof filename !== 'string') throw wrongValue('The filename option', 'a string', filename);
  const rewritten = rewriteModule(source, filename, checked);
  return { code: rewritten.editor.toString(), map: mapToOriginal(rewritten, filename) };
}
