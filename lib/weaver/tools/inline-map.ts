import type { SourceMap } from '../rewrite/source-maps.js';
import { node } from './node-api.js';

/**
 * Appends `map` as a comment, which overrides any earlier one. The comment's keyword is written in two parts, so that no
 * tool mistakes it for the source map of this file.
 */
export function withInlineMap(code: string, map: SourceMap): string {
  const data = node('buffer').Buffer.from(JSON.stringify(map)).toString('base64');
  return `${code}\n${['//# source', 'MappingURL'].join('')}=data:application/json;base64,${data}\n`;
}
