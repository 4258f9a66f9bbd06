import type { SourceMap } from '../rewrite/source-maps.js';
import { node } from './node-api.js';

/** Of several such comments, the last one counts. The word is split so that no tool takes this line for one. */
export function withInlineMap(code: string, map: SourceMap): string {
  const data = node('buffer').Buffer.from(JSON.stringify(map)).toString('base64');
  return `${code}\n${['//# source', 'MappingURL'].join('')}=data:application/json;base64,${data}\n`;
}
