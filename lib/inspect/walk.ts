import type { AnyNode } from 'acorn';

/**
 * Visits parents before their children, in source order, and skips the children where `enter` says false.
 * It keeps its own stack, because a long chain of `+` or `.then()` is as deep as it is long.
 */
export function walk(root: AnyNode, enter: (node: AnyNode, parent: AnyNode | undefined) => boolean): void {
  const nodes = [root];
  const parents: (AnyNode | undefined)[] = [undefined];
  for (let node = nodes.pop(); node; node = nodes.pop()) {
    if (!enter(node, parents.pop())) continue;
    const children = childrenOf(node);
    for (let index = children.length - 1; index >= 0; index--) {
      nodes.push(children[index]);
      parents.push(node);
    }
  }
}

/** Written as loops, because `flat` and `filter` took most of the time of a walk over a whole module. */
function childrenOf(node: AnyNode): AnyNode[] {
  const children: AnyNode[] = [];
  for (const value of Object.values(node)) {
    if (isNode(value)) children.push(value);
    else if (Array.isArray(value)) for (const item of value) if (isNode(item)) children.push(item);
  }
  return children;
}

function isNode(value: unknown): value is AnyNode {
  return typeof value === 'object' && value !== null && typeof (value as { type?: unknown }).type === 'string';
}
