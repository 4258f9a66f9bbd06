import { wovenHolderOf } from '../../inspect/woven-syntax.js';
import { REGISTRY_KEY } from '../protocol.js';
import type { FoundClass } from './find-classes.js';
import type { FoundFunction } from './find-functions.js';

/** A prologue, the function that reports a module's functions, and the one that keeps a class's metadata. */
const MARKS =
  /\.record\.diverts\(\d|\{\s*isComplete:\s*(true|!0),\s*functions:|\.defineProperty\(\w+,\s*Symbol\.metadata\s*\?\?/;

/** Leaves out the functions that have a prologue, and those that weaving added. It looks for text that minifiers keep. */
export function unwovenFunctions(
  functions: readonly FoundFunction[],
  classes: readonly FoundClass[],
  source: string,
): FoundFunction[] {
  const holders = new Set(classes.map(({ node }) => wovenHolderOf(node)));
  return functions.filter(({ name, node }) => {
    const text = source.slice(node.start, node.end);
    return !holders.has(name) && !text.includes(REGISTRY_KEY) && !MARKS.test(text);
  });
}
