import type MagicString from 'magic-string';

function lineStartsOf(text: string): number[] {
  return [0, ...Array.from(text.matchAll(/\n/g), ({ index }) => index + 1)];
}

/** By offset in `code`, which `editor` has made, the offset of the next character that came from the source. */
export function originalOffsets(editor: MagicString, code: string): Uint32Array {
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
  return originals;
}
