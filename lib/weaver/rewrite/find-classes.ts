import type { AnyNode, Class, Program } from 'acorn';
import { staticKey } from '../../inspect/class-syntax.js';
import { walk } from '../../inspect/walk.js';

export interface FoundClass {
  readonly node: Class;
  /** What the language calls the class if it has no name of its own. `undefined` if that is computed. */
  readonly inferredName: string | undefined;
  /** Outside all functions, loops and classes, so that the module makes it only once. */
  readonly isMadeOnce: boolean;
}

const REPEATS = /Function|^(For|ForIn|ForOf|While|DoWhile)Statement$|^ClassBody$/;

export function findClasses(program: Program, source: string): FoundClass[] {
  const keywords = Array.from(source.matchAll(/\bclass\b/g), ({ index }) => index);
  const found: FoundClass[] = [];
  let repeatsUntil = 0;
  walk(program, (node, parent) => {
    // Most of a file has no class in it, and need not be visited.
    if (firstAtOrAfter(keywords, node.start) >= node.end) return false;
    if (REPEATS.test(node.type)) repeatsUntil = Math.max(repeatsUntil, node.end);
    if (node.type === 'ClassDeclaration' || node.type === 'ClassExpression') {
      found.push({ node, inferredName: inferName(node, parent), isMadeOnce: node.start >= repeatsUntil });
    }
    return true;
  });
  return found;
}

function firstAtOrAfter(sorted: readonly number[], position: number): number {
  let low = 0;
  let high = sorted.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (sorted[middle] < position) low = middle + 1;
    else high = middle;
  }
  return sorted[low] ?? Infinity;
}

function inferName(node: AnyNode, parent: AnyNode | undefined): string | undefined {
  switch (parent?.type) {
    case 'ExportDefaultDeclaration':
      return 'default';
    case 'VariableDeclarator':
      return parent.id.type === 'Identifier' ? parent.id.name : '';
    case 'AssignmentPattern':
    case 'AssignmentExpression': {
      const isNaming = parent.type === 'AssignmentPattern' || ['=', '&&=', '||=', '??='].includes(parent.operator);
      // A name in brackets, as in `(a) = class {}`, gives none.
      return isNaming && parent.left.type === 'Identifier' && parent.left.start === parent.start
        ? parent.left.name
        : '';
    }
    case 'Property':
    case 'PropertyDefinition': {
      if (parent.value !== node) return '';
      const key = staticKey(parent.key, parent.computed);
      return key === '__proto__' && parent.type === 'Property' && !parent.computed ? '' : key;
    }
    default:
      return '';
  }
}
