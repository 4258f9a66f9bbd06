import remapping, { type SourceMapInput } from '@jridgewell/remapping';
import { FlattenMap, decodedMap } from '@jridgewell/trace-mapping';
import type MagicString from 'magic-string';
import { readSourceMap } from './read-source-map.js';

/** A version 3 source map. */
export interface SourceMap {
  /** Always 3. */
  version: number;
  /** The paths or URLs of the files that the code came from. */
  sources: string[];
  /** The text of each of those files, or `null` where it is not known. */
  sourcesContent: (string | null)[];
  /** The original identifiers that `mappings` refers to. */
  names: string[];
  /** The positions, in the format's base64 VLQ encoding. */
  mappings: string;
}

/** A source with edits, and the address of its own source map. */
export interface EditedSource {
  readonly editor: Pick<MagicString, 'original' | 'generateMap'>;
  readonly sourceMapUrl: string | undefined;
}

/** From the woven code to the source as it was given. */
export function mapToSource({ editor }: EditedSource, filename: string): SourceMap {
  const { mappings, names } = editor.generateMap({ hires: 'boundary' });
  return { version: 3, sources: [filename], sourcesContent: [editor.original], names, mappings };
}

/** From the woven code to what was written: through the source's own map, if it has one. A map that is missing or broken is ignored, as Node does. */
export function mapToOriginal(rewritten: EditedSource, filename: string): SourceMap {
  const own = mapToSource(rewritten, filename);
  const address = rewritten.sourceMapUrl;
  if (address === undefined) return own;
  try {
    const isInline = address.startsWith('data:');
    // `remapping` does not read a map that is made of sections.
    const earlier = decodedMap(new FlattenMap(readSourceMap(filename, address))) as SourceMapInput;
    // Naming the map as the source makes its own sources relative to where it is.
    const composed = remapping({ ...own, version: 3, sources: [isInline ? 'inline' : address] }, (_, { depth }) =>
      depth === 1 ? earlier : null,
    );
    return {
      version: 3,
      sources: composed.sources as string[],
      sourcesContent: composed.sourcesContent ?? [],
      names: composed.names,
      mappings: composed.mappings as string,
    };
  } catch {
    return own;
  }
}
