import type * as FileSystem from 'node:fs';
import type * as Url from 'node:url';
import { nodeBuiltin } from '../../support/node-builtins.js';

/** The text of the map that a module's `sourceMappingURL` comment points to. Throws if it cannot be read. */
export function readSourceMap(filename: string, address: string): string {
  return address.startsWith('data:') ? decodeDataUrl(address) : readBeside(filename, address);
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
