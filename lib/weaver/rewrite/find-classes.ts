import type { AnyNode, Class, Program } from 'acorn';
import { staticKey } from '../../inspect/class-syntax.js';
import { walkNear } from './walk-near.js';

export interface FoundClass {
  readonly node: Class;
  /** What the language calls the class if it has no name of its own. `undefined` if that is computed. */
  readonly inferredName: string | undefined;
  /** Outside all functions, loops and classes, so that the module makes it only once. */
  readonly isMadeOnce: boolean;
  /** Where the nearest function, loop or class around it ends. */
  readonly scopeEnd: number;
}

const REPEATS = /Function|^(For|ForIn|ForOf|While|DoWhile)Statement$|^ClassBody$/;

/** In the order of their starts. */
export function findClasses(program: Program, source: string): FoundClass[] {
  const found: FoundClass[] = [];
  const scopeEnds: number[] = [];
  walkNear(program, source, /\bclass\b/g, (node, parent) => {
    while (scopeEnds.at(-1)! <= node.start) scopeEnds.pop();
    if (node.type === 'ClassDeclaration' || node.type === 'ClassExpression') {
      const scopeEnd = scopeEnds.at(-1) ?? Infinity;
      found.push({ node, inferredName: inferName(node, parent), isMadeOnce: scopeEnd === Infinity, scopeEnd });
    }
    if (REPEATS.test(node.type)) scopeEnds.push(node.end);
  });
  return found;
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
