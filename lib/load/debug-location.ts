import type * as FileSystem from 'node:fs';
import { CglibError } from '../support/error.js';
import { nodeBuiltin } from '../support/node-builtins.js';

export function debugLocation(): string | undefined {
  // Deno would stop to ask for permission to read the environment.
  if (typeof process === 'undefined' || 'Deno' in globalThis) return undefined;
  return process.env?.CGLIB_DEBUG_LOCATION || undefined;
}

/** `name` is a safe identifier, so the file cannot land outside the folder. */
export function writeDebugFile(name: string, source: string): void {
  const folder = debugLocation();
  const files = folder === undefined ? undefined : nodeBuiltin<typeof FileSystem>('node:fs');
  if (!files) return;
  try {
    files.mkdirSync(folder!, { recursive: true });
    files.writeFileSync(`${folder}/${name}.js`, source);
  } catch (cause) {
    throw new CglibError(
      'DEBUG_LOCATION',
      `Cannot write ${name} to ${folder}. Point CGLIB_DEBUG_LOCATION at a writable folder, or unset it.`,
      { cause },
    );
  }
}
