import remapping, { type SourceMapInput } from '@jridgewell/remapping';
import type { CheckedRewriteOptions } from '../../rewrite/options.js';
import { mapToOriginal, mapToSource, type SourceMap } from '../../rewrite/source-maps.js';
import { rewriteIfNeeded } from '../include.js';

/** What an earlier step of a build made of a file. Its map may be inside the code instead. */
export interface CompiledOutput {
  readonly code: string;
  readonly map?: unknown;
}

/**
 * Weaves compiled code and combines the two source maps, which Jest and webpack expect each step to do. Returns
 * `undefined` if the code needs no change.
 */
export function weaveCompiled(
  { code, map }: CompiledOutput,
  path: string,
  options: CheckedRewriteOptions,
): { code: string; map: SourceMap } | undefined {
  const rewritten = rewriteIfNeeded(code, path, options);
  if (!rewritten) return undefined;
  const joined = map
    ? { ...remapping([mapToSource(rewritten, path), map] as SourceMapInput[], () => null) }
    : mapToOriginal(rewritten, path);
  return { code: rewritten.editor.toString(), map: joined as SourceMap };
}
