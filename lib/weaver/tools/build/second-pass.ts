// Edits of woven code that only one tool needs.
import remapping, { type SourceMapInput } from '@jridgewell/remapping';
import type { AnyNode } from 'acorn';
import MagicString from 'magic-string';
import { walk } from '../../../inspect/walk.js';
import { parseModule } from '../../rewrite/parse-module.js';
import type { SourceMap } from '../../rewrite/source-maps.js';

/** Calls `edit` for each node of `code`, parents first. If `edit` returns false, the node's children are skipped. */
export function editNodes(
  code: string,
  path: string,
  edit: (node: AnyNode, editor: MagicString) => boolean,
): MagicString {
  const editor = new MagicString(code);
  walk(parseModule(code, path).program, (node) => edit(node, editor));
  return editor;
}

/** Combines the editor's changes with `map`, which is the source map of the code before those changes. */
export function mapThrough(editor: MagicString, map: SourceMap): SourceMap {
  const maps = [editor.generateDecodedMap({ hires: 'boundary' }), map] as SourceMapInput[];
  return { ...remapping(maps, () => null) } as SourceMap;
}
