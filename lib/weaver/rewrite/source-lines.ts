// Tells where a position in a module was written, which for compiled code is in another file.
import type * as Url from 'node:url';
import { FlattenMap, LEAST_UPPER_BOUND, originalPositionFor, type TraceMap } from '@jridgewell/trace-mapping';
import { nodeBuiltin } from '../../support/node-builtins.js';
import { readSourceMap } from './read-source-map.js';
import { countBelow } from './walk-near.js';

type Location = readonly [file: string, line: number];

/** Finds the file and line of a position. */
export type Locator = (position: number) => Location;

/** Most modules are never asked about, so the lines are counted and the source map is read on first use. */
export function locatorFor(source: string, filename: string, sourceMapUrl: string | undefined): Locator {
  let lineStarts: number[] | undefined;
  let map: TraceMap | undefined;
  return (position) => {
    if (!lineStarts) {
      const breaks = source.matchAll(/\r\n|[\n\r\u2028\u2029]/g);
      lineStarts = [0, ...Array.from(breaks, (match) => match.index + match[0].length)];
      map = sourceMapUrl === undefined ? undefined : traceMapOf(filename, sourceMapUrl);
    }
    const line = countBelow(lineStarts, position + 1);
    const written = map && writtenLocation(map, line, position - lineStarts[line - 1]);
    return written ?? [toPath(filename), line];
  };
}

export function baseNameOf(file: string): string {
  return file.replace(/^.*[/\\]/s, '');
}

/** A map that is missing or broken is ignored, as Node does. */
function traceMapOf(filename: string, address: string): TraceMap | undefined {
  const folder = filename.replaceAll('\\', '/').replace(/[^/]*$/, '');
  try {
    return new FlattenMap(readSourceMap(filename, address), address.startsWith('data:') ? folder : folder + address);
  } catch {
    return undefined;
  }
}

function writtenLocation(map: TraceMap, line: number, column: number): Location | undefined {
  let found = originalPositionFor(map, { line, column });
  if (found.source === null) found = originalPositionFor(map, { line, column, bias: LEAST_UPPER_BOUND });
  return found.source === null ? undefined : [toPath(found.source), found.line];
}

function toPath(file: string): string {
  return file.startsWith('file:///') ? (nodeBuiltin<typeof Url>('node:url')?.fileURLToPath(file) ?? file) : file;
}
