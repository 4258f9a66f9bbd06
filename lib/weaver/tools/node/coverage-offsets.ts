import type { RewrittenModule } from '../../rewrite/rewrite-module.js';

/** How to get from positions in a woven script back to those before weaving. */
export interface WovenOffsets {
  readonly url: string;
  /** By offset in the woven code, the offset of the next character that came from the source. */
  readonly originals: Uint32Array;
  readonly source: string;
  /** Whether the source has a map of its own. */
  readonly hasMap: boolean;
}

export function isCollectingCoverage(): boolean {
  return Boolean(process.env.NODE_V8_COVERAGE) || process.execArgv.includes('--experimental-test-coverage');
}

function lineStartsOf(text: string): number[] {
  return [0, ...Array.from(text.matchAll(/\n/g), ({ index }) => index + 1)];
}

export function offsetsOf({ editor, sourceMapUrl }: RewrittenModule, code: string, url: string): WovenOffsets {
  const source = editor.original;
  const [wovenStarts, sourceStarts] = [lineStartsOf(code), lineStartsOf(source)];
  const originals = new Uint32Array(code.length + 1);
  let filled = 0;
  const note = (woven: number, original: number): void => {
    originals.fill(original, filled, woven + 1);
    filled = woven + 1;
  };
  editor.generateDecodedMap({ hires: true }).mappings.forEach((segments, line) => {
    for (const [column, , sourceLine = 0, sourceColumn = 0] of segments) {
      note(wovenStarts[line] + column, sourceStarts[sourceLine] + sourceColumn);
    }
    // A map has no segment for a line break. Every line keeps its number, so both texts have this one.
    if (line + 1 < sourceStarts.length) note(wovenStarts[line + 1] - 1, sourceStarts[line + 1] - 1);
  });
  note(code.length, source.length);
  return { url, originals, source, hasMap: sourceMapUrl !== undefined };
}
