// The raw figures behind the docs, kept where git ignores them, so that a part can be measured again on its own.
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';

const FILE = new URL('../../node_modules/.cache/cglib-ts-benchmarks.json', import.meta.url);

/** Saves these outcomes over any earlier ones of the same jobs, and gives all that are saved. */
export function addToSaved(outcomes) {
  const all = { ...(existsSync(FILE) ? JSON.parse(readFileSync(FILE, 'utf8')) : {}), ...outcomes };
  mkdirSync(new URL('.', FILE), { recursive: true });
  writeFileSync(FILE, JSON.stringify(all, null, 2));
  return all;
}
