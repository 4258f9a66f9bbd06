import type * as FileSystem from 'node:fs';
import type * as Url from 'node:url';
import remapping, { type SourceMapInput } from '@jridgewell/remapping';
import { nodeBuiltin } from '../../support/node-builtins.js';
import type { RewrittenModule } from './rewrite-module.js';

/** A version 3 source map. */
export interface SourceMap {
  version: number;
  sources: string[];
  sourcesContent: (string | null)[];
  names: string[];
  mappings: string;
}

/** From the woven code to the source as it was given. */
export function mapToSource({ editor }: RewrittenModule, filename: string): SourceMap {
  const { mappings, names } = editor.generateMap({ hires: 'boundary' });
  return { version: 3, sources: [filename], sourcesContent: [editor.original], names, mappings };
}

/** Goes on through the source's own map, if it has one. A map that is missing or broken is ignored, as Node does. */
export function mapToOriginal(rewritten: RewrittenModule, filename: string): SourceMap {
  const own = mapToSource(rewritten, filename);
  const address = rewritten.sourceMapUrl;
  if (address === undefined) return own;
  try {
    const isInline = address.startsWith('data:');
    const earlier = JSON.parse(isInline ? decodeDataUrl(address) : readBeside(filename, address)) as SourceMapInput;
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

function decodeDataUrl(address: string): string {
  const comma = address.indexOf(',');
  const payload = address.slice(comma + 1);
  if (!address.slice(0, comma).endsWith(';base64')) return decodeURIComponent(payload);
  return new TextDecoder().decode(Uint8Array.from(atob(payload), (character) => character.charCodeAt(0)));
}

function readBeside(filename: string, address: string): string {
  const base = filename.startsWith('file:') ? filename : nodeBuiltin<typeof Url>('node:url')!.pathToFileURL(filename);
  // Only files can be read this way, so an address on the network fails and nothing is fetched.
  return nodeBuiltin<typeof FileSystem>('node:fs')!.readFileSync(new URL(address, base), 'utf8');
}
