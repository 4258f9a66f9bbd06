import type { AnyNode, Program } from 'acorn';
import { walk } from '../../inspect/walk.js';

/** Visits only the nodes whose text holds a match of `pattern`, which spares most of a file. */
export function walkNear(
  program: Program,
  source: string,
  pattern: RegExp,
  visit: (node: AnyNode, parent: AnyNode | undefined) => void,
): void {
  const matches = Array.from(source.matchAll(pattern), ({ index }) => index);
  walk(program, (node, parent) => {
    if ((matches[countBelow(matches, node.start)] ?? Infinity) >= node.end) return false;
    visit(node, parent);
    return true;
  });
}

/** How many of the sorted numbers are less than `position`. */
export function countBelow(sorted: readonly number[], position: number): number {
  let low = 0;
  let high = sorted.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (sorted[middle] < position) low = middle + 1;
    else high = middle;
  }
  return low;
}
