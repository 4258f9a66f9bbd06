// Weaving what `import` loads, for both of Node's hook APIs.
import { CglibError } from '../../../support/error.js';
import type { FileWeaver } from './file-weaver.js';
import { node, type LoadContext, type Loaded } from '../node-api.js';

const SCRIPT_FORMAT = /^((module|commonjs)(-typescript)?|typescript|javascript|)$/;

/** import-in-the-middle serves a wrapper of its own under the URL of the module that it wraps. */
const WRAPPER_URL = /[?&]iitm=/;

const ORDER =
  'If a loader such as tsx compiles it, register the weaver after that loader: node --import tsx --import ./instrument.mjs';

/**
 * Once a hooks thread exists, Node loads CommonJS without its source, and that crashes other libraries' synchronous hooks.
 * Only such a hook sets `context.conditions`, so the source is read for it here.
 */
export function withSourceForSyncHooks(url: string, context: LoadContext, loaded: Loaded): Loaded {
  const needsSource = context.conditions && loaded.format === 'commonjs' && !loaded.source && url.startsWith('file:');
  return needsSource ? { ...loaded, source: node('fs').readFileSync(new URL(url)) } : loaded;
}

export function weaveImported<Result extends Loaded>(
  url: string,
  loaded: Result,
  weaver: Pick<FileWeaver, 'includes' | 'weaveImported'>,
): Result {
  const format = loaded.format ?? undefined;
  // CommonJS that comes with no source goes on to `require`, and is woven there.
  if (!loaded.source || !url.startsWith('file:') || !SCRIPT_FORMAT.test(format ?? '') || WRAPPER_URL.test(url)) {
    return loaded;
  }
  const path = node('url').fileURLToPath(url);
  if (!weaver.includes(path)) return loaded;
  const source =
    typeof loaded.source === 'string'
      ? loaded.source
      : new (node('util').TextDecoder)().decode(loaded.source as ArrayBuffer);
  try {
    const woven = weaver.weaveImported(path, { source, format });
    return woven ? { ...loaded, ...woven } : loaded;
  } catch (error) {
    if (!(error instanceof CglibError) || error.code !== 'PARSE_ERROR') throw error;
    const isCompiledLanguage = /\.([cm]?ts|[jt]sx)$/.test(path);
    // Node may still pass the file to `require`. A compiler in `require.extensions` would then make it parsable.
    if (format === 'commonjs' && !isCompiledLanguage) return loaded;
    throw isCompiledLanguage
      ? new CglibError('PARSE_ERROR', `${error.message} ${ORDER}`, { cause: error.cause })
      : error;
  }
}
