// The text of one answer in a shared store: a line of JSON that says when it counts, and then the value.
import { unicodeEscape } from '../../../support/unicode-escape.js';
import type { Serialised } from './serialise.js';

/** Change it with the format, so that an older entry is a miss. */
const FORMAT = 'cglib-ts 2 ';

/** The keys of versions, and the value that each must still have. */
export type Versions = readonly (readonly [key: string, value: string])[];

export interface StoredEntry extends Serialised {
  readonly freshUntil: number;
  readonly staleUntil: number;
  /** Those in the store of the entry's name. */
  readonly versions: Versions;
  /** Those in the store of tags. */
  readonly tagVersions: Versions;
}

/** An array, because parsing an object whose keys are hashes makes the engine build a new hidden class for each. */
type Header = [hasInstances: boolean, freshUntil: number, staleUntil: number, versions: Versions, tags: Versions];

/** The text holds its own key, in case a store takes two keys for one, and is ASCII, in case it re-encodes text. */
export function textOfEntry(key: string, entry: StoredEntry): string {
  const { text, hasInstances, freshUntil, staleUntil, versions, tagVersions } = entry;
  const header: Header = [hasInstances, freshUntil, staleUntil, versions, tagVersions];
  const ascii = text.replace(/[\u007f-\uffff]/g, unicodeEscape);
  return `${FORMAT}${key}${JSON.stringify(header)}\n${ascii}`;
}

/** Gives nothing for what is not an entry for this key. */
export function parseEntry(key: string, stored: unknown): StoredEntry | undefined {
  const start = FORMAT + key;
  if (typeof stored !== 'string' || !stored.startsWith(start)) return undefined;
  const end = stored.indexOf('\n');
  try {
    const [hasInstances, freshUntil, staleUntil, versions, tagVersions] = JSON.parse(
      stored.slice(start.length, end),
    ) as Header;
    return { text: stored.slice(end + 1), hasInstances, freshUntil, staleUntil, versions, tagVersions };
  } catch {
    return undefined;
  }
}
