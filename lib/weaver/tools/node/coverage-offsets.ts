import type { RewrittenModule } from '../../rewrite/rewrite-module.js';
import { originalOffsets } from '../original-offsets.js';
import { node } from '../node-api.js';

/** How to get from positions in a woven script back to those before weaving. */
export interface WovenOffsets {
  readonly url: string;
  /** For each offset in the woven code, the matching offset in `source`. */
  readonly originals: Uint32Array;
  readonly source: string;
  /** Whether `source` was compiled, and has a source map of its own. */
  readonly hasMap: boolean;
}

export function isCollectingCoverage(): boolean {
  const { env, execArgv } = node('process');
  return Boolean(env.NODE_V8_COVERAGE) || execArgv.includes('--experimental-test-coverage');
}

export function offsetsOf({ editor, sourceMapUrl }: RewrittenModule, code: string, url: string): WovenOffsets {
  return { url, originals: originalOffsets(editor, code), source: editor.original, hasMap: sourceMapUrl !== undefined };
}
