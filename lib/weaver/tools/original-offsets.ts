import type MagicString from 'magic-string';

function lineStartsOf(text: string): number[] {
  return [0, ...Array.from(text.matchAll(/\n/g), ({ index }) => index + 1)];
}

/**
 * For each offset in `code`, which is the editor's output, the matching offset in the source. Inserted text gets the
 * offset of the next character that came from the source.
 */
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
    // Source maps have no segment for a line break. Weaving keeps every line's number, so the breaks match one to one.
    if (line + 1 < sourceStarts.length) note(wovenStarts[line + 1] - 1, sourceStarts[line + 1] - 1);
  });
  note(code.length, source.length);
  return originals;
}
