// Publishing keeps its samples, so that one suite can be measured again without the others.
import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { CACHE } from '../paths.js';

const FILE = join(CACHE, 'published-samples.json');

export const forgetSaved = () => rmSync(FILE, { force: true });

/** Takes and gives a list of `{ label, version, samples }`, one for each runtime. */
export function addToSaved(measured) {
  const saved = existsSync(FILE) ? JSON.parse(readFileSync(FILE, 'utf8')) : [];
  for (const fresh of measured) {
    const earlier = saved.find(({ version }) => version === fresh.version);
    if (earlier) Object.assign(earlier.samples, fresh.samples);
    else saved.push(fresh);
  }
  if (saved.length === 0) throw new Error('No samples are saved. Publish once without --saved.');
  mkdirSync(CACHE, { recursive: true });
  writeFileSync(FILE, JSON.stringify(saved));
  return saved;
}
