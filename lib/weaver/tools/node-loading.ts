// Weaving one file as Node loads it, for both of Node's hook APIs.
import type * as NodeModule from 'node:module';
import type * as Url from 'node:url';
import { CglibError } from '../../support/error.js';
import { nodeBuiltin } from '../../support/node-builtins.js';
import type { FileFilter } from './include.js';
import { rewriteModule } from '../rewrite/rewrite-module.js';
import { mapToOriginal } from '../rewrite/source-maps.js';

export interface Loaded {
  readonly format?: string | null | undefined;
  readonly source?: string | ArrayBuffer | ArrayBufferView | null | undefined;
}

export interface LoadSettings {
  readonly isIncluded: FileFilter;
  readonly wantsSourceMaps: () => boolean;
}

/** `@types/node` follows the oldest supported Node, which has neither of these. */
export type ModuleApi = typeof NodeModule & {
  registerHooks?(hooks: {
    load(url: string, context: object, next: (url: string, context: object) => Loaded): Loaded;
  }): unknown;
  stripTypeScriptTypes?(source: string): string;
};

/** `require` leaves the format of a `.js` file open until it has seen the source. */
const SCRIPT_FORMAT = /^((module|commonjs)(-typescript)?|typescript|javascript|)$/;

export function weaveLoaded<Result extends Loaded>(url: string, loaded: Result, settings: LoadSettings): Result {
  const format = loaded.format ?? '';
  if (!url.startsWith('file:') || !SCRIPT_FORMAT.test(format) || !loaded.source) return loaded;
  const text =
    typeof loaded.source === 'string' ? loaded.source : new TextDecoder().decode(loaded.source as ArrayBuffer);
  const path = nodeBuiltin<typeof Url>('node:url')!.fileURLToPath(url);
  const source = weaveFile(path, text, settings, format.endsWith('typescript'));
  return source === text ? loaded : { ...loaded, source };
}

export function weaveFile(path: string, source: string, settings: LoadSettings, hasTypes = false): string {
  if (!settings.isIncluded(path, source)) return source;
  const rewritten = rewriteModule(hasTypes ? stripTypes(source, path) : source, path);
  if (!rewritten.isChanged) return source;
  const code = rewritten.editor.toString();
  // Lines keep their numbers anyway, so a map is worth making only if Node will read it.
  if (!settings.wantsSourceMaps()) return code;
  const map = mapToOriginal(rewritten, nodeBuiltin<typeof Url>('node:url')!.pathToFileURL(path).href);
  return `${code}//# sourceMapping${'URL'}=data:application/json;base64,${Buffer.from(JSON.stringify(map)).toString('base64')}\n`;
}

/** Node replaces types with spaces, so positions hold. */
function stripTypes(source: string, path: string): string {
  try {
    return nodeBuiltin<ModuleApi>('node:module')!.stripTypeScriptTypes?.(source) ?? source;
  } catch (cause) {
    throw new CglibError('PARSE_ERROR', `Cannot weave ${path}: ${(cause as Error).message}. Compile the file first.`, {
      cause,
    });
  }
}
