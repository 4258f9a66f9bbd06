// What a record says about a nested function.
import type { NestedEntry } from '../protocol.js';
import type { NestedFunction } from './find-nested.js';
import { lengthOf } from './parameters.js';
import { baseNameOf, type Locator } from './source-lines.js';

export function nestedEntry({ node, name }: NestedFunction, locate: Locator): NestedEntry {
  if (name !== undefined) return [name, lengthOf(node), node.async, true];
  const [file, line] = locate(node.start);
  return [`${baseNameOf(file)}:${line}`, lengthOf(node), node.async, false];
}
