import { CglibError } from '../../../support/error.js';
import { node } from '../node-api.js';

/** Whether Node was given `--experimental-transform-types`, under which it compiles `enum` and the like. */
export function transformsTypes(): boolean {
  return (node('process').features as { typescript?: unknown }).typescript === 'transform';
}

/** Removes the types as Node would. Positions are not lost: Node either replaces types with spaces, or adds a source map. */
export function stripTypes(source: string, path: string): string {
  const sourceUrl = node('url').pathToFileURL(path).href;
  const options = transformsTypes() ? ({ mode: 'transform', sourceMap: true, sourceUrl } as const) : undefined;
  try {
    return node('module').stripTypeScriptTypes?.(source, options) ?? source;
  } catch (cause) {
    throw new CglibError('PARSE_ERROR', `Cannot weave ${path}: ${(cause as Error).message}. Compile the file first.`, {
      cause,
    });
  }
}
