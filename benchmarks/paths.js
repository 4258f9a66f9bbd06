import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('..', import.meta.url));

/** Builds, counts and timings are kept here, where git ignores them. */
export const CACHE = join(ROOT, 'node_modules/.cache/cglib-ts-benchmarks');
